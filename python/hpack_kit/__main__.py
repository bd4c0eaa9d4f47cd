"""``python -m hpack_kit`` says what ``import hpack`` gives in a process started the same way."""

import argparse
import os
import sys
from importlib.util import find_spec

from . import __version__
from ._install import VARIABLE


def _describe() -> str:
    package = sys.modules["hpack_kit"]
    if sys.modules.get("hpack") is package:
        return f"import hpack gives hpack_kit {__version__}, from {package.__file__}"
    spec = find_spec("hpack")
    found = f"gives the real hpack, from {spec.origin}" if spec else "fails: it is not installed"
    if os.environ.get(VARIABLE) != "1":
        return f"import hpack {found}\nSet {VARIABLE}=1 to switch."
    return (
        f"import hpack {found}\n{VARIABLE}=1 had no effect. It needs the package to be installed "
        "in site-packages, and Python to start without -S."
    )


if __name__ == "__main__":
    argparse.ArgumentParser(prog="python -m hpack_kit", description=__doc__).parse_args()
    print(_describe())
