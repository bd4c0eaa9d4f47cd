//! Blocked streams, and what the decoder stream changes (§2.1.2, §4.4).

use hpack_kit_qpack::{Encoder, ErrorCode, ErrorKind};

use crate::support::{Pair, instruction, numbered};

#[test]
fn no_more_streams_risk_blocking_than_the_peer_allows() {
    for limit in [0, 1, 3] {
        let mut pair = Pair::new(4096, limit);
        for number in 0..6 {
            let sent = pair.send(&[numbered(number)]);
            assert_eq!(sent.uses_table(), number < limit as usize);
        }
        assert_eq!(pair.encoder.blocked_streams(), limit as usize);
        pair.acknowledge();
        assert_eq!(pair.encoder.blocked_streams(), 0);
        assert_eq!(pair.send(&[numbered(5)]).len(), 3);
        assert_eq!(pair.encoder.blocked_streams(), 0);
    }
}

#[test]
fn a_stream_counts_once_however_many_sections_it_has() {
    let mut pair = Pair::new(4096, 2);
    for (number, stream) in [8, 8, 0, 8, 0].into_iter().enumerate() {
        assert!(pair.send_on(stream, &[numbered(number)]).uses_table());
    }
    assert!(!pair.send_on(4, &[numbered(0)]).uses_table());
    // Each acknowledgment is for the earliest section of its stream.
    for (stream, known, blocked) in [(8, 1, 2), (8, 2, 2), (0, 3, 2), (8, 4, 1), (0, 5, 0)] {
        pair.encoder.read_decoder_stream(&[0x80 | stream]).unwrap();
        assert_eq!(pair.encoder.known_received_count(), known);
        assert_eq!(pair.encoder.blocked_streams(), blocked);
    }
}

#[test]
fn an_increment_unblocks_the_streams_that_it_covers() {
    let mut pair = Pair::new(4096, 10);
    (0..3).for_each(|number| drop(pair.send(&[numbered(number)])));
    pair.encoder.read_decoder_stream(&[0x02]).unwrap();
    assert_eq!(pair.encoder.blocked_streams(), 1);
}

#[test]
fn a_cancellation_frees_its_stream_and_confirms_no_entry() {
    let mut pair = Pair::new(4096, 1);
    pair.send_on(4, &[numbered(0)]);
    pair.send_on(4, &[numbered(1)]);
    pair.encoder.read_decoder_stream(&[0x44]).unwrap();
    assert_eq!(pair.encoder.blocked_streams(), 0);
    assert_eq!(pair.encoder.known_received_count(), 0);
    let error = pair.encoder.read_decoder_stream(&[0x84]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnexpectedAcknowledgment);
}

#[test]
fn a_stream_that_was_cancelled_before_its_section_pins_nothing() {
    let mut pair = Pair::new(4096, 10);
    pair.exchange(&[numbered(0)]);
    pair.encoder.read_decoder_stream(&[0x4c, 0x44]).unwrap();
    for (stream, is_cancelled) in [(4, true), (8, false), (12, true), (16, false)] {
        let sent = pair.send_on(stream, &[numbered(0)]);
        assert_eq!(sent.uses_table(), !is_cancelled);
    }
}

#[test]
fn a_cancellation_counts_however_many_follow_it() {
    let mut pair = Pair::new(4096, 10);
    for stream in (0..1000).map(|number| 4 * number) {
        let cancellation = instruction(0x40, 6, stream);
        pair.encoder.read_decoder_stream(&cancellation).unwrap();
    }
    for stream in (0..1000).map(|number| 4 * number) {
        assert!(!pair.send_on(stream, &[numbered(0)]).uses_table());
    }
    let (next_request, first_push) = (4000, 15);
    assert!(pair.send_on(next_request, &[numbered(0)]).uses_table());
    assert!(pair.send_on(first_push, &[numbered(0)]).uses_table());
}

#[test]
fn a_cancellation_counts_if_it_overtakes_the_settings() {
    let mut encoder = hpack_kit_qpack::Encoder::new();
    encoder.read_decoder_stream(&[0x44]).unwrap();
    let mut pair = Pair::with(encoder, 4096, 10);
    assert!(!pair.send_on(4, &[numbered(0)]).uses_table());
    assert!(pair.send_on(8, &[numbered(0)]).uses_table());
}

#[test]
fn the_decoder_stream_may_be_cut_anywhere() {
    let streams = [0, 300, (1 << 62) - 4];
    let mut pair = Pair::new(4096, 10);
    for (number, stream) in streams.into_iter().enumerate() {
        pair.send_on(stream, &[numbered(number)]);
    }
    pair.send_on(1 << 40, &(3..80).map(numbered).collect::<Vec<_>>());
    let mut octets = streams.map(|stream| instruction(0x80, 7, stream)).concat();
    octets.extend([instruction(0x40, 6, 1 << 40), instruction(0, 6, 70)].concat());
    for len in 1..=octets.len() {
        let mut encoder = pair.encoder.clone();
        for piece in octets.chunks(len) {
            encoder.read_decoder_stream(piece).unwrap();
            encoder.read_decoder_stream(&[]).unwrap();
        }
        assert_eq!(encoder.known_received_count(), 73);
        assert_eq!(encoder.blocked_streams(), 0);
    }
}

#[test]
fn a_bad_instruction_is_a_final_decoder_stream_error() {
    use ErrorKind::{BadIncrement, IntegerOverflow, UnexpectedAcknowledgment};
    let endless = [&[0x01, 0xff][..], &[0x80; 12]].concat();
    let cases: [(&[u8], _, _, _); 6] = [
        (&[0x80, 0x80], UnexpectedAcknowledgment, 1, 0),
        // The section on this stream did not refer to the table.
        (&[0x84], UnexpectedAcknowledgment, 0, 4),
        (&[0x00], BadIncrement, 0, 0),
        (&[0x03], BadIncrement, 0, 3),
        (&[0x80, 0x48, 0x01], BadIncrement, 2, 1),
        (&endless, IntegerOverflow, 1, 127),
    ];
    for (octets, kind, offset, value) in cases {
        for len in [1, 3, octets.len()] {
            let mut pair = Pair::new(4096, 10);
            pair.send(&[numbered(0), numbered(1)]);
            pair.send(&[(":method", "GET")]);
            let read = |piece| pair.encoder.read_decoder_stream(piece);
            let error = octets.chunks(len).try_for_each(read).unwrap_err();
            assert_eq!(
                (error.kind(), error.offset(), error.value()),
                (kind, offset, Some(value))
            );
            assert_eq!(error.code(), ErrorCode::DecoderStreamError);
            let later = pair.encoder.read_decoder_stream(&[]).unwrap_err();
            assert!(error.is_fatal() && later.kind() == ErrorKind::Failed);
        }
    }
}

#[test]
fn an_error_names_its_cause_and_place() {
    let error = Encoder::new().read_decoder_stream(&[0x40, 0x88]);
    assert_eq!(
        error.unwrap_err().to_string(),
        "stream 8 has no section to acknowledge at offset 1 of the decoder stream"
    );
}
