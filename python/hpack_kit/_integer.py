"""Prefixed integers (RFC 7541 section 5.1). Unlike the engine's, these may pass 32 bits."""

from .exceptions import HPACKDecodingError

#: The most octets that may follow the prefix.
VARINT_MAX_LENGTH = 5


def _prefix_mask(prefix_bits: int) -> int:
    if not 1 <= prefix_bits <= 8:
        raise ValueError(f"a prefix has 1 to 8 bits, not {prefix_bits}")
    return (1 << prefix_bits) - 1


def encode_integer(integer: int, prefix_bits: int) -> bytearray:
    """Encode an integer. The bits above the prefix are zero."""
    mask = _prefix_mask(prefix_bits)
    if integer < 0:
        raise ValueError(f"cannot encode the negative integer {integer}")
    octets, rest = bytearray([min(integer, mask)]), integer - mask
    while rest >= 0x80:
        rest, low_bits = divmod(rest, 0x80)
        octets.append(0x80 | low_bits)
    if rest >= 0:
        octets.append(rest)
    return octets


def decode_integer(data: bytes | bytearray | memoryview, prefix_bits: int) -> tuple[int, int]:
    """Return the integer that opens ``data``, and the number of octets that it takes."""
    mask = _prefix_mask(prefix_bits)
    if len(data) > 0 and data[0] & mask < mask:
        return data[0] & mask, 1
    integer = mask
    for position, octet in enumerate(data[1 : 1 + VARINT_MAX_LENGTH]):
        integer += (octet & 0x7F) << 7 * position
        if octet < 0x80:
            return integer, position + 2
    if len(data) > VARINT_MAX_LENGTH:
        raise HPACKDecodingError(f"an integer has over {VARINT_MAX_LENGTH} continuation octets")
    raise HPACKDecodingError("the data ends inside an integer")
