"""The static and dynamic tables (RFC 7541 section 2.3), as Python values."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, ClassVar

from . import _native
from ._lazy import logger, module_attribute
from .exceptions import InvalidTableIndex

if TYPE_CHECKING:
    from logging import Logger

    log: Logger
else:
    __getattr__ = module_attribute(__name__, "log", lambda: logger("hpack.table"))


def table_entry_size(name: bytes, value: bytes) -> int:
    """Return the room that an entry takes (section 4.1)."""
    return len(name) + len(value) + 32


def _read_static_table() -> tuple[tuple[bytes, bytes], ...]:
    every_index = bytes(0x80 | index for index in range(1, 62))
    headers = _native.Decoder(0).decode(every_index, True, float("inf"), 0)
    return tuple((name, value) for name, value in headers)


def _map_names(
    entries: tuple[tuple[bytes, bytes], ...],
) -> dict[bytes, tuple[int, dict[bytes, int]]]:
    names: dict[bytes, tuple[int, dict[bytes, int]]] = {}
    for index, (name, value) in enumerate(entries, start=1):
        _, values = names.setdefault(name, (index, {}))
        values[value] = index
    return names


class HeaderTable:
    """Both tables, under one range of indices that starts at 1."""

    DEFAULT_SIZE = 4096
    STATIC_TABLE = _read_static_table()
    STATIC_TABLE_LENGTH = len(STATIC_TABLE)
    #: For each name, its lowest index and the index of each of its values.
    STATIC_TABLE_MAPPING: ClassVar = _map_names(STATIC_TABLE)

    def __init__(self) -> None:
        #: The names and values, newest first.
        self.dynamic_entries: deque[tuple[bytes, bytes]] = deque()
        #: Whether an encoder has a new size to announce.
        self.resized = False
        self._maxsize = HeaderTable.DEFAULT_SIZE
        self._current_size = 0

    def __repr__(self) -> str:
        return f"HeaderTable({self._maxsize}, {self.resized}, {self.dynamic_entries!r})"

    @property
    def maxsize(self) -> int:
        """The size above which entries are evicted."""
        return self._maxsize

    @maxsize.setter
    def maxsize(self, newmax: int) -> None:
        size = int(newmax)
        self.resized, self._maxsize = size != self._maxsize, size
        self._shrink()

    def get_by_index(self, index: int) -> tuple[bytes, bytes]:
        """Return a name and its value, or raise :class:`InvalidTableIndex`."""
        position = index - HeaderTable.STATIC_TABLE_LENGTH - 1
        if index < 1 or position >= len(self.dynamic_entries):
            raise InvalidTableIndex(f"Invalid table index {index}")
        if position < 0:
            return HeaderTable.STATIC_TABLE[index - 1]
        return self.dynamic_entries[position]

    def add(self, name: bytes, value: bytes) -> None:
        """Insert an entry. One that is larger than the table empties it."""
        self.dynamic_entries.appendleft((name, value))
        self._current_size += table_entry_size(name, value)
        self._shrink()

    def search(self, name: bytes, value: bytes) -> tuple[int, bytes, bytes | None] | None:
        """Return the best match as ``(index, name, value)``, if there is one.

        The value is ``None`` if only the name matches.
        """
        name_index, static_values = HeaderTable.STATIC_TABLE_MAPPING.get(name, (0, {}))
        if value in static_values:
            return static_values[value], name, value
        for index, entry in enumerate(self.dynamic_entries, HeaderTable.STATIC_TABLE_LENGTH + 1):
            if entry[0] == name:
                if entry[1] == value:
                    return index, name, value
                name_index = name_index or index
        return (name_index, name, None) if name_index else None

    def _shrink(self) -> None:
        while self.dynamic_entries and self._current_size > self._maxsize:
            self._current_size -= table_entry_size(*self.dynamic_entries.pop())
        if not self.dynamic_entries:
            self._current_size = 0
