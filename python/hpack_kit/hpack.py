"""The encoder and the decoder.

Each hands whole blocks to its engine in ``_native``. If a program has overridden one of the steps
that ``hpack`` takes for a field, the block goes through those steps here instead, under the same
names. They share this module with their helpers because programs patch the helpers here.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from . import _native
from ._integer import VARINT_MAX_LENGTH, decode_integer, encode_integer
from ._lazy import Lazy, logger, module_attribute
from ._mirror import Mirror, can_mirror
from ._native import encode_if_plain
from .exceptions import HPACKDecodingError, InvalidTableSizeError, OversizedHeaderListError
from .huffman import HuffmanEncoder
from .huffman_constants import REQUEST_CODES, REQUEST_CODES_LENGTH
from .huffman_table import decode_huffman
from .struct import HeaderTuple, HeaderWeaklyTyped, NeverIndexedHeaderTuple
from .table import HeaderTable, table_entry_size

# ``hpack.hpack`` has the imported names too, and some programs take them from there.
__all__ = [
    "DEFAULT_MAX_HEADER_LIST_SIZE",
    "INDEX_INCREMENTAL",
    "INDEX_NEVER",
    "INDEX_NONE",
    "REQUEST_CODES",
    "REQUEST_CODES_LENGTH",
    "VARINT_MAX_LENGTH",
    "Decoder",
    "Encoder",
    "HPACKDecodingError",
    "HeaderTable",
    "HeaderTuple",
    "HeaderWeaklyTyped",
    "HuffmanEncoder",
    "InvalidTableSizeError",
    "NeverIndexedHeaderTuple",
    "OversizedHeaderListError",
    "decode_huffman",
    "decode_integer",
    "encode_integer",
    "table_entry_size",
]

if TYPE_CHECKING:
    from logging import Logger

    log: Logger
else:
    __getattr__ = module_attribute(__name__, "log", lambda: logger("hpack.hpack"))

DEFAULT_MAX_HEADER_LIST_SIZE = 65536

# The first octet of each kind of literal (RFC 7541 section 6.2).
INDEX_NONE = b"\x00"
INDEX_NEVER = b"\x10"
INDEX_INCREMENTAL = b"\x40"

_PREFIX_BIT_MAX_NUMBERS = [(1 << bits) - 1 for bits in range(9)]


def _to_bytes(value: object) -> bytes:
    return bytes(value) if isinstance(value, bytes) else str(value).encode()


def _dict_to_iterable(header_dict: dict[Any, Any]) -> Iterator[tuple[Any, Any]]:
    """Yield the items, with the pseudo-header fields first."""
    names = list(header_dict.keys())
    names.sort(key=lambda name: _to_bytes(name)[:1] != b":")
    return ((name, header_dict[name]) for name in names)


def _read_headers(headers: Any) -> list[tuple[bytes, bytes, bool]]:
    """Bring headers of any shape to a name, a value and whether the field is sensitive."""
    fields = []
    if isinstance(headers, dict):
        headers = _dict_to_iterable(headers)
    for header in headers:
        # The attribute counts on any class, such as that of a vendored copy of ``hpack``.
        sensitive = not getattr(header, "indexable", True) or (len(header) > 2 and bool(header[2]))
        fields.append((_to_bytes(header[0]), _to_bytes(header[1]), sensitive))
    return fields


def _unicode_if_needed(header: Any, raw: bool) -> HeaderTuple:
    parts = bytes(header[0]), bytes(header[1])
    result: HeaderTuple = type(header)(*(parts if raw else map(bytes.decode, parts)))
    return result


def _write_integer(integer: int, prefix_bits: int, flags: int) -> bytes:
    octets = encode_integer(integer, prefix_bits)
    octets[0] |= flags
    return bytes(octets)


def _write_string(text: bytes, coder: HuffmanEncoder | None) -> bytes:
    octets = text if coder is None else coder.encode(text)
    return _write_integer(len(octets), 7, 0 if coder is None else 0x80) + octets


def _read_string(data: bytes | memoryview, offset: int) -> tuple[bytes, int]:
    """Return the string at ``offset``, and the offset of its end."""
    length, consumed = decode_integer(data[offset:], 7)
    end = offset + consumed + length
    if end > len(data):
        raise HPACKDecodingError(f"the block ends inside a string of {length} octets")
    octets = bytes(data[end - length : end])
    return decode_huffman(octets) if data[offset] & 0x80 else octets, end


def _helpers() -> tuple[object, ...]:
    """What the steps use besides their own methods. Checking it for each block would be slow."""
    table: Any = HeaderTable
    return (
        *(_to_bytes, _dict_to_iterable, _unicode_if_needed, encode_integer, decode_integer),
        *(HuffmanEncoder, HuffmanEncoder.encode, decode_huffman, INDEX_INCREMENTAL, INDEX_NEVER),
        *(HeaderTuple, NeverIndexedHeaderTuple, table_entry_size, table, table.__init__),
        *(table.add, table.get_by_index, table.maxsize, table.search, table._shrink),
        *(Decoder.header_table, Encoder.header_table, Encoder.huffman_coder),
    )


def _reset(codec: Any, engine: Any, unread: _native.Originals) -> None:
    """Do the part of ``__init__`` that the two classes share."""
    for name in _LAZY_ENCODER_STATE + _ENCODER_SIZES + _PATCHED:
        vars(codec).pop(name, None)
    codec._mirror = Mirror(engine(HeaderTable.DEFAULT_SIZE))
    if _helpers() != _ORIGINAL_HELPERS:
        codec._has_patched_helpers = True
    if codec._has_patched_helpers or not unread.are_used_by(codec):
        codec.header_table = HeaderTable()


def _shallow_copy(codec: Any) -> Any:
    """As in ``hpack``, the copy shares the table, so that has to exist first."""
    table = codec.header_table
    twin = object.__new__(type(codec))
    state = object.__reduce_ex__(codec, 2)[2]
    attributes, slots = state if isinstance(state, tuple) else (state, {})
    vars(twin).update(attributes, header_table=table)
    for name, value in slots.items():
        setattr(twin, name, value)
    return twin


class Encoder:
    """Encodes the header blocks sent on one connection."""

    #: The largest table to keep, whatever ``header_table_size`` is. h2 sets that to what the peer
    #: asks for, and a peer should not choose how much memory a connection takes.
    table_size_cap: float = 65536

    _applied_cap = table_size_cap
    # The last value of ``header_table_size``, and what the cap made of it.
    _asked_size = _capped_size = -1
    _has_patched_helpers = False
    _mirror = Lazy(lambda self: Mirror(_native.Encoder(HeaderTable.DEFAULT_SIZE)))

    def __init__(self) -> None:
        """Start with an empty table of 4,096 octets."""
        _reset(self, _native.Encoder, _ENCODER_TABLE_UNREAD)
        if not _ENCODER_STATE_UNREAD.are_used_by(self):
            self.huffman_coder = HuffmanEncoder(REQUEST_CODES, REQUEST_CODES_LENGTH)
            self.table_size_changes = []

    __copy__ = _shallow_copy

    @Lazy
    def header_table(self) -> HeaderTable:
        """The table. It stays up to date, and a change to it takes effect."""
        table = self._mirror.copy_to(HeaderTable())
        table.resized = bool(self.table_size_changes)
        return table

    @Lazy
    def table_size_changes(self) -> list[int]:
        """The sizes that the next block announces."""
        return self._mirror.engine.take_size_updates()

    @Lazy
    def huffman_coder(self) -> HuffmanEncoder:
        """What codes the strings."""
        return HuffmanEncoder(REQUEST_CODES, REQUEST_CODES_LENGTH)

    @property
    def header_table_size(self) -> int:
        """The table size that the peer allows. The next block announces a change."""
        return self._get_asked_size()

    @header_table_size.setter
    def header_table_size(self, value: int) -> None:
        self._set_asked_size(int(value))

    # Here and in ``Decoder.decode``, ``Any`` lets an override use the narrower types of ``hpack``.
    def encode(self, headers: Iterable[Any] | Any, huffman: bool = True) -> bytes:
        """Encode a block from pairs, ``(name, value, sensitive)`` triples, header tuples or a dict."""
        block = encode_if_plain(self, _PLAIN_ENCODER_AND_CAP, headers, huffman, _read_headers)
        return self._encode_customized(headers, huffman) if block is None else block

    def add(self, to_add: tuple[bytes, bytes], sensitive: bool, huffman: bool = False) -> bytes:
        """Encode one field."""
        name, value = to_add
        if self.table_size_cap != self._applied_cap:
            self._set_asked_size(self._get_asked_size())
        fields = [(name, value, bool(sensitive))]
        if _PLAIN_ENCODER_BELOW_ADD.are_used_by(self):
            return self._mirror.engine.encode(fields, huffman, _read_headers)
        (field,), updates = _read_headers(fields), self._take_size_updates()
        if self._can_use_engine():
            return updates + self._encode_in_engine([field], huffman)
        return updates + self._encode_in_steps(*field, huffman)

    def _encode_customized(self, headers: Any, huffman: bool) -> bytes:
        # This is apart from ``encode`` because, before Python 3.12, the comprehension makes every
        # call of its function allocate closure cells, even one that returns earlier.
        if self.table_size_cap != self._applied_cap:
            self._set_asked_size(self._get_asked_size())
        if _PLAIN_ENCODER.are_used_by(self):
            return self._mirror.engine.encode(headers, huffman, _read_headers)
        fields = _read_headers(headers)
        updates = self._take_size_updates()
        if _ENCODER_ADD.are_used_by(self) and self._can_use_engine():
            return updates + self._encode_in_engine(fields, huffman)
        return updates + b"".join([self.add(field[:2], field[2], huffman) for field in fields])

    def _get_asked_size(self) -> int:
        is_unread = _ENCODER_STATE_UNREAD.are_used_by(self)
        size = self._mirror.engine.max_size if is_unread else self.header_table.maxsize
        return self._asked_size if size == self._capped_size else size

    def _set_asked_size(self, asked: int) -> None:
        cap = self.table_size_cap
        if min(asked, cap) < 0:
            raise ValueError(f"a table size cannot be negative, as {min(asked, cap)} is")
        size = int(min(asked, cap, 2**32 - 1))
        self._asked_size, self._capped_size = asked, size
        if cap != self._applied_cap:
            self._applied_cap = cap
        if _ENCODER_STATE_UNREAD.are_used_by(self):
            self._mirror.engine.resize(size)
        elif size != self.header_table.maxsize:
            # Only the lowest size and the last are announced (RFC 7541 section 4.2).
            changes = self.table_size_changes
            changes[:] = [*(lowest for lowest in changes[:1] if lowest < size), size]
            self.header_table.maxsize = size

    def _take_size_updates(self) -> bytes:
        if _PLAIN_ENCODER_BELOW_ADD.are_used_by(self):
            return self._mirror.engine.encode((), False, _read_headers)
        if not self.header_table.resized:
            return b""
        updates = self._encode_table_size_change()
        self.header_table.resized = False
        return updates

    def _can_use_engine(self) -> bool:
        return (
            _ENCODER_STEPS.are_used_by(self)
            and can_mirror(self.header_table)
            and _HUFFMAN_METHODS.are_used_by(self.huffman_coder)
            and self.huffman_coder._has_standard_code()
        )

    def _encode_in_engine(self, fields: list[tuple[bytes, bytes, bool]], huffman: bool) -> bytes:
        with self._mirror.engine_for(self.header_table) as engine:
            return engine.encode(fields, huffman, _read_headers)

    def _encode_in_steps(self, name: bytes, value: bytes, sensitive: bool, huffman: bool) -> bytes:
        sensitive = sensitive or _native.is_sensitive_by_default(name, value)
        # An index carries no mark, so a sensitive field is looked up by its name alone.
        match = self.header_table.search(name, b"" if sensitive else value)
        if match is not None and match[2] is not None and not sensitive:
            return self._encode_indexed(match[0])
        indexbit = INDEX_NEVER if sensitive else INDEX_INCREMENTAL
        if match is None:
            literal = self._encode_literal(name, value, indexbit, huffman)
        else:
            literal = self._encode_indexed_literal(match[0], value, indexbit, huffman)
        # An override may have sent a literal that the peer does not store.
        if b"\x40" <= literal[:1] < b"\x80":
            self.header_table.add(name, value)
        return literal

    def _encode_indexed(self, index: int) -> bytes:
        return _write_integer(index, 7, 0x80)

    def _encode_literal(
        self, name: bytes, value: bytes, indexbit: bytes, huffman: bool = False
    ) -> bytes:
        coder = self.huffman_coder if huffman else None
        return indexbit + _write_string(name, coder) + _write_string(value, coder)

    def _encode_indexed_literal(
        self, index: int, value: bytes, indexbit: bytes, huffman: bool = False
    ) -> bytes:
        name = _write_integer(index, 6 if indexbit[0] & 0x40 else 4, indexbit[0])
        return name + _write_string(value, self.huffman_coder if huffman else None)

    def _encode_table_size_change(self) -> bytes:
        sizes, self.table_size_changes = self.table_size_changes, []
        return b"".join(_write_integer(size, 5, 0x20) for size in sizes)


class Decoder:
    """Decodes the header blocks received on one connection."""

    #: The largest header list to deliver: names, values and 32 octets for each field.
    max_header_list_size: int = DEFAULT_MAX_HEADER_LIST_SIZE
    #: The largest table that the peer may use. Set it once the peer has acknowledged the setting.
    max_allowed_table_size: int = HeaderTable.DEFAULT_SIZE

    _has_patched_helpers = False
    _mirror = Lazy(lambda self: Mirror(_native.Decoder(HeaderTable.DEFAULT_SIZE)))

    def __init__(self, max_header_list_size: int = DEFAULT_MAX_HEADER_LIST_SIZE) -> None:
        """Start with an empty table of 4,096 octets, and refuse lists above the given size."""
        _reset(self, _native.Decoder, _DECODER_TABLE_UNREAD)
        self.max_header_list_size = max_header_list_size
        self.max_allowed_table_size = self._get_table_size()

    __copy__ = _shallow_copy

    @Lazy
    def header_table(self) -> HeaderTable:
        """The table. It stays up to date, and a change to it takes effect."""
        return self._mirror.copy_to(HeaderTable())

    @property
    def header_table_size(self) -> int:
        """The table's maximum size. The peer's blocks set it, so it is rarely assigned."""
        return self._get_table_size()

    @header_table_size.setter
    def header_table_size(self, value: int) -> None:
        if _DECODER_TABLE_UNREAD.are_used_by(self):
            self._mirror.engine.resize(int(value))
        else:
            self.header_table.maxsize = value

    def decode(self, data: bytes | Any, raw: bool = False) -> list[HeaderTuple] | Any:
        """Decode one whole block to header tuples: of ``bytes`` if ``raw``, or else of ``str``.

        :raises HPACKDecodingError: if the block is invalid or past a limit.
        """
        list_limit, table_limit = self.max_header_list_size, self.max_allowed_table_size
        if _PLAIN_DECODER.are_used_by(self):
            return self._mirror.engine.decode(data, raw, list_limit, table_limit)
        if _DECODER_STEPS.are_used_by(self) and can_mirror(self.header_table):
            with self._mirror.engine_for(self.header_table) as engine:
                return engine.decode(data, raw, list_limit, table_limit)
        headers = self._decode_in_steps(memoryview(memoryview(data).tobytes()))
        try:
            return [_unicode_if_needed(header, raw) for header in headers]
        except UnicodeDecodeError as error:
            message = "a header is not UTF-8; decode with raw=True to get bytes"
            raise HPACKDecodingError(message) from error

    def _get_table_size(self) -> int:
        is_unread = _DECODER_TABLE_UNREAD.are_used_by(self)
        return self._mirror.engine.max_size if is_unread else self.header_table.maxsize

    def _decode_in_steps(self, block: memoryview) -> list[HeaderTuple]:
        headers, list_size, offset = [], 0, 0
        while offset < len(block):
            rest, header = block[offset:], None
            if rest[0] >= 0x80:
                header, consumed = self._decode_indexed(rest)
            elif rest[0] >= 0x40:
                header, consumed = self._decode_literal_index(rest)
            elif rest[0] < 0x20:
                header, consumed = self._decode_literal_no_index(rest)
            elif list_size == 0:
                consumed = self._update_encoding_context(rest)
            else:
                raise HPACKDecodingError(f"a size update follows a field at offset {offset}")
            offset += consumed
            if header:
                list_size += table_entry_size(header[0], header[1])
                # Past the limit the block is still read, which keeps the table in step.
                if list_size <= self.max_header_list_size:
                    headers.append(header)
        self._assert_valid_table_size()
        if list_size > max(self.max_header_list_size, 0):
            message = f"a header list of {list_size} octets passes the list size limit"
            raise OversizedHeaderListError(message)
        return headers

    def _assert_valid_table_size(self) -> None:
        limit = self.max_allowed_table_size
        if self.header_table_size > limit:
            raise InvalidTableSizeError(f"a size update to {limit} or less is missing")

    def _update_encoding_context(self, data: bytes | memoryview) -> int:
        size, consumed = decode_integer(data, 5)
        if size > self.max_allowed_table_size:
            raise InvalidTableSizeError(f"a size update to {size} exceeds the allowed table size")
        self.header_table_size = size
        return consumed

    def _decode_indexed(self, data: bytes | memoryview) -> tuple[HeaderTuple, int]:
        index, consumed = decode_integer(data, 7)
        return HeaderTuple(*self.header_table.get_by_index(index)), consumed

    def _decode_literal_no_index(self, data: bytes | memoryview) -> tuple[HeaderTuple, int]:
        return self._decode_literal(data, should_index=False)

    def _decode_literal_index(self, data: bytes | memoryview) -> tuple[HeaderTuple, int]:
        return self._decode_literal(data, should_index=True)

    def _decode_literal(
        self, data: bytes | memoryview, should_index: bool
    ) -> tuple[HeaderTuple, int]:
        name_index, offset = decode_integer(data, 6 if should_index else 4)
        if name_index:
            name = self.header_table.get_by_index(name_index)[0]
        else:
            name, offset = _read_string(data, offset)
        value, offset = _read_string(data, offset)
        if should_index:
            self.header_table.add(name, value)
        is_marked = not should_index and data[0] & 0x10
        return (NeverIndexedHeaderTuple if is_marked else HeaderTuple)(name, value), offset


_ORIGINAL_HELPERS = _helpers()
_HUFFMAN_METHODS = _native.Originals(HuffmanEncoder, ["encode"])

# Reading a lazy attribute stores it in the instance, where it hides the original as an override
# does. So one check tells both that no step is overridden and that the engine has the only table.
_PATCHED = ["_has_patched_helpers"]
_LAZY_ENCODER_STATE = ["header_table", "huffman_coder", "table_size_changes"]
_ENCODER_SIZES = ["_asked_size", "_capped_size", "_applied_cap"]
_ENCODER_STEP_NAMES = [
    "_encode_indexed",
    "_encode_indexed_literal",
    "_encode_literal",
    "_encode_table_size_change",
]
_ENCODER_ADD = _native.Originals(Encoder, ["add"])
_ENCODER_STEPS = _native.Originals(Encoder, _ENCODER_STEP_NAMES, state=_PATCHED)
_ENCODER_TABLE_UNREAD = _native.Originals(Encoder, ["header_table"])
_ENCODER_STATE_UNREAD = _native.Originals(Encoder, _LAZY_ENCODER_STATE)
_PLAIN_ENCODER, _PLAIN_ENCODER_BELOW_ADD = (
    _native.Originals(
        Encoder, names, state=_LAZY_ENCODER_STATE + _PATCHED, usual=["_mirror", *_ENCODER_SIZES]
    )
    for names in (["add", *_ENCODER_STEP_NAMES], _ENCODER_STEP_NAMES)
)
_PLAIN_ENCODER_AND_CAP = _native.Originals(
    Encoder,
    ["add", "table_size_cap", *_ENCODER_STEP_NAMES],
    state=["_applied_cap", *_LAZY_ENCODER_STATE, *_PATCHED],
    usual=["_mirror", "_asked_size", "_capped_size"],
)

_DECODER_STEP_NAMES = [
    "header_table_size",
    "_assert_valid_table_size",
    "_decode_indexed",
    "_decode_literal",
    "_decode_literal_index",
    "_decode_literal_no_index",
    "_update_encoding_context",
]
_DECODER_STEPS = _native.Originals(Decoder, _DECODER_STEP_NAMES, state=_PATCHED)
_DECODER_TABLE_UNREAD = _native.Originals(Decoder, ["header_table"])
_PLAIN_DECODER = _native.Originals(
    Decoder,
    _DECODER_STEP_NAMES,
    state=["header_table", *_PATCHED],
    usual=["_mirror", "max_header_list_size", "max_allowed_table_size"],
)
