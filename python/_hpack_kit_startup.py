"""Obeys ``HPACK_KIT_INSTALL``. ``hpack_kit_install.pth`` imports this as Python starts.

It stands outside the package so that it can report a package that fails to import.
"""

import os
import sys


def _switch_on() -> None:
    value = os.environ.get("HPACK_KIT_INSTALL")
    if value != "1":
        raise ValueError(f"its value must be 1, 0 or empty, and is {value!r}")
    import hpack_kit

    hpack_kit.install()


try:
    _switch_on()
except Exception as error:  # noqa: BLE001 (the program must start whatever went wrong)
    if sys.stderr is not None:
        cause = f"{type(error).__name__}: {error}"
        print(f"HPACK_KIT_INSTALL is ignored, so hpack is not replaced. {cause}", file=sys.stderr)
