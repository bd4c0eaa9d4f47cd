//! Checks the nghttp3 wrapper against known octets, since other tests rely on it.

use hpack_kit::{Indexing, OwnedField};
use hpack_kit_testkit::nghttp3::{Buffers, Decoder, Encoder};
use hpack_kit_testkit::qpack::{Decode, Encode, Settings, Status};

const SETTINGS: Settings = Settings {
    max_table_capacity: 200,
    blocked_streams: 1,
};

#[test]
fn fields_marks_and_all_three_streams_cross_the_wrapper() {
    let fields = [
        OwnedField::new(":authority", "a"),
        OwnedField::new("b", "").with_indexing(Indexing::NeverIndex),
    ];
    let (mut encoder, mut buffers) = (Encoder::awaiting(SETTINGS), Buffers::default());
    encoder.apply_settings(SETTINGS).unwrap();
    let encoded = encoder
        .encode(4, &Encoder::list(&fields), &mut buffers)
        .unwrap();
    let section = encoded.section.concat();
    assert_eq!(encoded.instructions, b"\x3f\xa9\x01\xc0\x01a");
    assert_eq!(section, b"\x02\x80\x10\x31b\x00");
    assert_eq!(encoder.blocked_streams(), 1);

    let (mut decoder, mut stream) = (Decoder::new(SETTINGS), Decoder::stream(4));
    let mut decoded = Vec::new();
    let mut decode = |decoder: &mut Decoder| {
        let status = decoder.decode(&mut stream, &section, true, |field| {
            decoded.push(OwnedField::from(field));
        });
        status.unwrap()
    };
    assert_eq!(decode(&mut decoder), Status::Blocked);
    assert_eq!(decoder.next_unblocked(), None);
    decoder.read_encoder_stream(encoded.instructions).unwrap();
    assert_eq!(decoder.next_unblocked(), Some(4));
    assert_eq!(decode(&mut decoder), Status::Read);
    assert_eq!(decoded, fields);

    let mut feedback = Vec::new();
    decoder.cancel_stream(8).unwrap();
    decoder.write_decoder_stream(&mut feedback);
    assert_eq!(feedback, b"\x84\x48");
    encoder.read_decoder_stream(&feedback).unwrap();
    assert_eq!(encoder.blocked_streams(), 0);
}

#[test]
fn bad_octets_are_errors() {
    let section = Decoder::new(SETTINGS).decode(&mut Decoder::stream(0), b"\0\0\x80", true, |_| {});
    let instruction = Decoder::new(SETTINGS).read_encoder_stream(b"\x00");
    let feedback = Encoder::awaiting(SETTINGS).read_decoder_stream(b"\x01");
    for (outcome, cause) in [
        (section.map(drop), "DECOMPRESSION_FAILED"),
        (instruction, "ENCODER_STREAM"),
        (feedback, "DECODER_STREAM"),
    ] {
        let error = outcome.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
