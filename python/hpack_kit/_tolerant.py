"""Decoding a connection whose start was missed."""

from __future__ import annotations

from typing import Any

from . import _native
from .hpack import DEFAULT_MAX_HEADER_LIST_SIZE


class TolerantDecoder:
    """A decoder for sniffers and tracers, which may start anywhere in a connection.

    A name or value from a table entry that it never saw is ``None``. It is never wrong on a valid
    connection, provided that it is told of missed blocks. It does not hold the sender to a table
    size, so an HTTP/2 endpoint must use :class:`Decoder`.

    >>> TolerantDecoder().decode(b"\\x82\\xbe\\x7e\\x01x")
    [(':method', 'GET'), (None, None), (None, 'x')]
    """

    def __init__(
        self,
        max_header_list_size: float = DEFAULT_MAX_HEADER_LIST_SIZE,
        table_size_cap: float = 1024 * 1024,
    ) -> None:
        self.max_header_list_size = max_header_list_size
        #: The most octets of table to keep. Entries that do not fit become unknown.
        self.table_size_cap = table_size_cap
        self._engine = _native.TolerantDecoder()

    def decode(
        self, data: bytes | bytearray | memoryview, raw: bool = False
    ) -> list[tuple[Any, Any]]:
        """Decode one whole block to header tuples: of ``bytes`` if ``raw``, or else of ``str``.

        :raises HPACKDecodingError: if the block is malformed or past a limit. Decoding can go on:
            an error that loses part of a block counts as a gap.
        """
        return self._engine.decode(data, raw, self.max_header_list_size, self.table_size_cap)

    def mark_gap(self) -> None:
        """Say that blocks were missed. They may have moved every index, so the table is dropped."""
        self._engine.mark_gap()
