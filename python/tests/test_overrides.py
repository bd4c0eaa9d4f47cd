"""Subclasses, patches and internals. Each test runs on hpack too, which shows it to be right."""

import copy
import importlib
import pickle
from unittest import mock

import hpack
import pytest

import hpack_kit

HEADERS = [(":method", "GET"), (":path", "/x"), ("x-key", "1"), ("x-key", "1")]
# A size update, an index, and a literal of each kind.
BLOCK = b"\x3f\x45\x82\x40\x01a\x81\x0f\x10\x01b\x012"
FIELDS = [(":method", "GET"), ("a", "1"), ("b", "2")]


@pytest.fixture(params=[hpack, hpack_kit], ids=lambda package: package.__name__)
def package(request):
    return request.param


def methods_of(cls):
    return [name for name, item in vars(cls).items() if callable(item) and name[:2] != "__"]


def spied_on(cls, name, place, monkeypatch):
    """Return an instance whose method is overridden in that place, and the calls to it."""
    original, calls = getattr(cls, name), []

    def spy(*args, **kwargs):
        calls.append(args)
        return original(*args, **kwargs)

    if place == "subclass":
        return type("Spied", (cls,), {name: spy})(), calls
    instance = cls()
    if place == "class":
        monkeypatch.setattr(cls, name, spy)
    else:
        setattr(instance, name, spy.__get__(instance))
    return instance, calls


@pytest.mark.parametrize("place", ["subclass", "class", "instance"])
@pytest.mark.parametrize("name", methods_of(hpack.Encoder))
def test_every_method_of_an_encoder_can_be_overridden(package, name, place, monkeypatch):
    encoder, calls = spied_on(package.Encoder, name, place, monkeypatch)
    encoder.header_table_size = 200
    decoder = hpack.Decoder()
    assert decoder.decode(encoder.encode(HEADERS)) == HEADERS
    assert calls and decoder.header_table_size == 200


@pytest.mark.parametrize("place", ["subclass", "class", "instance"])
@pytest.mark.parametrize("name", methods_of(hpack.Decoder))
def test_every_method_of_a_decoder_can_be_overridden(package, name, place, monkeypatch):
    decoder, calls = spied_on(package.Decoder, name, place, monkeypatch)
    headers = decoder.decode(BLOCK)
    assert headers == FIELDS and [header.indexable for header in headers] == [True, True, False]
    assert calls and decoder.header_table_size == 100


@pytest.mark.parametrize("name", ["add", "get_by_index", "search"])
@pytest.mark.parametrize("place", ["subclass", "class", "instance"])
def test_a_table_can_be_replaced_and_overridden(package, name, place, monkeypatch):
    table, calls = spied_on(package.table.HeaderTable, name, place, monkeypatch)
    codec = package.Encoder() if name == "search" else package.Decoder()
    if place != "class":
        codec.header_table = table
    if name == "search":
        assert hpack.Decoder().decode(codec.encode(HEADERS)) == HEADERS
    else:
        assert codec.decode(BLOCK) == FIELDS
    assert calls


@pytest.mark.parametrize(
    "name", ["decode_huffman", "decode_integer", "encode_integer", "_to_bytes"]
)
def test_a_helper_can_be_patched(package, name):
    with mock.patch.object(package.hpack, name, wraps=getattr(package.hpack, name)) as spy:
        assert package.Decoder().decode(package.Encoder().encode(HEADERS)) == HEADERS
    assert spy.called


def test_the_huffman_coder_can_be_replaced(package):
    encoder = package.Encoder()
    encoder.huffman_coder = package.huffman.HuffmanEncoder(list(range(256)), [8] * 256)
    assert encoder.encode([("a", "1")]) == b"\x40\x81a\x811"


def test_add_can_mark_a_secret(package):
    class Guarded(package.Encoder):
        def add(self, to_add, sensitive, huffman=False):
            return super().add(to_add, to_add[0] == b"x-api-key", huffman)

    encoder = Guarded()
    headers = hpack.Decoder().decode(encoder.encode({"x-api-key": "secret", "x-plain": "1"}))
    assert [header.indexable for header in headers] == [False, True]
    assert list(encoder.header_table.dynamic_entries) == [(b"x-plain", b"1")]


def test_encode_can_be_built_on_add(package):
    class Backwards(package.Encoder):
        def encode(self, headers, huffman=True):
            return b"".join(self.add(header, False) for header in reversed(headers))

    assert Backwards().encode([(b":path", b"/"), (b":method", b"GET")]) == b"\x82\x84"


def test_autospec_sees_ordinary_methods(package):
    original = package.Decoder.decode
    with mock.patch.object(package.Decoder, "decode", autospec=True, side_effect=original) as spy:
        decoder = package.Decoder()
        assert decoder.decode(BLOCK) == FIELDS
    spy.assert_called_once_with(decoder, BLOCK)


