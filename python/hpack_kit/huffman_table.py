"""Huffman decoding."""

from typing import TYPE_CHECKING

from ._lazy import module_attribute
from ._native import huffman_decode
from .exceptions import HPACKDecodingError as HPACKDecodingError  # noqa: PLC0414 (a re-export)
from .huffman_constants import REQUEST_CODES, REQUEST_CODES_LENGTH

HUFFMAN_COMPLETE = 1
HUFFMAN_EMIT_SYMBOL = 2
HUFFMAN_FAIL = 4

#: A state machine for programs that decode by themselves. The item at ``16 * state + nibble`` is
#: the next state, the flags and the octet to emit. Nothing here uses it.
HUFFMAN_TABLE: list[tuple[int, int, int]]

_EOS = 256


def decode_huffman(huffman_string: bytes | bytearray | memoryview | None) -> bytes:
    """Decode a string.

    :raises HPACKDecodingError: if it holds the EOS symbol or ends in wrong padding.
    """
    return huffman_decode(bytes(huffman_string)) if huffman_string else b""


def _build_state_machine() -> list[tuple[int, int, int]]:
    codes = zip(REQUEST_CODES, REQUEST_CODES_LENGTH, strict=True)
    symbols = {f"{code:0{length}b}": symbol for symbol, (code, length) in enumerate(codes)}
    # A state is the bits of an unfinished code. States are numbered in the order of those bits.
    prefixes = sorted({code[:end] for code in symbols for end in range(len(code))})
    states = {prefix: number for number, prefix in enumerate(prefixes)}

    def step(bits: str, nibble: int) -> tuple[int, int, int]:
        flags = symbol = 0
        for bit in f"{nibble:04b}":
            bits += bit
            if bits in symbols:
                flags, symbol, bits = HUFFMAN_EMIT_SYMBOL, symbols[bits], ""
        if symbol == _EOS:
            return 0, HUFFMAN_FAIL, 0
        is_padding = len(bits) < 8 and "0" not in bits
        return states[bits], flags | (HUFFMAN_COMPLETE if is_padding else 0), symbol

    return [step(prefix, nibble) for prefix in prefixes for nibble in range(16)]


if not TYPE_CHECKING:
    __getattr__ = module_attribute(__name__, "HUFFMAN_TABLE", _build_state_machine)
