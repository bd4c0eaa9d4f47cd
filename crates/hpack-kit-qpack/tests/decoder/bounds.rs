//! Memory, for ordinary peers and for those that flood or stall a stream (§7.3, §7.4).

use hpack_kit_qpack::{Decoder, ErrorCode, ErrorKind, Status};
use hpack_kit_testkit::counting::{allocations_in, bytes_allocated_in, bytes_held_by};

use crate::fragments::{every_line, filled_decoder};
use crate::support::*;

/// The most that a decoder with a table of 4,096 octets holds between sections.
const MOST_HELD: usize = 5900;

#[test]
fn without_a_table_nothing_is_allocated() {
    let value = coded(0, 7, "a".repeat(6500));
    let section = [
        &hex("0000 d1 5101 2f")[..],
        &coded(0x20, 3, "x-name"),
        &value,
    ]
    .concat();
    let allocations = allocations_in(|| {
        let (mut decoder, mut out, mut count) = (Decoder::default(), Vec::new(), 0);
        decoder.read_encoder_stream(&[0x20]).unwrap();
        assert_eq!(
            decoder.decode(0, &section, |_| count += 1),
            Ok(Status::Read)
        );
        decoder.cancel_stream(4).unwrap();
        decoder.write_decoder_stream(&mut out);
        assert_eq!((count, decoder.next_unblocked()), (3, None));
    });
    assert_eq!(allocations, 0);
}

#[test]
fn a_used_decoder_allocates_nothing_more() {
    let (mut decoder, section, mut out) = (filled_decoder(), every_line(), Vec::new());
    let mut exchange = |decoder: &mut Decoder| {
        assert_eq!(status(decoder, 4, &section), Ok(Status::Read));
        out.clear();
        decoder.write_decoder_stream(&mut out);
    };
    exchange(&mut decoder);
    let allocations = allocations_in(|| {
        (0..100).for_each(|_| exchange(&mut decoder));
        decoder.read_encoder_stream(&[0x01; 1000]).unwrap();
    });
    assert_eq!(allocations, 0);
}

#[test]
fn memory_follows_what_arrives_and_not_what_is_announced() {
    const HUGE: u64 = 1 << 31;
    let instructions = [
        set_capacity(HUGE),
        insert("a", "1"),
        integer(0x40, 5, HUGE / 2),
    ]
    .concat();
    let section = [vec![0, 0, 0x51], integer(0x80, 7, HUGE)].concat();
    let allocated = bytes_allocated_in(|| {
        let mut decoder = Decoder::new(u32::MAX, u32::MAX);
        decoder.set_max_list_size(u32::MAX);
        decoder.read_encoder_stream(&instructions).unwrap();
        decoder.read_encoder_stream(b"some of it").unwrap();
        assert_eq!(
            decoder.decode_fragment(0, &section, |_| {}),
            Ok(Status::Read)
        );
    });
    assert!(allocated < 4096, "{allocated}");
}

#[test]
fn a_string_past_the_list_limit_is_refused_by_its_length_and_not_kept() {
    let (mut decoder, filler) = (Decoder::default(), vec![0; 100_000]);
    let start = [vec![0, 0, 0x51], integer(0x80, 7, 1 << 61)].concat();
    let allocated = bytes_allocated_in(|| {
        for piece in [&start, &filler, &filler] {
            let error = decoder.decode_fragment(0, piece, |_| {}).unwrap_err();
            assert_eq!(
                (error.kind(), error.value()),
                (ErrorKind::ListTooLarge, Some((1 << 59) + 32))
            );
        }
    });
    assert!(allocated < 2048, "{allocated}");
    assert!(!status(&mut decoder, 0, &[]).unwrap_err().is_fatal());
    assert_eq!(bytes_held_by(decoder), size_of::<Decoder>());
}

#[test]
fn the_longest_codes_are_not_refused_by_their_length() {
    let text = [b'\n'; 4096 - 32]; // 30 bits each.
    let decoder = &mut decoder_with(4096, 0, 0);
    decoder.set_max_list_size(4096);
    let value = coded(0, 7, text);
    decoder
        .read_encoder_stream(&[&[0x40], &value[..]].concat())
        .unwrap();
    assert_eq!(
        decode(decoder, 0, &[&[0, 0, 0x20], &value[..]].concat()),
        entries(decoder)
    );
}

