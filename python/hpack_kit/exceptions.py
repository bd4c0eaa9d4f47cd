"""The exceptions, in the hierarchy that ``hpack`` gives them."""


class _Placeholder(Exception):
    """Holds the place of ``hpack``'s own base class. Python cannot swap ``Exception`` for it."""


class HPACKError(_Placeholder):
    """The base of every exception here."""


class HPACKDecodingError(HPACKError):
    """A header block was refused."""


class InvalidTableIndexError(HPACKDecodingError):
    """A block refers to an entry that neither table has."""


class InvalidTableIndex(InvalidTableIndexError):
    """The older name of :class:`InvalidTableIndexError`. It is raised so that either catches it."""


class OversizedHeaderListError(HPACKDecodingError):
    """A header list is larger than ``max_header_list_size``."""


class InvalidTableSizeError(HPACKDecodingError):
    """The peer's table is larger than ``max_allowed_table_size``."""
