"""Huffman encoding."""

from ._native import huffman_encode
from .huffman_constants import REQUEST_CODES, REQUEST_CODES_LENGTH


class HuffmanEncoder:
    """Encodes strings with the given code, which need not be that of RFC 7541."""

    def __init__(self, huffman_code_list: list[int], huffman_code_list_lengths: list[int]) -> None:
        self.huffman_code_list = huffman_code_list
        self.huffman_code_list_lengths = huffman_code_list_lengths

    def encode(self, bytes_to_encode: bytes | None) -> bytes:
        """Return the codes of the octets, padded with one bits to a whole octet."""
        if not bytes_to_encode:
            return b""
        if self._has_standard_code():
            return huffman_encode(bytes(bytes_to_encode))
        codes, lengths = self.huffman_code_list, self.huffman_code_list_lengths
        bits = "".join(f"{codes[octet]:0{lengths[octet]}b}" for octet in bytes_to_encode)
        bits += "1" * (-len(bits) % 8)
        return int(bits, 2).to_bytes(len(bits) // 8, "big")

    def _has_standard_code(self) -> bool:
        return (
            self.huffman_code_list is REQUEST_CODES
            and self.huffman_code_list_lengths is REQUEST_CODES_LENGTH
        )
