"""The API of hpack 4.2, without its faults."""

import copy
import pickle

import hpack
import pytest

import hpack_kit
from hpack_kit import Decoder, Encoder, HeaderTuple, NeverIndexedHeaderTuple


def round_trip(headers, **options):
    return Decoder().decode(Encoder().encode(headers), **options)


def test_every_public_name_of_hpack_is_here_with_the_same_bases():
    for name in hpack.__all__:
        theirs, ours = getattr(hpack, name), getattr(hpack_kit, name)
        bases = {base.__name__ for base in theirs.__mro__}
        assert bases == {base.__name__ for base in ours.__mro__}


def test_every_shape_of_header_is_taken():
    headers = [("a", b"1"), [b"b", 2], ("c", "é", False), HeaderTuple("d", None)]
    assert round_trip(iter(headers)) == [("a", "1"), ("b", "2"), ("c", "é"), ("d", "None")]


@pytest.mark.parametrize("count", [0, 31, 32, 100])
@pytest.mark.parametrize(
    "last", [("k", "v", True), ("k", "v", 1), ("k", "v", True, None), ["k", "v", True]]
)
def test_a_list_of_any_length_is_encoded_once_whatever_shape_comes_last(count, last):
    pairs = [(f"x-{number}", "1") for number in range(count)]
    expected = Encoder().encode([*pairs, NeverIndexedHeaderTuple("k", "v")])
    assert Encoder().encode([*pairs, last]) == expected
    assert hpack.Decoder().decode(expected) == [*pairs, ("k", "v")]


@pytest.mark.parametrize(
    ("bad", "error"),
    [(("k",), IndexError), (HeaderTuple("k"), IndexError), (("k", "\ud800"), UnicodeEncodeError)],
)
def test_a_bad_header_leaves_the_encoder_as_it_was(bad, error):
    encoder = Encoder()
    with pytest.raises(error):
        encoder.encode([("a", "1"), bad])
    assert encoder.encode([("a", "1")]) == b"\x40\x01a\x011"


def test_a_dict_has_its_pseudo_headers_first_and_keeps_its_order_otherwise():
    names = [name for name, _ in round_trip({"z": 1, b":path": "/", "a": 2, ":method": "GET"})]
    assert names == [":path", ":method", "z", "a"]


@pytest.mark.parametrize(
    "secret",
    [("k", "v", True), NeverIndexedHeaderTuple("k", "v"), hpack.NeverIndexedHeaderTuple("k", "v")],
)
def test_a_sensitive_field_keeps_its_mark_beside_an_equal_entry(secret):
    decoded = round_trip([("k", "v"), secret, ("k", "v")])
    assert [type(header) for header in decoded] == [
        HeaderTuple,
        NeverIndexedHeaderTuple,
        HeaderTuple,
    ]


def test_huffman_coding_can_be_turned_off():
    assert Encoder().encode([("a", "text")], huffman=False) == b"\x40\x01a\x04text"
    assert Encoder().add((b"a", b"text"), True) == b"\x10\x01a\x04text"
    assert b"text" not in Encoder().encode([("a", "text")])


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_any_buffer_is_decoded(kind):
    assert Decoder().decode(kind(b"\x82"), raw=True) == [(b":method", b"GET")]


@pytest.mark.parametrize("data", ["82", 3, None, [0x82]])
def test_anything_else_is_a_type_error(data):
    with pytest.raises(TypeError):
        Decoder().decode(data)


def test_raw_may_change_from_block_to_block():
    decoder = Decoder()
    decoder.decode(b"\x40\x01a\x011")
    assert decoder.decode(b"\xbe", raw=True) == [(b"a", b"1")]
    assert decoder.decode(b"\xbe") == [("a", "1")]


def test_the_object_of_a_table_entry_is_reused():
    first, second = round_trip([("a", "1"), ("a", "1")])
    assert first is second


def test_invalid_utf8_fails_the_block_and_not_the_connection():
    decoder = Decoder()
    with pytest.raises(hpack_kit.HPACKDecodingError, match="UTF-8"):
        decoder.decode(b"\x40\x01a\x01\xff\x40\x01b\x012")
    assert decoder.decode(b"\xbe\xbf", raw=True) == [(b"b", b"2"), (b"a", b"\xff")]


def test_an_oversized_list_leaves_the_table_in_step():
    decoder = Decoder(max_header_list_size=40)
    with pytest.raises(hpack_kit.OversizedHeaderListError):
        decoder.decode(b"\x82\x40\x01b\x012")
    assert decoder.decode(b"\xbe") == [("b", "2")]


