"""Keeping an engine's table and a ``header_table`` equal.

An engine has the only table until a program asks for ``header_table``. From then on the program may
hold on to that object or change it, so the two are compared before each block and copied after it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Generic, TypeVar

from . import _native
from .table import HeaderTable

_Engine = TypeVar("_Engine", _native.Encoder, _native.Decoder)

_TABLE_METHODS = _native.Originals(
    HeaderTable, ["add", "get_by_index", "maxsize", "search", "_shrink"]
)


def can_mirror(table: HeaderTable) -> bool:
    """Whether the table behaves as an engine's does."""
    return _TABLE_METHODS.are_used_by(table) and 0 <= table.maxsize < 2**32


class Mirror(Generic[_Engine]):
    __slots__ = ("_last_copied", "engine")

    def __init__(self, engine: _Engine) -> None:
        self.engine: _Engine = engine
        self._last_copied: tuple[int, deque[tuple[bytes, bytes]]] | None = None

    def __getstate__(self) -> tuple[None, dict[str, object]]:
        # Without this, the two oldest pickle protocols refuse a class with slots.
        return None, {name: getattr(self, name) for name in self.__slots__}

    def copy_to(self, table: HeaderTable) -> HeaderTable:
        entries = deque(self.engine.entries())
        self._last_copied = self.engine.max_size, entries
        table._maxsize = self.engine.max_size
        table._current_size = sum(map(len, chain.from_iterable(entries))) + 32 * len(entries)
        table.dynamic_entries.clear()
        table.dynamic_entries.extend(entries)
        return table

    @contextmanager
    def engine_for(self, table: HeaderTable) -> Iterator[_Engine]:
        if (table.maxsize, table.dynamic_entries) != self._last_copied:
            self.engine = type(self.engine)(table.maxsize, list(table.dynamic_entries))
        try:
            yield self.engine
        finally:
            self.copy_to(table)
