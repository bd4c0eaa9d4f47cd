//! Valid input, cut at every octet.

use hpack_kit_qpack::{Decoder, Status};

use crate::support::*;

const LONG: usize = 200;

/// Every instruction, with both kinds of string and with integers of more than one octet.
pub(crate) fn every_instruction() -> Vec<u8> {
    [
        set_capacity(4096),
        [coded(0x40, 5, "x".repeat(LONG)), raw(0, 7, "first")].concat(),
        [integer(0xc0, 6, 95), coded(0, 7, "agent".repeat(LONG / 5))].concat(),
        insert("", ""),
        [integer(0x80, 6, 1), raw(0, 7, "a".repeat(LONG))].concat(),
        vec![0x01; 70],
        set_capacity(4000),
    ]
    .concat()
}

/// Every field line, for a decoder that has read [`every_instruction`]. The Base is 72.
pub(crate) fn every_line() -> Vec<u8> {
    [
        hex("4b81 d1 ff23 80 11"),
        [integer(0x50, 4, 95), coded(0, 7, "example/1.0")].concat(),
        [integer(0x60, 4, 20), raw(0, 7, "b".repeat(LONG))].concat(),
        [integer(0x08, 3, 1), coded(0, 7, "c".repeat(LONG))].concat(),
        [coded(0x20, 3, "x-spelled-name"), raw(0, 7, "")].concat(),
        [raw(0x30, 3, "x"), coded(0, 7, "é")].concat(),
    ]
    .concat()
}

pub(crate) fn filled_decoder() -> Decoder {
    let mut decoder = Decoder::new(4096, 0);
    decoder.read_encoder_stream(&every_instruction()).unwrap();
    decoder
}

#[test]
fn the_encoder_stream_survives_any_cut() {
    let (instructions, whole) = (every_instruction(), filled_decoder());
    assert_eq!((whole.insert_count(), whole.table().len()), (74, 28));
    for pieces in every_cut(&instructions) {
        let mut decoder = Decoder::new(4096, 0);
        for piece in pieces {
            decoder.read_encoder_stream(piece).unwrap();
        }
        assert_eq!(
            (entries(&decoder), decoder.insert_count()),
            (entries(&whole), 74)
        );
    }
}

#[test]
fn every_field_line_survives_any_cut() {
    let (section, decoder) = (every_line(), &mut filled_decoder());
    let whole = decode(decoder, 4, &section);
    assert_eq!((whole.len(), written(decoder)), (9, vec![0x84]));
    for pieces in every_cut(&section) {
        assert_eq!(
            decode_pieces(decoder, 4, &pieces),
            (whole.clone(), Ok(Status::Read))
        );
        assert_eq!(written(decoder), [0x84]);
    }
}

#[test]
fn streams_interleave_with_each_other_and_with_insertions() {
    let (section, decoder) = (every_line(), &mut filled_decoder());
    let whole = decode(decoder, 0, &section);
    let mut streams = [1, 2, 7].map(|len| (len as u64, section.chunks(len), Vec::new()));
    let insertion = insert("new", "entry");
    for round in 0..section.len() {
        for (id, pieces, fields) in &mut streams {
            let piece = pieces.next().unwrap_or_default();
            let result = decoder.decode_fragment(*id, piece, |field| fields.push(field.into()));
            assert_eq!(result, Ok(Status::Read));
        }
        let octet = insertion.get(round..round + 1).unwrap_or_default();
        decoder.read_encoder_stream(octet).unwrap();
    }
    assert_eq!(decoder.insert_count(), 75);
    for (id, _, fields) in streams {
        assert_eq!((decode(decoder, id, &[]), &whole), (vec![], &fields));
    }
}