@pytest.mark.parametrize(
    ("name", "error"),
    [
        ("max_header_list_size", "OversizedHeaderListError"),
        ("max_allowed_table_size", "InvalidTableSizeError"),
    ],
)
def test_a_limit_is_an_ordinary_attribute(package, name, error):
    computed = type("Computed", (package.Decoder,), {name: property(lambda _: 10, lambda *_: None)})
    declared, patched = type("Declared", (package.Decoder,), {name: 10})(), package.Decoder()
    delattr(declared, name)
    with mock.patch.object(patched, name, 10):
        for decoder in (computed(), declared, patched):
            with pytest.raises(getattr(package, error)):
                decoder.decode(BLOCK)
    assert getattr(patched, name) == getattr(package.Decoder(), name)


@pytest.mark.parametrize("limit", [float("inf"), 1e6, 10**400])
def test_a_limit_may_be_any_number(package, limit):
    decoder = package.Decoder(limit)
    decoder.max_allowed_table_size = limit
    assert (decoder.decode(BLOCK), decoder.max_header_list_size) == (FIELDS, limit)


def test_init_starts_afresh(package):
    encoder, decoder = package.Encoder(), package.Decoder()
    first = encoder.encode(HEADERS)
    decoder.decode(first)
    encoder.header_table_size = 100
    encoder.__init__()
    decoder.__init__()
    assert (encoder.header_table_size, encoder.encode(HEADERS)) == (4096, first)
    with pytest.raises(package.InvalidTableIndex):
        decoder.decode(b"\xbe")


def test_a_dict_subclass_gives_its_own_values(package):
    class Shouting(dict):
        def __getitem__(self, name):
            return super().__getitem__(name).upper()

    block = package.Encoder().encode(Shouting({"a": "x", ":method": "get"}))
    assert hpack.Decoder().decode(block) == [(":method", "GET"), ("a", "X")]


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_keeps_slots_and_shares_the_table_only_if_shallow(package, duplicate):
    decoder = type("Slotted", (package.Decoder,), {"__slots__": ("peer",)})()
    decoder.peer = "client"
    twin = duplicate(decoder)
    decoder.decode(BLOCK)
    assert twin.peer == "client"
    assert len(twin.header_table.dynamic_entries) == (duplicate is copy.copy)


def test_pickling_keeps_the_connection(package):
    encoder, decoder = package.Encoder(), package.Decoder()
    decoder.decode(encoder.encode([("a", "1"), ("b", "2")]))
    encoder.header_table_size = 100
    encoder, decoder = pickle.loads(pickle.dumps((encoder, decoder)))
    assert encoder.encode([("a", "1")]) == b"\x3f\x45\xbf"
    assert decoder.decode(b"\xbf") == [("a", "1")]


def test_a_table_that_is_held_stays_up_to_date(package):
    decoder = package.Decoder()
    table, entries = decoder.header_table, decoder.header_table.dynamic_entries
    decoder.decode(BLOCK)
    assert (list(entries), table.maxsize, table._current_size) == ([(b"a", b"1")], 100, 34)


def test_a_change_to_the_table_takes_effect(package):
    encoder, decoder = package.Encoder(), package.Decoder()
    decoder.decode(encoder.encode([("a", "1")]))
    for codec in (encoder, decoder):
        codec.header_table.add(b"b", b"2")
    assert encoder.encode([("a", "1"), ("b", "2")]) == b"\xbf\xbe"
    assert decoder.decode(b"\xbf\xbe") == [("a", "1"), ("b", "2")]


@pytest.mark.parametrize(
    "module", ["exceptions", "hpack", "huffman", "huffman_constants", "huffman_table", "table"]
)
def test_every_name_of_a_submodule_is_here_and_constants_are_equal(module):
    theirs, ours = (importlib.import_module(f"{name}.{module}") for name in ("hpack", "hpack_kit"))
    for name, item in vars(theirs).items():
        if name.isupper() and name != "TYPE_CHECKING":
            assert getattr(ours, name) == item, name
        elif name == "log" or (name[0] != "_" and "hpack" in getattr(item, "__module__", "")):
            assert hasattr(ours, name), name


def test_the_static_table_is_equal():
    for name in ("STATIC_TABLE", "STATIC_TABLE_LENGTH", "STATIC_TABLE_MAPPING"):
        ours, theirs = hpack_kit.table.HeaderTable, hpack.table.HeaderTable
        assert getattr(ours, name) == getattr(theirs, name)


def test_the_integer_helpers(package):
    assert package.hpack.encode_integer(1337, 5) == b"\x1f\x9a\x0a"
    assert package.hpack.decode_integer(b"\xff\x9a\x0a\x00", 5) == (1337, 3)
