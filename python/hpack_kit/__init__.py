"""HTTP/2 header compression with the API of ``hpack`` 4.2, written in Rust."""

from ._install import install
from ._native import VERSION
from .exceptions import (
    HPACKDecodingError,
    HPACKError,
    InvalidTableIndex,
    InvalidTableIndexError,
    InvalidTableSizeError,
    OversizedHeaderListError,
)
from .hpack import Decoder, Encoder
from .struct import Header, HeaderTuple, HeaderWeaklyTyped, NeverIndexedHeaderTuple

__all__ = [
    "Decoder",
    "Encoder",
    "HPACKDecodingError",
    "HPACKError",
    "Header",
    "HeaderTuple",
    "HeaderWeaklyTyped",
    "InvalidTableIndex",
    "InvalidTableIndexError",
    "InvalidTableSizeError",
    "NeverIndexedHeaderTuple",
    "OversizedHeaderListError",
    "install",
]
__version__: str = VERSION