/// Work on a cut string would allocate, or take minutes, if it were repeated for each octet.
#[test]
fn long_strings_in_single_octets_are_decoded_once() {
    const LEN: usize = 100_000;
    let item = [
        coded(0x20, 3, "n".repeat(LEN)),
        coded(0, 7, "v".repeat(LEN)),
    ]
    .concat();
    let insertion = [
        coded(0x40, 5, "n".repeat(LEN)),
        coded(0, 7, "v".repeat(LEN)),
    ]
    .concat();
    let (mut decoder, mut count) = (decoder_with(1 << 20, 0, 0), 0);
    let allocated = bytes_allocated_in(|| {
        for octet in [0, 0].iter().chain(&item) {
            let _ = decoder.decode_fragment(0, &[*octet], |_| count += 1);
        }
        for octet in insertion.chunks(1) {
            decoder.read_encoder_stream(octet).unwrap();
        }
    });
    assert_eq!((count, decoder.insert_count()), (1, 1));
    assert!(allocated < 30 * LEN, "{allocated}");
}

#[test]
fn a_flood_on_the_encoder_stream_holds_no_more_than_the_table() {
    let resizing = [set_capacity(0), set_capacity(4096), insert("a", "1")].concat();
    for (entry_len, flood) in [
        (0, vec![0]),
        (1300, vec![0]),
        (4064, vec![0]),
        (4064, vec![0x80, 0]),
        (0, resizing),
    ] {
        let mut decoder = decoder_with(4096, 0, 0);
        decoder
            .read_encoder_stream(&insert(&"n".repeat(entry_len), ""))
            .unwrap();
        let flood = flood.repeat(10_000);
        let allocated = bytes_allocated_in(|| decoder.read_encoder_stream(&flood).unwrap());
        assert!(allocated < 2 * MOST_HELD, "{allocated}");
        assert_eq!(written(&mut decoder), integer(0, 6, 10_001));
        assert!(bytes_held_by(decoder) <= MOST_HELD);
    }
}

#[test]
fn the_most_octets_and_the_most_entries_stay_within_the_bound() {
    let mut decoder = decoder_with(4096, 0, 0);
    let instructions = [insert(&"n".repeat(4064), ""), insert("", ""), vec![0; 1000]].concat();
    decoder.read_encoder_stream(&instructions).unwrap();
    (0..200).for_each(|_| decoder.cancel_stream(0).unwrap());
    written(&mut decoder);
    assert!((4096..=MOST_HELD).contains(&bytes_held_by(decoder)));
}

#[test]
fn a_lower_capacity_gives_memory_back() {
    let mut decoder = decoder_with(1 << 20, 0, 20_000);
    decoder.read_encoder_stream(&set_capacity(4096)).unwrap();
    assert!(bytes_held_by(decoder) <= MOST_HELD);
}

#[test]
fn a_blocked_stream_holds_none_of_its_section() {
    let section = [referring_to(0, 4096), vec![0xd1; 100_000]].concat();
    let mut decoder = decoder_with(4096, 1000, 0);
    for stream_id in 0..1000 {
        assert_eq!(
            status(&mut decoder, stream_id, &section),
            Ok(Status::Blocked)
        );
    }
    let mut emptied = decoder.clone();
    assert!(bytes_held_by(decoder) < 1000 * 300);
    (0..1000).for_each(|stream_id| emptied.cancel_stream(stream_id).unwrap());
    written(&mut emptied);
    assert_eq!(bytes_held_by(emptied), size_of::<Decoder>());
}

#[test]
fn a_decoder_stream_that_never_drains_ends_the_connection() {
    type Owe = fn(&mut Decoder, u64) -> Result<(), hpack_kit_qpack::Error>;
    let owe: [Owe; 2] = [Decoder::cancel_stream, |decoder, stream_id| {
        decoder.decode(stream_id, &[2, 0, 0x80], |_| {}).map(drop)
    }];
    for owe in owe {
        let mut decoder = decoder_with(4096, 0, 1);
        (0..50_000).for_each(|number| owe(&mut decoder, 4 * number).unwrap());
        let result = (50_000..100_000).try_for_each(|number| owe(&mut decoder, 4 * number));
        let error = result.unwrap_err();
        assert_eq!(decoder.failure(), Some(error));
        assert_eq!(owe(&mut decoder, 0).unwrap_err().kind(), ErrorKind::Failed);
        assert_eq!(
            (error.kind(), error.code()),
            (ErrorKind::DecoderStreamBacklog, ErrorCode::ExcessiveLoad)
        );
        assert!(bytes_held_by(decoder) < 260 * 1024);
    }
}
