"""Living in one process with the real ``hpack``.

That package and h2 recognise header tuples and exceptions by their class. So each of ours becomes a
subclass of its namesake there, as soon as both are imported. Importing the real package from here
would be simpler, but ``install()`` would then always be too late.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from . import exceptions, struct

# The modules whose classes have not got their new bases yet, by the name of their counterpart.
_waiting = {"hpack.exceptions": exceptions, "hpack.struct": struct}


def inherit_from_hpack() -> None:
    for name in list(_waiting):
        if sys.modules.get(name) is not None:
            _inherit(name, sys.modules[name])
    if _waiting:
        sys.meta_path.insert(0, _Finder())


def _inherit(module_name: str, theirs: ModuleType) -> None:
    ours = _waiting.pop(module_name, None)
    if ours is None:
        return
    for name, our_class in vars(ours).items():
        their_class = getattr(theirs, name, None)
        if isinstance(our_class, type) and getattr(their_class, "__module__", "") == module_name:
            kept = [b for b in our_class.__bases__ if b not in (tuple, exceptions._Placeholder)]
            our_class.__bases__ = (*kept, getattr(theirs, name))


class _Finder:
    """Lets the other finders find the two modules, and asks to hear when each has run."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _waiting:
            return None
        # Only the later finders are asked, since an earlier one may be asking this one.
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            spec: Any = hasattr(finder, "find_spec") and finder.find_spec(name, path, target)
            if spec:
                spec.loader = _Loader(spec.loader)
                found: ModuleSpec = spec
                return found
        return None


class _Loader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _inherit(module.__name__, module)