@pytest.mark.parametrize(
    ("wire", "error"),
    [
        ("be", hpack_kit.InvalidTableIndex),
        ("3fe21f", hpack_kit.InvalidTableSizeError),
        ("4001", hpack_kit.HPACKDecodingError),
    ],
)
def test_a_bad_block_raises_its_exception_and_is_final(wire, error):
    decoder = Decoder()
    with pytest.raises(error, match="at offset 0"):
        decoder.decode(bytes.fromhex(wire))
    with pytest.raises(hpack_kit.HPACKDecodingError, match="earlier block"):
        decoder.decode(b"\x82")


def test_a_lowered_limit_needs_the_peers_update():
    obeyed, ignored = Decoder(), Decoder()
    obeyed.max_allowed_table_size = ignored.max_allowed_table_size = 0
    assert obeyed.decode(b"\x20") == [] and obeyed.header_table_size == 0
    with pytest.raises(hpack_kit.InvalidTableSizeError):
        ignored.decode(b"\x82")


def test_the_decoders_table_size_can_be_assigned():
    decoder = Decoder()
    decoder.decode(b"\x40\x01a\x011\x40\x01b\x012")
    decoder.header_table_size = 34
    assert (decoder.header_table_size, decoder.max_allowed_table_size) == (34, 4096)
    assert decoder.decode(b"\xbe") == [("b", "2")]
    with pytest.raises(hpack_kit.InvalidTableIndexError):
        decoder.decode(b"\xbf")


def test_the_same_new_size_twice_is_still_announced():
    encoder = Encoder()
    encoder.header_table_size = 0
    encoder.header_table_size = 0
    assert (encoder.header_table_size, encoder.encode([])) == (0, b"\x20")


def test_an_exception_from_the_iterable_leaves_the_encoder_as_it_was():
    def headers():
        yield ("a", "1")
        raise KeyError

    encoder = Encoder()
    encoder.header_table_size = 100
    with pytest.raises(KeyError):
        encoder.encode(headers())
    assert encoder.encode([("a", "1")]) == b"\x3f\x45\x40\x01a\x011"


def test_subclasses_and_deep_copies_work():
    class Named(Decoder):
        def __init__(self, name):
            super().__init__(max_header_list_size=99)
            self.name = name

    decoder, encoder = Named("first"), Encoder()
    decoder.decode(encoder.encode([("a", "1")]))
    decoder, encoder = copy.deepcopy((decoder, encoder))
    assert (decoder.name, decoder.max_header_list_size) == ("first", 99)
    assert encoder.encode([("a", "1")]) == b"\xbe"
    assert decoder.decode(b"\xbe") == [("a", "1")]


def test_header_tuples_survive_pickling():
    header = pickle.loads(pickle.dumps(NeverIndexedHeaderTuple("a", "1")))
    assert (header, header.indexable) == (("a", "1"), False)


def test_a_peer_cannot_raise_the_table_past_the_cap():
    encoder, decoder = Encoder(), Decoder()
    encoder.header_table_size = decoder.max_allowed_table_size = 2**32 - 1
    decoder.decode(encoder.encode([]))
    assert (encoder.header_table_size, decoder.header_table_size) == (2**32 - 1, 65536)
    assert encoder.header_table.maxsize == 65536
    assert encoder.header_table_size == 2**32 - 1


@pytest.mark.parametrize("cap", [0, 100, 100_000, float("inf")])
@pytest.mark.parametrize("on_class", [False, True])
def test_a_new_cap_holds_from_the_next_block(cap, on_class, monkeypatch):
    encoder, decoder = Encoder(), Decoder()
    encoder.header_table_size = decoder.max_allowed_table_size = 1_000_000
    decoder.decode(encoder.encode([("a", "1")]))
    monkeypatch.setattr(Encoder if on_class else encoder, "table_size_cap", cap)
    assert decoder.decode(encoder.encode([("a", "1")])) == [("a", "1")]
    assert decoder.header_table_size == min(cap, 1_000_000)
    assert encoder.header_table_size == 1_000_000


def test_a_subclass_may_declare_a_cap_below_the_first_size():
    class Small(Encoder):
        table_size_cap = 0

    assert Small().encode([(":method", "GET")]) == b"\x20\x82"


@pytest.mark.parametrize("is_table_read", [False, True])
def test_the_lowest_size_and_the_last_are_announced(is_table_read):
    encoder = Encoder()
    if is_table_read:
        assert not encoder.header_table.resized
    for size in (9, 3, 20, 7, 7):
        encoder.header_table_size = size
    assert (encoder.encode([]), encoder.encode([])) == (b"\x23\x27", b"")
