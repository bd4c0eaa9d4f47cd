"""HTTP/2 header compression with the API of ``hpack`` 4.2, written in Rust."""

from . import _beside_hpack
from ._install import install
from ._native import VERSION
from ._tolerant import TolerantDecoder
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
    "TolerantDecoder",
    "install",
]
__version__: str = VERSION

_beside_hpack.inherit_from_hpack()
