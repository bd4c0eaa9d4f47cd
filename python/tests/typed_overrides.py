"""mypy checks this file: overrides may have hpack's signatures, and callers still get a list."""

from collections.abc import Iterable

from hpack_kit import Decoder, Encoder, HeaderTuple

Text = bytes | str
Headers = Iterable[HeaderTuple | tuple[Text, Text] | tuple[Text, Text, bool | None]]


class TypedEncoder(Encoder):
    @property
    def header_table_size(self) -> int:
        return super().header_table_size

    @header_table_size.setter
    def header_table_size(self, value: int) -> None:
        self.header_table.maxsize = value

    def encode(self, headers: Headers | dict[Text, Text], huffman: bool = True) -> bytes:
        return super().encode(headers, huffman)

    def add(self, to_add: tuple[bytes, bytes], sensitive: bool, huffman: bool = False) -> bytes:
        return super().add(to_add, sensitive, huffman)


class TypedDecoder(Decoder):
    max_header_list_size = 1000

    def decode(self, data: bytes, raw: bool = False) -> Iterable[HeaderTuple]:
        return super().decode(data, raw)


def first_header(decoder: Decoder, block: memoryview) -> HeaderTuple:
    return decoder.decode(block)[0]


def replace_table(encoder: Encoder, decoder: Decoder) -> None:
    decoder.header_table = encoder.header_table
