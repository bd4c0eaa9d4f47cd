"""The encoder and the decoder. Their work is done in ``_native``."""

from __future__ import annotations

import copy
from typing import Any, TypeVar

from . import _native
from .exceptions import HPACKDecodingError, InvalidTableSizeError, OversizedHeaderListError
from .struct import HeaderTuple, HeaderWeaklyTyped, NeverIndexedHeaderTuple

# ``hpack.hpack`` has the imported names too, and some programs take them from there.
__all__ = [
    "DEFAULT_MAX_HEADER_LIST_SIZE",
    "Decoder",
    "Encoder",
    "HPACKDecodingError",
    "HeaderTuple",
    "HeaderWeaklyTyped",
    "InvalidTableSizeError",
    "NeverIndexedHeaderTuple",
    "OversizedHeaderListError",
]

DEFAULT_MAX_HEADER_LIST_SIZE = 65536

_Codec = TypeVar("_Codec", bound="Encoder | Decoder")


def _deep_copy(codec: _Codec, memo: dict[int, Any]) -> _Codec:
    twin: Any = type(codec).__new__(type(codec))
    memo[id(codec)] = twin
    twin._take_state_of(codec)
    twin.__dict__.update(copy.deepcopy(codec.__dict__, memo))
    result: _Codec = twin
    return result


class Encoder(_native.Encoder):
    """Encodes the header blocks sent on one connection."""

    def __init__(self) -> None:
        """Start with a table of 4,096 octets."""

    def add(self, to_add: tuple[bytes, bytes], sensitive: bool, huffman: bool = False) -> bytes:
        """Encode one field."""
        return self.encode([(*to_add, sensitive)], huffman)

    __deepcopy__ = _deep_copy


class Decoder(_native.Decoder):
    """Decodes the header blocks received on one connection."""

    def __init__(self, max_header_list_size: int = DEFAULT_MAX_HEADER_LIST_SIZE) -> None:
        """Start with a table of 4,096 octets, and refuse header lists above the given size."""
        self.max_header_list_size = max_header_list_size

    __deepcopy__ = _deep_copy
