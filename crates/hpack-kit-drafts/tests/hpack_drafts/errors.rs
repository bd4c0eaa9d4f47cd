//! What is refused, and what is left afterwards.

use hpack_kit::OwnedField;
use hpack_kit_drafts::ErrorKind::{self, *};
use hpack_kit_stories::codec::Format::{self, Draft01, Draft03, Draft06};

use crate::support::{ALL, decode, encode, setup, sorted};

#[test]
fn each_fault_has_its_kind_offset_and_value_and_is_final() {
    let faults: &[(Format, &str, ErrorKind, usize, u64)] = &[
        (Draft01, "80a6", BadIndex, 1, 38),
        (Draft03, "809e", BadIndex, 1, 30),
        (Draft03, "7f0000", BadIndex, 0, 30),
        (Draft03, "011e00", BadIndex, 0, 30),
        (Draft06, "bd", BadIndex, 0, 61),
        (Draft06, "7d00", BadIndex, 0, 61),
        (Draft01, "610261ff", BadUtf8, 3, 0xff),
        (Draft03, "6103eda080", BadUtf8, 2, 0xed),
        (Draft03, "6002614200", BadName, 3, 0x42),
        (Draft03, "60013a00", BadName, 0, 0),
        (Draft03, "600000", BadName, 0, 0),
        (Draft01, "61ffffffff07", Truncated, 0, 0x7fff_ffff),
        (Draft06, "8280", Truncated, 1, 1),
        (Draft03, "61808080808000", IntegerOverflow, 1, 0),
        (
            Draft06,
            "ffffffffff7f",
            IntegerOverflow,
            0,
            127 + (1 << 35) - 1,
        ),
        (Draft06, "8081", BadContextUpdate, 1, 0x81),
        (Draft06, "807f821f", SizeUpdateTooLarge, 0, 4097),
        (Draft06, "4181ff", BadHuffman, 2, 0xff),
        (Draft06, "4184fffff73f", BadHuffman, 2, 256),
    ];
    for &(draft, wire, kind, offset, value) in faults {
        let mut decoder = setup(draft, 4096).decoder();
        let error = decode(&mut decoder, &hex::decode(wire).unwrap()).unwrap_err();
        assert_eq!(
            (error.kind(), error.offset(), error.value()),
            (kind, offset, Some(value)),
            "{wire}"
        );
        assert_eq!(decode(&mut decoder, &[]).unwrap_err().kind(), Failed);
    }
}

#[test]
fn a_field_that_cannot_be_carried_leaves_the_encoder_as_it_was() {
    let good = OwnedField::new("a", "1");
    for (draft, bad, kind) in [
        (Draft01, OwnedField::new(b"\xff", "v"), BadUtf8),
        (Draft03, OwnedField::new("n", b"\xc0\x80"), BadUtf8),
        (Draft03, OwnedField::new("n m", "v"), BadName),
        (Draft03, OwnedField::new("", "v"), BadName),
    ] {
        let mut encoder = setup(draft, 4096).encoder();
        let error = encode(&mut encoder, &[good.clone(), bad]).unwrap_err();
        assert_eq!((error.kind(), error.position()), (kind, 1));
        let fields = std::slice::from_ref(&good);
        assert_eq!(
            encode(&mut encoder, fields),
            encode(&mut setup(draft, 4096).encoder(), fields)
        );
    }
}

#[test]
fn an_index_toggled_without_end_delivers_no_more_than_the_limit() {
    let large = [OwnedField::new("a", "v".repeat(2500))];
    for draft in ALL {
        let (mut encoder, mut decoder) =
            (setup(draft, 4096).encoder(), setup(draft, 4096).decoder());
        decode(&mut decoder, &encode(&mut encoder, &large).unwrap()).unwrap();
        let index = encode(&mut encoder, &[]).unwrap();
        let toggled = decode(&mut decoder, &index.repeat(20_000)).map_err(|error| error.kind());
        // In a working set the toggles cancel.
        assert_eq!(
            toggled,
            if draft == Draft01 {
                Ok(large.to_vec())
            } else {
                Err(ListTooLarge)
            }
        );
        assert_eq!(decode(&mut decoder, &[]), Ok(large.to_vec()));
    }
}

#[test]
fn a_working_set_far_past_the_limit_keeps_its_references() {
    let mut decoder = setup(Draft01, 4096).decoder();
    let flood = [b"\x40\x01a\x011".repeat(20_000), b"\x40\x01b\x012".to_vec()].concat();
    assert_eq!(
        decode(&mut decoder, &flood).unwrap_err().kind(),
        ListTooLarge
    );
    let carried = decode(&mut decoder, &[]).unwrap();
    assert_eq!(carried, sorted(&decoder.table().entries));
    assert_eq!(carried.len(), 4096 / 34);
}
