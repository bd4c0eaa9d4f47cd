"""Header fields as tuples that know whether they may be indexed."""

from __future__ import annotations

from typing import Any, TypeAlias, TypeVar

_Tuple = TypeVar("_Tuple", bound="HeaderTuple")


class HeaderTuple(tuple[bytes, bytes]):
    """A name and a value, made as ``HeaderTuple(name, value)``."""

    __slots__ = ()
    indexable = True

    def __new__(cls: type[_Tuple], *args: Any) -> _Tuple:  # noqa: PYI019 (3.10 has no Self)
        return tuple.__new__(cls, args)

    def __getnewargs__(self) -> tuple[bytes, ...]:
        # Without this, copying or pickling would nest the pair in a tuple of one.
        return tuple(self)


class NeverIndexedHeaderTuple(HeaderTuple):
    """A header that no hop may put in a compression table."""

    __slots__ = ()
    indexable = False


Header: TypeAlias = HeaderTuple | NeverIndexedHeaderTuple | tuple[bytes, bytes]
HeaderWeaklyTyped: TypeAlias = (
    HeaderTuple | NeverIndexedHeaderTuple | tuple[bytes | str, bytes | str]
)
