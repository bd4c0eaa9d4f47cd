"""The Huffman code of RFC 7541 Appendix B, for the 256 octets and then EOS."""

from ._native import huffman_encode

_EOS_LENGTH = 30

# Eight copies of a code fill as many octets as the code has bits.
_repeated = [huffman_encode(bytes([octet]) * 8) for octet in range(256)]

REQUEST_CODES = [int.from_bytes(coded, "big") >> 7 * len(coded) for coded in _repeated]
REQUEST_CODES.append((1 << _EOS_LENGTH) - 1)
REQUEST_CODES_LENGTH = [*map(len, _repeated), _EOS_LENGTH]
