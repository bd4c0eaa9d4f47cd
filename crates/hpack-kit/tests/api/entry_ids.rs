//! The ids that decoded fields give to table entries.

use std::hash::{BuildHasher, RandomState};

use fastrand::Rng;
use hpack_kit::EntryId::{self, Dynamic, Static};
use hpack_kit::{Decoder, Encoder, Field, Indexing, OwnedField, Representation};

use crate::support::{encode, every_cut, octets};

type Ids = (Option<EntryId>, Option<EntryId>);

/// The entry and the name's entry of each field.
fn ids<'a>(decoder: &mut Decoder, fragments: impl IntoIterator<Item = &'a [u8]>) -> Vec<Ids> {
    let mut ids = Vec::new();
    for fragment in fragments {
        let record = |field: Field<'_>| ids.push((field.entry(), field.name_entry()));
        decoder.decode_fragment(fragment, record).unwrap();
    }
    decoder.decode(&[], |_| {}).unwrap();
    ids
}

#[test]
fn each_representation_has_its_ids_wherever_the_block_is_cut() {
    let block = octets("bd 4001610131 7e0132 bf 0f300133 1f2f0134 440135 040136 0001620137");
    let expected = [
        (Some(Static(61)), Some(Static(61))),
        (Some(Dynamic(0)), None),
        (Some(Dynamic(1)), Some(Dynamic(0))),
        (Some(Dynamic(0)), Some(Dynamic(0))),
        (None, Some(Dynamic(0))),
        (None, Some(Dynamic(1))),
        (Some(Dynamic(2)), Some(Static(4))),
        (None, Some(Static(4))),
        (None, None),
    ];
    for fragments in every_cut(&block) {
        assert_eq!(ids(&mut Decoder::new(), fragments), expected);
    }
}

#[test]
fn a_literal_too_large_for_the_table_takes_no_id() {
    for fragments in every_cut(&octets("4001610131 7e023132 4001620131")) {
        let mut decoder = Decoder::with_table_size(34);
        let expected = [
            (Some(Dynamic(0)), None),
            (None, Some(Dynamic(0))),
            (Some(Dynamic(1)), None),
        ];
        assert_eq!(ids(&mut decoder, fragments), expected);
        assert_eq!(decoder.dynamic_ids(), 1..2);
    }
}

#[test]
fn ids_stay_out_of_equality_and_hashes() {
    let (made, hasher) = (Field::new(":method", "GET"), RandomState::new());
    let mut compared = 0;
    let compare = |decoded: Field<'_>| {
        assert_ne!(decoded.entry(), made.entry());
        assert_eq!(decoded, made);
        assert_eq!(hasher.hash_one(decoded), hasher.hash_one(made));
        compared += 1;
    };
    Decoder::new().decode(b"\x82\x42\x03GET", compare).unwrap();
    assert_eq!(compared, 2);
}

#[test]
fn ids_count_insertions_through_evictions_resizes_and_discarded_blocks() {
    let rng = &mut Rng::with_seed(7541);
    let (mut encoder, mut decoder, mut tracer) = (Encoder::new(), Decoder::new(), Decoder::new());
    let mut added: Vec<OwnedField> = Vec::new();
    for _ in 0..1000 {
        if rng.u8(..30) == 0 {
            encoder.set_allowed_table_size(rng.u32(..=4096));
        }
        let field = |_| {
            let len = if rng.u8(..50) == 0 {
                rng.usize(..9000)
            } else {
                rng.usize(..3)
            };
            let name = rng.lowercase().to_string().repeat(rng.usize(..2) * 40 + 1);
            let indexing = [Indexing::Index, Indexing::DoNotIndex][rng.usize(..2)];
            OwnedField::new(name, "v".repeat(len)).with_indexing(indexing)
        };
        let block = encode(&mut encoder, (0..8).map(field));
        let note_entry = |step: hpack_kit::Step<'_>| {
            if step.representation == Representation::Incremental {
                added.extend(step.table.get(0).map(OwnedField::from));
            }
        };
        tracer.trace(&block, note_entry).unwrap();
        if rng.u8(..10) == 0 {
            decoder.discard_block();
        }
        let check = |field: Field<'_>| {
            if let Some(Dynamic(id)) = field.entry() {
                assert_eq!(added[id as usize], field.into());
            }
            if let Some(Dynamic(id)) = field.name_entry() {
                assert_eq!(added[id as usize].name(), field.name());
            }
        };
        let (first, last) = block.split_at(rng.usize(..block.len()));
        decoder.decode_fragment(first, check).unwrap();
        decoder.decode(last, check).unwrap();
        let evicted = added.len() - tracer.table().len();
        assert_eq!(decoder.dynamic_ids(), evicted as u64..added.len() as u64);
    }
}
