//! What is refused, and what is left afterwards.

use hpack_kit::OwnedField;
use hpack_kit_drafts::ErrorKind::{self, *};

use crate::support::ALL;
use crate::support::Draft::{self, D01, D03, D06};

#[test]
fn each_fault_has_its_kind_offset_and_value_and_is_final() {
    let faults: &[(Draft, &str, ErrorKind, usize, u64)] = &[
        (D01, "80a6", BadIndex, 1, 38),
        (D03, "809e", BadIndex, 1, 30),
        (D03, "7f0000", BadIndex, 0, 30),
        (D03, "011e00", BadIndex, 0, 30),
        (D06, "bd", BadIndex, 0, 61),
        (D06, "7d00", BadIndex, 0, 61),
        (D01, "610261ff", BadUtf8, 3, 0xff),
        (D03, "6103eda080", BadUtf8, 2, 0xed),
        (D03, "6002614200", BadName, 3, 0x42),
        (D03, "60013a00", BadName, 0, 0),
        (D03, "600000", BadName, 0, 0),
        (D01, "61ffffffff07", Truncated, 0, 0x7fff_ffff),
        (D06, "8280", Truncated, 1, 1),
        (D03, "61808080808000", IntegerOverflow, 1, 0),
        (D06, "ffffffffff7f", IntegerOverflow, 0, 127 + (1 << 35) - 1),
        (D06, "8081", BadContextUpdate, 1, 0x81),
        (D06, "807f821f", SizeUpdateTooLarge, 0, 4097),
        (D06, "4181ff", BadHuffman, 2, 0xff),
        (D06, "4184fffff73f", BadHuffman, 2, 256),
    ];
    for &(draft, wire, kind, offset, value) in faults {
        let mut decoder = draft.decoder(4096);
        let error = decoder.decode(&hex::decode(wire).unwrap()).unwrap_err();
        assert_eq!(
            (error.kind(), error.offset(), error.value()),
            (kind, offset, Some(value)),
            "{wire}"
        );
        assert_eq!(decoder.decode(&[]).unwrap_err().kind(), Failed);
    }
}

#[test]
fn a_field_that_cannot_be_carried_leaves_the_encoder_as_it_was() {
    let good = OwnedField::new("a", "1");
    for (draft, bad, kind) in [
        (D01, OwnedField::new(b"\xff", "v"), BadUtf8),
        (D03, OwnedField::new("n", b"\xc0\x80"), BadUtf8),
        (D03, OwnedField::new("n m", "v"), BadName),
        (D03, OwnedField::new("", "v"), BadName),
    ] {
        let mut encoder = draft.encoder(4096);
        let error = encoder.encode(&[good.clone(), bad]).unwrap_err();
        assert_eq!((error.kind(), error.position()), (kind, 1));
        let fields = std::slice::from_ref(&good);
        assert_eq!(encoder.encode(fields), draft.encoder(4096).encode(fields));
    }
}

#[test]
fn an_index_toggled_without_end_delivers_no_more_than_the_limit() {
    let large = [OwnedField::new("a", "v".repeat(2500))];
    for draft in ALL {
        let (mut encoder, mut decoder) = (draft.encoder(4096), draft.decoder(4096));
        decoder.decode(&encoder.encode(&large).unwrap()).unwrap();
        let index = encoder.encode(&[]).unwrap();
        let toggled = decoder
            .decode(&index.repeat(20_000))
            .map_err(|error| error.kind());
        // In a working set the toggles cancel.
        assert_eq!(
            toggled,
            if draft == D01 {
                Ok(large.to_vec())
            } else {
                Err(ListTooLarge)
            }
        );
        assert_eq!(decoder.decode(&[]), Ok(large.to_vec()));
    }
}

#[test]
fn a_working_set_far_past_the_limit_keeps_its_references() {
    let mut decoder = D01.decoder(4096);
    let flood = [b"\x40\x01a\x011".repeat(20_000), b"\x40\x01b\x012".to_vec()].concat();
    assert_eq!(decoder.decode(&flood).unwrap_err().kind(), ListTooLarge);
    let carried = decoder.decode(&[]).unwrap();
    assert_eq!(carried, crate::support::sorted(&decoder.table().0));
    assert_eq!(carried.len(), 4096 / 34);
}
