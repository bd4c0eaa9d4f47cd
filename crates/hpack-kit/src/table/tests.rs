//! The arena table against a model that evicts as RFC 7541 §4 words it.

use alloc::collections::VecDeque;
use alloc::vec;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Table, TableView};
use crate::{AsField, OwnedField};

#[derive(Clone, Debug)]
enum Action {
    Insert {
        name_len: usize,
        value_len: usize,
        in_place: bool,
    },
    Resize(u32),
}

fn action() -> impl Strategy<Value = Action> {
    let value_len = prop_oneof![10 => 0..4usize, 10 => 0..80usize, 1 => 0..5000usize];
    prop_oneof![
        40 => (0..12usize, value_len, any::<bool>())
            .prop_map(|(name_len, value_len, in_place)| Action::Insert { name_len, value_len, in_place }),
        1 => prop_oneof![0..200u32, 0..20_000u32, Just(4096), Just(u32::MAX)].prop_map(Action::Resize),
    ]
}

fn insert(table: &mut Table, field: &OwnedField, in_place: bool) {
    let octets = [field.name(), field.value()].concat();
    if in_place && table.try_reserve(octets.len() + 9) {
        table.split_spare().1[..octets.len()].copy_from_slice(&octets);
        table.commit(field.name().len(), octets.len());
    } else {
        table.insert(field.name(), field.value());
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(7541),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_table_agrees_with_the_model(actions in prop::collection::vec(action(), 0..400)) {
        let (mut table, mut model, mut max_size) = (Table::new(4096), VecDeque::new(), 4096);
        let mut evicted_name_len = 0;
        for (step, action) in actions.into_iter().enumerate() {
            match action {
                Action::Insert { name_len, value_len, in_place } => {
                    let octet = step as u8;
                    let field = OwnedField::new(vec![octet; name_len], vec![!octet; value_len]);
                    insert(&mut table, &field, in_place);
                    model.push_front(field);
                }
                Action::Resize(size) => {
                    table.set_max_size(size);
                    max_size = size as usize;
                }
            }
            let mut size: usize = model.iter().map(OwnedField::size).sum();
            while size > max_size {
                let evicted = model.pop_back().unwrap();
                (size, evicted_name_len) = (size - evicted.size(), evicted.name().len());
            }
            let view = TableView::new(&table);
            prop_assert!(view.iter().eq(model.iter().map(AsField::as_field)));
            prop_assert_eq!((view.len(), view.size() as usize), (model.len(), size));
            prop_assert_eq!(table.get(model.len()), None);
            if let Some(oldest) = model.back() {
                let value = table.value_of(model.len() - 1, oldest.name().len());
                prop_assert_eq!(value, Some(oldest.value()));
            }
            prop_assert_eq!(table.value_of(model.len(), evicted_name_len), None);
        }
    }
}

#[test]
fn memory_follows_the_maximum_size_down() {
    let mut table = Table::new(1 << 20);
    assert_eq!(table.heap_size(), 0);
    for _ in 0..50_000 {
        table.insert(b"name", b"a value of some length");
    }
    assert!(table.heap_size() <= 2 << 20);
    table.set_max_size(4096);
    assert!(table.heap_size() <= 4096 + 1200);
    table.set_max_size(0);
    assert!(table.heap_size() <= 8);
}
