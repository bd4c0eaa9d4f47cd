//! Blocked streams, and what the decoder writes to its stream.

use hpack_kit_qpack::{Decoder, ErrorKind, Status};

use crate::support::*;

#[track_caller]
fn block(decoder: &mut Decoder, stream_id: u64, index: u64) {
    let result = decoder.decode(stream_id, &referring_to(index, 4096), |_| panic!());
    assert_eq!(result, Ok(Status::Blocked));
}

#[test]
fn a_stream_resumes_when_its_entries_arrive() {
    let decoder = &mut decoder_with(4096, 3, 0);
    for (stream_id, index) in [(0, 2), (4, 0), (8, 1)] {
        block(decoder, stream_id, index);
    }
    assert_eq!((unblocked(decoder), decoder.blocked_streams()), (vec![], 3));
    add_entries(decoder, 2);
    assert_eq!(
        (unblocked(decoder), decoder.blocked_streams()),
        (vec![4, 8], 1)
    );
    assert_eq!(
        decode(decoder, 8, &referring_to(1, 4096)),
        list(&[("n", "1")])
    );
    add_entries(decoder, 1);
    assert_eq!(
        (unblocked(decoder), decoder.blocked_streams()),
        (vec![0], 0)
    );
}

#[test]
fn one_blocked_stream_too_many_is_an_error() {
    for limit in [0, 1, 100] {
        let decoder = &mut decoder_with(4096, limit, 0);
        // Asking again does not count twice.
        (0..2 * limit).for_each(|round| block(decoder, (round / 2).into(), 0));
        let error = status(decoder, 1000, &referring_to(0, 4096)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooManyBlockedStreams);
        assert_eq!(
            (u64::from(error.code()), error.value()),
            (0x200, Some(limit.into()))
        );
    }
}

#[test]
fn a_stream_stops_counting_once_its_entries_arrive_or_it_is_cancelled() {
    let decoder = &mut decoder_with(4096, 1, 0);
    block(decoder, 0, 0);
    add_entries(decoder, 1);
    block(decoder, 4, 1);
    decoder.cancel_stream(4).unwrap();
    block(decoder, 8, 1);
    add_entries(decoder, 1);
    assert_eq!(unblocked(decoder), [0, 8]);
}

#[test]
fn a_stream_that_is_decoded_or_cancelled_first_is_not_named() {
    let decoder = &mut decoder_with(4096, 3, 0);
    [0, 4, 8].into_iter().for_each(|id| block(decoder, id, 0));
    add_entries(decoder, 1);
    decode(decoder, 0, &referring_to(0, 4096));
    decoder.cancel_stream(8).unwrap();
    assert_eq!(unblocked(decoder), [4]);
}

#[test]
fn a_section_goes_on_from_the_fragment_that_blocked() {
    // A count of 255 and a Base of 55, each in two octets.
    let section = hex("ff01 ff48 1f b801");
    for pieces in every_cut(&section) {
        let (mut decoder, mut fields, mut blocks) = (decoder_with(8192, 1, 254), Vec::new(), 0);
        for piece in pieces {
            let mut feed = |decoder: &mut Decoder| {
                decoder.decode_fragment(4, piece, |field| fields.push(field.value().to_vec()))
            };
            if feed(&mut decoder) == Ok(Status::Blocked) {
                assert_eq!(feed(&mut decoder), Ok(Status::Blocked));
                add_entries(&mut decoder, 1);
                assert_eq!(unblocked(&mut decoder), [4]);
                assert_eq!(feed(&mut decoder), Ok(Status::Read));
                blocks += 1;
            }
        }
        assert_eq!(status(&mut decoder, 4, &[]), Ok(Status::Read));
        assert_eq!((blocks, fields), (1, vec![b"254".to_vec()]));
    }
}

#[test]
fn each_section_that_refers_to_the_table_is_acknowledged_once_it_ends() {
    let decoder = &mut decoder_with(4096, 1, 1);
    decode(decoder, 0, &[0, 0, 0xd1]);
    decode(decoder, 4, &referring_to(0, 4096));
    decode(decoder, 4, &referring_to(0, 4096));
    block(decoder, 8, 1);
    let _ = decoder.decode_fragment(12, &referring_to(0, 4096), |_| {});
    assert_eq!(written(decoder), [0x84, 0x84]);
    decode(decoder, 12, &[]);
    assert_eq!(written(decoder), [0x8c]);
}

#[test]
fn one_increment_covers_what_acknowledgments_do_not() {
    let decoder = &mut decoder_with(4096, 0, 5);
    decode(decoder, 4, &referring_to(2, 4096));
    decoder.cancel_stream(12).unwrap();
    decode(decoder, 8, &referring_to(0, 4096));
    assert_eq!(written(decoder), [0x84, 0x4c, 0x88, 0x02]);
    assert_eq!(written(decoder), b"");
    add_entries(decoder, 64);
    assert_eq!(written(decoder), [0x3f, 0x01]);
}

#[test]
fn a_cancelled_stream_loses_its_unfinished_section() {
    for (max_capacity, cancellation) in [(4096, &[0x44][..]), (0, &[])] {
        let decoder = &mut Decoder::new(max_capacity, 0);
        let _ = decoder.decode_fragment(4, &[0, 0, 0x51, 0x05, b'/'], |_| {});
        decoder.cancel_stream(4).unwrap();
        assert_eq!(written(decoder), cancellation);
        assert_eq!(status(decoder, 4, &[0, 0]), Ok(Status::Read));
    }
}

#[test]
fn a_list_over_the_limit_is_acknowledged_once_and_the_stream_goes_on() {
    // Three fields of 34 octets, and an index that would be an error if it were read.
    let section = hex("0200 80 80 80 bf00");
    for pieces in every_cut(&section) {
        let decoder = &mut decoder_with(4096, 0, 1);
        decoder.set_max_list_size(68);
        let (fields, result) = decode_pieces(decoder, 4, &pieces);
        let error = result.unwrap_err();
        assert_eq!(fields, list(&[("n", "0"); 2]));
        assert_eq!(
            (error.kind(), error.is_fatal()),
            (ErrorKind::ListTooLarge, false)
        );
        assert_eq!((error.offset(), error.value()), (4, Some(102)));
        assert_eq!((written(decoder), decoder.failure()), (vec![0x84], None));
        assert_eq!(decode(decoder, 4, &section[..4]).len(), 2);
    }
}
