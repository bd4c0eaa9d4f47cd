"""Each package reads what the other writes."""

import hpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hpack_kit

names = st.sampled_from([b":path", b"accept", b"x-a", b"x-b"]) | st.binary(max_size=8)
values = (
    st.sampled_from([b"", b"/", b"v" * 90]) | st.binary(max_size=200) | st.text().map(str.encode)
)
fields = st.lists(st.tuples(names, values, st.booleans()), max_size=10)
blocks = st.lists(st.tuples(fields, st.booleans(), st.none() | st.integers(0, 8192)), max_size=10)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


@pytest.mark.parametrize(("writer", "reader"), [(hpack, hpack_kit), (hpack_kit, hpack)])
@seeded
@given(blocks=blocks)
def test_one_reads_the_other(writer, reader, blocks):
    encoder, decoder = writer.Encoder(), reader.Decoder()
    decoder.max_allowed_table_size = 8192
    for headers, huffman, table_size in blocks:
        if table_size is not None:
            encoder.header_table_size = table_size
        decoded = decoder.decode(encoder.encode(headers, huffman=huffman), raw=True)
        assert decoded == [(name, value) for name, value, _ in headers]
        assert decoder.header_table_size == encoder.header_table_size
        if writer is hpack_kit:
            for header, (_, _, sensitive) in zip(decoded, headers, strict=True):
                assert not (sensitive and header.indexable)


def outcome(package, block):
    try:
        return [(header, header.indexable) for header in package.Decoder().decode(block)]
    except package.HPACKDecodingError:
        return None


@seeded
@given(block=st.binary(max_size=12))
def test_both_accept_and_refuse_the_same_octets(block):
    assert outcome(hpack_kit, block) == outcome(hpack, block)
