"""The decoder for connections that were joined midway."""

import doctest

import pytest

import hpack_kit
from hpack_kit import Encoder, TolerantDecoder


def test_the_example_in_its_docstring():
    assert doctest.testmod(hpack_kit._tolerant) == (0, 1)


@pytest.mark.parametrize("missed", range(4))
def test_it_says_unknown_and_is_never_wrong(missed):
    lists = [[("x-a", "1"), ("x-b", str(n)), (f"x-{n // 2}", "2")] for n in range(8)]
    blocks, decoder = list(map(Encoder().encode, lists)), TolerantDecoder()
    for headers, block in zip(lists[missed:], blocks[missed:], strict=True):
        decoded = decoder.decode(block)
        for (name, value), header in zip(headers, decoded, strict=True):
            assert header in [(name, value), (None, value), (None, None)]
    assert decoded[0] == ((None, None) if missed else ("x-a", "1"))
    assert decoded[2] == ("x-3", "2")


def test_a_mark_survives_an_unknown_name():
    (header,) = TolerantDecoder().decode(b"\x1f\x30\x01s", raw=True)
    assert (header, header.indexable) == ((None, b"s"), False)


def test_a_gap_or_a_bad_block_drops_the_table():
    decoder = TolerantDecoder()
    decoder.decode(b"\x40\x01a\x011")
    decoder.mark_gap()
    assert decoder.decode(b"\xbe\x40\x01b\x012\xbe") == [(None, None), ("b", "2"), ("b", "2")]
    with pytest.raises(hpack_kit.HPACKDecodingError, match="truncated"):
        decoder.decode(b"\x40\x01")
    assert decoder.decode(b"\xbe") == [(None, None)]


def test_its_limits():
    with pytest.raises(hpack_kit.OversizedHeaderListError):
        TolerantDecoder(max_header_list_size=40).decode(b"\x82")
    decoder = TolerantDecoder(table_size_cap=40)
    decoder.decode(b"\x40\x01a\x011\x40\x01b\x012")
    assert decoder.decode(b"\xbe\xbf") == [("b", "2"), (None, None)]
