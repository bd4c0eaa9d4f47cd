//! Fields in a form that the caller names.

use hpack_kit::Representation::{Incremental, Indexed, NeverIndexed, SizeUpdate, WithoutIndexing};
use hpack_kit::{Decoder, EncodeError, Encoder, ExactForm, Field, HuffmanMode, Indexing};

use crate::support::{assert_in_step, encode, octets};

fn exact(encoder: &mut Encoder, field: Field<'_>, form: ExactForm) -> Result<Vec<u8>, EncodeError> {
    let mut wire = Vec::new();
    let outcome = encoder.begin_block(&mut wire).push_exact(field, form);
    assert!(outcome.is_ok() || wire.is_empty());
    outcome.map(|()| wire)
}

#[test]
fn a_field_that_a_table_holds_takes_any_form() {
    let (mut encoder, field) = (Encoder::new(), Field::new(":path", "/"));
    let (plain, coded) = (HuffmanMode::Never, HuffmanMode::Always);
    for (form, hex) in [
        (ExactForm::new(Indexed), "84"),
        (ExactForm::new(WithoutIndexing), "04 012f"),
        (ExactForm::new(NeverIndexed).with_index(5), "15 012f"),
        (
            ExactForm::new(Incremental).with_value_huffman(coded),
            "44 8163",
        ),
        (ExactForm::new(Incremental).with_index(62), "7e 012f"),
        (ExactForm::new(Indexed).with_index(63), "bf"),
        (
            ExactForm::new(NeverIndexed)
                .with_index(0)
                .with_name_huffman(coded)
                .with_value_huffman(plain),
            "10 84b958d33f 012f",
        ),
    ] {
        assert_eq!(exact(&mut encoder, field, form), Ok(octets(hex)));
    }
    assert_eq!(encoder.table().len(), 2);
}

#[test]
fn a_form_that_would_be_read_as_another_field_is_refused() {
    use EncodeError::{NotInTable, WrongIndex, WrongRepresentation};
    let field = Field::new(":path", "/a");
    let marked = Field::new(":path", "/").with_indexing(Indexing::NeverIndex);
    let mut encoder = Encoder::new();
    for (field, form, error) in [
        (field, ExactForm::new(Indexed), NotInTable),
        (field, ExactForm::new(Indexed).with_index(0), WrongIndex(0)),
        (field, ExactForm::new(Indexed).with_index(4), WrongIndex(4)),
        (
            field,
            ExactForm::new(Incremental).with_index(2),
            WrongIndex(2),
        ),
        (
            field,
            ExactForm::new(Incremental).with_index(62),
            WrongIndex(62),
        ),
        (
            field,
            ExactForm::new(Incremental).with_index(u32::MAX),
            WrongIndex(u32::MAX),
        ),
        (
            field,
            ExactForm::new(SizeUpdate),
            WrongRepresentation(SizeUpdate),
        ),
        (
            marked,
            ExactForm::new(Indexed),
            WrongRepresentation(Indexed),
        ),
        (
            marked,
            ExactForm::new(Incremental),
            WrongRepresentation(Incremental),
        ),
        (
            marked,
            ExactForm::new(WithoutIndexing),
            WrongRepresentation(WithoutIndexing),
        ),
    ] {
        assert_eq!(exact(&mut encoder, field, form), Err(error));
    }
    assert!(encoder.table().is_empty());
}

#[test]
fn a_credential_that_was_indexed_on_request_is_not_matched_by_default() {
    let (mut encoder, field) = (Encoder::new(), Field::new("authorization", "x"));
    exact(&mut encoder, field, ExactForm::new(Incremental)).unwrap();
    assert_eq!(
        exact(&mut encoder, field, ExactForm::new(Indexed)),
        Ok(vec![0xbe])
    );
    assert_eq!(encode(&mut encoder, [field]), octets("1f08 0178"));
}

#[test]
fn exact_and_chosen_forms_mix_and_keep_the_tables_in_step() {
    let mut random = fastrand::Rng::with_seed(3);
    let (mut encoder, mut decoder) = (Encoder::with_table_size(300), Decoder::with_table_size(300));
    let large = "v".repeat(300);
    let mut accepted = 0;
    for _ in 0..5000 {
        let name = [":path", "a", "b", "x-a-name-of-over-sixteen-octets"][random.usize(..4)];
        let field = Field::new(name, ["/", "", "1", "22", "333", &large][random.usize(..6)]);
        let mut form = ExactForm::new([Indexed, Incremental, WithoutIndexing][random.usize(..3)]);
        if random.bool() {
            form = form.with_index([0, 4, 62, 63, 65][random.usize(..5)]);
        }
        let block = match random.u8(..3) {
            0 => Ok(encode(&mut encoder, [field])),
            _ => exact(&mut encoder, field, form).inspect(|_| accepted += 1),
        };
        match block {
            Ok(block) => assert_eq!(decoder.decode_to_vec(&block).unwrap(), [field.into()]),
            Err(EncodeError::NotInTable) => assert!(decoder.table().iter().all(|it| it != field)),
            Err(_) => {}
        }
        assert_in_step(&encoder, &decoder);
    }
    assert!(accepted > 1000);
}

#[test]
fn the_huffman_threshold_holds_in_every_mode_whichever_is_set_first() {
    for (mode, hex) in [
        (HuffmanMode::WhenShorter, "04 03303030 04 8300000f"),
        (HuffmanMode::Always, "04 03303030 04 8300000f"),
        (HuffmanMode::Never, "04 03303030 04 0430303030"),
    ] {
        let (mut first, mut second) = (Encoder::with_table_size(0), Encoder::with_table_size(0));
        first.set_huffman_min_len(4);
        first.set_huffman_mode(HuffmanMode::Never);
        first.set_huffman_mode(mode);
        second.set_huffman_mode(mode);
        second.set_huffman_min_len(4);
        for encoder in [&mut first, &mut second] {
            assert_eq!(
                encode(encoder, [(":path", "000"), (":path", "0000")]),
                octets(hex)
            );
        }
    }
}
