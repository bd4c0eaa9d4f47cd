"""Each package reads what the other writes, and understands the other's objects."""

import hpack
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import hpack_kit

names = st.sampled_from([b":path", b"accept", b"x-a", b"x-b"]) | st.binary(max_size=8)
values = (
    st.sampled_from([b"", b"/", b"v" * 90]) | st.binary(max_size=200) | st.text().map(str.encode)
)
fields = st.lists(st.tuples(names, values, st.booleans()), max_size=10)
sizes = st.none() | st.integers(0, 200) | st.integers(0, 8192)
# How a block is handled: by the engine, with the table read first, or step by step.
paths = st.sampled_from(["engine", "engine", "engine", "table", "steps"])
blocks = st.lists(st.tuples(fields, st.booleans(), sizes, paths), max_size=10)
seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.too_slow],
)


def take_path(codec, path):
    step = "_encode_indexed" if hasattr(codec, "encode") else "_decode_indexed"
    vars(codec).pop(step, None)
    if path == "steps":
        setattr(codec, step, getattr(codec, step))


@pytest.mark.parametrize(("writer", "reader"), [(hpack, hpack_kit), (hpack_kit, hpack)])
@seeded
@given(blocks=blocks)
def test_one_reads_the_other(writer, reader, blocks):
    encoder, decoder = writer.Encoder(), reader.Decoder()
    decoder.max_allowed_table_size = 8192
    for headers, huffman, table_size, path in blocks:
        take_path(encoder, path)
        take_path(decoder, path)
        if table_size is not None:
            encoder.header_table_size = table_size
        decoded = decoder.decode(encoder.encode(headers, huffman=huffman), raw=True)
        assert decoded == [(name, value) for name, value, _ in headers]
        assert decoder.header_table_size == encoder.header_table_size
        if path == "table":
            assert decoder.header_table.dynamic_entries == encoder.header_table.dynamic_entries
        if writer is hpack_kit:
            for header, (_, _, sensitive) in zip(decoded, headers, strict=True):
                assert not (sensitive and header.indexable)


def outcome(package, block, path):
    decoder = package.Decoder()
    take_path(decoder, path)
    try:
        return [(header, header.indexable) for header in decoder.decode(block)]
    except hpack.HPACKDecodingError:
        return None


@pytest.mark.parametrize("path", ["engine", "steps"])
@seeded
@given(block=st.binary(max_size=12))
def test_both_accept_and_refuse_the_same_octets(path, block):
    assert outcome(hpack_kit, block, path) == outcome(hpack, block, path)


def test_a_long_connection_never_gets_the_object_of_an_evicted_entry():
    encoder, decoder = hpack.Encoder(), hpack_kit.Decoder()
    encoder.header_table_size = decoder.max_allowed_table_size = 20_000
    for number in range(1500):
        headers = [(f"x-{n % 700}", str(n)) for n in (number, number - 256, number - 1)]
        assert decoder.decode(encoder.encode(headers, huffman=False)) == headers


TOGETHER = """
import h2.config, h2.connection, h2.exceptions, pickle

for name in hpack.__all__:
    assert name in ("Encoder", "Decoder") or issubclass(getattr(hpack_kit, name), getattr(hpack, name))
assert type(hpack.struct.__loader__) is type(hpack.hpack.__loader__)
assert pickle.loads(pickle.dumps(secret)) == secret
assert hpack.Encoder().encode([secret], huffman=False) == b"\\x10\\x01k\\x01v"

client = h2.connection.H2Connection()
client.initiate_connection()
server = h2.connection.H2Connection(h2.config.H2Configuration(client_side=False))
server.decoder = hpack_kit.Decoder()
client.send_headers(1, [(":method", "CONNECT"), (":authority", "a"), secret])
assert not server.receive_data(client.data_to_send())[-1].headers[-1].indexable
try:
    server.receive_data(bytes.fromhex("000001 01 04 00000003 ff"))
except h2.exceptions.ProtocolError as error:
    print(type(error.__cause__).__module__)
"""
MAKE_SECRET = "import hpack_kit; secret = hpack_kit.NeverIndexedHeaderTuple('k', 'v')\n"


@pytest.mark.parametrize("start", [f"import hpack\n{MAKE_SECRET}", f"{MAKE_SECRET}import hpack\n"])
def test_hpack_and_h2_know_our_marks_and_exceptions_in_either_import_order(python, start):
    result = python("-c", start + TOGETHER)
    assert result.stdout == "hpack_kit.exceptions\n", result.stderr
