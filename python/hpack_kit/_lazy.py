"""Attributes that are made on first use, since most programs never read them."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class Lazy(Generic[_Value]):
    """Like ``functools.cached_property``, which before Python 3.12 locks all instances at once."""

    def __init__(self, make: Callable[[Any], _Value]) -> None:
        self._make = make
        self.__doc__ = make.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> _Value:
        value: Any = self
        if instance is not None:
            value = vars(instance).setdefault(self._name, self._make(instance))
        result: _Value = value
        return result


def module_attribute(module: str, name: str, make: Callable[[], object]) -> Callable[[str], Any]:
    """Return a ``__getattr__`` that gives a module one lazy attribute."""

    def get(wanted: str) -> Any:
        if wanted != name:
            raise AttributeError(f"module {module!r} has no attribute {wanted!r}")
        return vars(sys.modules[module]).setdefault(name, make())

    return get


def logger(name: str) -> object:
    # Importing ``logging`` as Python starts would slow every process down.
    return import_module("logging").getLogger(name)
