from collections.abc import Iterable, Sequence
from typing import Any

from .struct import HeaderTuple

VERSION: str

class Encoder:
    header_table_size: int
    def encode(
        self, headers: Iterable[Sequence[object]] | dict[Any, Any], huffman: bool = True
    ) -> bytes: ...

class Decoder:
    header_table_size: int
    max_allowed_table_size: int
    max_header_list_size: int
    def decode(
        self, data: bytes | bytearray | memoryview, raw: bool = False
    ) -> list[HeaderTuple]: ...
