"""Standing in for the ``hpack`` package."""

import sys

_SUBMODULES = ("exceptions", "hpack", "struct")


def install() -> None:
    """Make ``import hpack`` give this package, for the rest of this process.

    Call it before importing h2 or anything that uses h2. It changes no file, and calling it again
    does nothing.

    :raises RuntimeError: if the real ``hpack`` has been imported already.
    """
    package = sys.modules["hpack_kit"]
    if sys.modules.get("hpack") not in (None, package):
        raise RuntimeError(
            "hpack_kit.install() was called too late: hpack is already imported. "
            "Call it before importing h2, httpx, hypercorn, grpclib or hpack."
        )
    sys.modules["hpack"] = package
    for name in _SUBMODULES:
        sys.modules[f"hpack.{name}"] = sys.modules[f"hpack_kit.{name}"]
