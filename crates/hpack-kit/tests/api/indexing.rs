//! The form of each field and of its strings, and what keeps secrets out of sight.

use hpack_kit::{Decoder, Encoder, Field, HuffmanMode, Indexing, OwnedField};

use crate::support::{decode_fragments, encode, octets, owned};

fn encoder(mode: HuffmanMode) -> Encoder {
    let mut encoder = Encoder::new();
    encoder.set_huffman_mode(mode);
    encoder
}

fn arrives_never_indexed(field: Field<'_>) -> bool {
    let block = encode(&mut Encoder::new(), [field]);
    Decoder::new().decode_to_vec(&block).unwrap()[0].is_never_indexed()
}

#[test]
fn every_kind_of_input_appends_the_same_block() {
    let mut wire = vec![0xff];
    let mut encoder = Encoder::new();
    encoder.encode([(":method", "GET")], &mut wire);
    encoder.encode([(&b":method"[..], &b"GET"[..])], &mut wire);
    encoder.encode(vec![(String::from(":method"), b"GET".to_vec())], &mut wire);
    encoder.encode([Field::new(":method", "GET")], &mut wire);
    encoder.encode(owned(&[(":method", "GET")]).iter(), &mut wire);
    encoder.begin_block(&mut wire).push((":method", "GET"));
    assert_eq!(wire, octets("ff 82 82 82 82 82 82"));
}

#[test]
fn the_caller_chooses_the_form() {
    for (indexing, twice, table_len) in [
        (Indexing::Auto, "40 0161 0162  be", 1),
        (Indexing::Index, "40 0161 0162  be", 1),
        (Indexing::DoNotIndex, "00 0161 0162  00 0161 0162", 0),
        (Indexing::NeverIndex, "10 0161 0162  10 0161 0162", 0),
    ] {
        let mut encoder = encoder(HuffmanMode::Never);
        let field = Field::new("a", "b").with_indexing(indexing);
        assert_eq!(encode(&mut encoder, [field, field]), octets(twice));
        assert_eq!(encoder.table().len(), table_len);
    }
}

#[test]
fn a_never_indexed_mark_survives_a_proxy() {
    let (mut decoder, mut encoder) = (Decoder::new(), encoder(HuffmanMode::Never));
    let incoming = octets("12 03474554  82");

    let mut borrowed = Vec::new();
    {
        let mut block = encoder.begin_block(&mut borrowed);
        decoder
            .decode(&incoming, |field| block.push(field))
            .unwrap();
    }
    assert_eq!(borrowed, incoming);

    let copied = decoder.decode_to_vec(&incoming).unwrap();
    assert_eq!(encode(&mut encoder, copied), incoming);
}

#[test]
fn a_never_indexed_block_does_not_show_whether_the_value_is_in_the_table() {
    let secret = Field::new("x-token", "right").with_indexing(Indexing::NeverIndex);
    for guess in ["right", "wrong"] {
        let mut encoder = encoder(HuffmanMode::Never);
        encode(
            &mut encoder,
            [Field::new("x-token", guess).with_indexing(Indexing::Index)],
        );
        assert_eq!(encode(&mut encoder, [secret]), octets("1f2f 057269676874"));
        assert_eq!(encoder.table().len(), 1);
    }
}

#[test]
fn credentials_and_short_cookies_are_never_indexed_by_default() {
    let long = "x".repeat(100);
    for (name, length, expected) in [
        ("authorization", 100, true),
        ("authorization", 0, true),
        ("proxy-authorization", 100, true),
        ("cookie", 19, true),
        ("cookie", 20, false),
        ("user-agent", 5, false),
    ] {
        let field = Field::new(name, &long[..length]);
        assert_eq!(
            arrives_never_indexed(field),
            expected,
            "{name} of {length} octets"
        );
    }
}

#[test]
fn an_explicit_index_overrides_the_default() {
    let field = Field::new("authorization", "Bearer x");
    assert!(!arrives_never_indexed(field.with_indexing(Indexing::Index)));
}

#[test]
fn huffman_modes() {
    // The code of "aaaa" is shorter than the text, of "&&" as long, and of "{" longer.
    let fields = ["aaaa", "&&", "{", ""]
        .map(|path| Field::new(":path", path).with_indexing(Indexing::DoNotIndex));
    let when_shorter = "04 8318c63f  04 022626  04 017b  04 00";
    assert_eq!(encode(&mut Encoder::new(), fields), octets(when_shorter));
    for (mode, block) in [
        (HuffmanMode::WhenShorter, when_shorter),
        (
            HuffmanMode::Always,
            "04 8318c63f  04 82f8f8  04 82fffd  04 80",
        ),
        (
            HuffmanMode::Never,
            "04 0461616161  04 022626  04 017b  04 00",
        ),
    ] {
        assert_eq!(
            encode(&mut encoder(mode), fields),
            octets(block),
            "{mode:?}"
        );
    }
}

#[test]
fn debug_output_hides_never_indexed_values() {
    let secret = Field::new("x-token", "hunter2").with_indexing(Indexing::NeverIndex);
    for mode in [HuffmanMode::Always, HuffmanMode::Never] {
        let (mut encoder, mut decoder) = (encoder(mode), Decoder::new());
        let block = encode(&mut encoder, [secret]);
        let (decoded, _) = decode_fragments(&mut decoder, block.chunks(1));
        // Stop short of the end, so that the decoder has to hold most of the value.
        decoder
            .decode_fragment(&block[..block.len() - 1], |_| ())
            .unwrap();
        let shown = format!(
            "{secret:?} {:?} {decoded:?} {encoder:?} {decoder:?}",
            OwnedField::from(secret)
        );
        assert!(shown.contains("x-token"), "{shown}");
        assert!(
            !shown.contains("hunt") && !shown.contains("104, 117, 110"),
            "{shown}"
        );
    }
    assert!(format!("{:?}", Field::new("x-token", "hunter2")).contains("hunter2"));
}
