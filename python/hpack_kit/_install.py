"""Standing in for the ``hpack`` package."""

import os
import sys
import warnings

VARIABLE = "HPACK_KIT_INSTALL"

_SUBMODULES = (
    "exceptions",
    "hpack",
    "huffman",
    "huffman_constants",
    "huffman_table",
    "struct",
    "table",
)


def install() -> None:
    """Make ``import hpack`` give this package, in this process and in those that it starts.

    Call it before importing h2 or anything that uses h2. It changes no file, and calling it again
    does nothing. It sets ``HPACK_KIT_INSTALL=1``, which is how new processes follow this one.

    :raises RuntimeError: if the real ``hpack`` has been imported already.
    """
    package, current = sys.modules["hpack_kit"], sys.modules.get("hpack")
    if current not in (None, package):
        raise RuntimeError(
            "hpack_kit.install() was called too late: hpack is already imported. "
            "Call it before importing h2, httpx, hypercorn, grpclib or hpack, "
            f"or start the program with {VARIABLE}=1 in its environment."
        )
    sys.modules["hpack"] = package
    for name in _SUBMODULES:
        sys.modules[f"hpack.{name}"] = sys.modules[f"hpack_kit.{name}"]
    if os.environ.get(VARIABLE) != "1":
        os.environ[VARIABLE] = "1"
        if _is_fork_server_running():
            warnings.warn(
                "multiprocessing's fork server started before hpack_kit.install(), so its workers "
                f"keep the real hpack. Start the program with {VARIABLE}=1 in its environment.",
                RuntimeWarning,
                stacklevel=2,
            )


def _is_fork_server_running() -> bool:
    # The standard library has no public way to ask.
    server = getattr(sys.modules.get("multiprocessing.forkserver"), "_forkserver", None)
    return getattr(server, "_forkserver_pid", None) is not None
