//! The decoder's table against the model.

use proptest::prelude::*;

use super::DynamicTable;
use crate::OwnedField;
use crate::table::model::{self, Action};

fn insert(table: &mut DynamicTable, field: &OwnedField, in_place: bool) {
    let octets = [field.name(), field.value()].concat();
    if in_place && table.try_reserve(octets.len() + 9) {
        table.split_spare().1[..octets.len()].copy_from_slice(&octets);
        table.commit(field.name().len(), octets.len());
    } else {
        table.insert(field.name(), field.value());
    }
}

proptest! {
    #![proptest_config(model::config())]

    #[test]
    fn the_table_agrees_with_the_model(actions in model::actions(), in_place: u64) {
        let (mut table, mut model) = (DynamicTable::new(4096), model::new(4096));
        for (step, action) in actions.into_iter().enumerate() {
            match &action {
                Action::Insert(field) => insert(&mut table, field, in_place >> (step % 64) & 1 == 1),
                Action::Resize(size) => table.set_max_size(*size),
            }
            if step % 3 == 0 {
                table.release_excess();
            }
            model::apply(&mut model, action);
            model::assert_same(&model, table.view());
            prop_assert_eq!(table.get(model.entries().len()), None);
        }
    }
}

#[test]
fn memory_follows_the_maximum_size_down() {
    let mut table = DynamicTable::new(1 << 20);
    assert_eq!(table.heap_size(), 0);
    for _ in 0..50_000 {
        table.insert(b"name", b"a value of some length");
    }
    assert!(table.heap_size() <= 2 << 20);
    table.set_max_size(4096);
    table.release_excess();
    assert!(table.heap_size() <= 4096 + 1200);
    table.set_max_size(0);
    table.release_excess();
    assert!(table.heap_size() <= 512 + 24);
}
