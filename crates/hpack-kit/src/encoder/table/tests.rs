//! The encoder's table against the model, also where its places and ids run out.

use alloc::string::ToString;

use proptest::prelude::*;

use super::*;
use crate::OwnedField;
use crate::table::model::{self, Action, Model};

fn probe(field: &OwnedField) -> Probe<'_> {
    let (name, value) = (Name::new(field.name()), field.value());
    let name_key = StaticName::of(name).map_or(NameKey::of_other(name), NameKey::of_static);
    Probe {
        name,
        value,
        key: name_key.with_value(value, 0x1234_5678_9abc_def1),
        hint: Some(Hint::new(name, value)),
    }
}

fn insert(table: &mut Table, field: &OwnedField, class: u8) {
    let probe = probe(field);
    table.insert(probe, table.find_name(probe.key.name(), probe.name), class);
}

fn guess(table: &mut Table, field: &OwnedField) -> Option<usize> {
    let Probe { name, value, .. } = probe(field);
    let found = table.guess(name, value)?;
    Some(found.index - FIRST_DYNAMIC_INDEX)
}

fn search(table: &mut Table, field: &OwnedField) -> Option<usize> {
    match table.search(probe(field)) {
        Search::Found(found) => Some(found.index - FIRST_DYNAMIC_INDEX),
        Search::LatelyEvicted | Search::Unknown => None,
    }
}

/// A guess or a name may be missed, but nothing may be found wrongly, and a search misses nothing.
fn check_lookups(table: &mut Table, model: &Model, field: &OwnedField) {
    let newest = model.entries.iter().position(|entry| entry == field);
    assert!(guess(table, field).is_none_or(|position| model.entries[position] == *field));
    assert_eq!(search(table, field), newest);
    assert_eq!(guess(table, field), newest);
    let Probe { key, name, .. } = probe(field);
    let name_index = table.find_name(key.name(), name);
    if let Some(position) = name_index.checked_sub(FIRST_DYNAMIC_INDEX) {
        assert_eq!(model.entries[position].name(), field.name());
    }
}

proptest! {
    #![proptest_config(model::config())]

    #[test]
    fn the_table_agrees_with_the_model(
        actions in model::actions(),
        first_place in prop_oneof![Just(32), u32::MAX - 20_000..=u32::MAX],
        first_id in prop_oneof![Just(1 << 31), u32::MAX - 200..=u32::MAX],
    ) {
        let mut table = Table {
            store: Store::starting_at(first_place, 4096),
            index: Index::starting_after(first_id),
            ..Table::new(4096)
        };
        let mut model = Model::new(4096);
        for action in actions {
            match &action {
                Action::Insert(field) => insert(&mut table, field, 0),
                Action::Resize(size) => table.set_max_size(*size),
            }
            let evicted = model.apply(action);
            model.assert_same(table.view());
            let middle = model.entries.get(model.entries.len() / 2);
            let kept = [model.entries.front(), middle, model.entries.back()];
            for field in evicted.iter().chain(kept.into_iter().flatten()) {
                check_lookups(&mut table, &model, field);
            }
        }
    }
}

#[test]
fn every_entry_and_name_is_found_after_the_index_has_grown() {
    let mut table = Table::new(1 << 17);
    let field = |n: usize| OwnedField::new("n", n.to_string());
    let first = OwnedField::new("x-first", "1");
    insert(&mut table, &first, 0);
    (0..3000).for_each(|n| insert(&mut table, &field(n), 0));
    assert!((0..3000).all(|n| search(&mut table, &field(n)) == Some(2999 - n)));
    let Probe { key, name, .. } = probe(&first);
    assert_eq!(
        table.find_name(key.name(), name),
        FIRST_DYNAMIC_INDEX + 3000
    );
}

#[test]
fn sizes_that_seesaw_do_not_keep_rebuilding_the_index() {
    for (low, high) in [(8192, 8224), (8192, 1 << 20), (8000, 16_000)] {
        let mut table = Table::new(high);
        let mut capacities = alloc::vec::Vec::new();
        for n in 0..2000 {
            table.set_max_size(if n % 2 == 0 { low } else { high });
            insert(&mut table, &OwnedField::new("n", n.to_string()), 0);
            capacities.push(table.index.capacity());
        }
        capacities.dedup();
        assert_eq!(capacities, [128, 256, 512]);
    }
}

#[test]
fn a_class_is_reported_at_the_first_use_alone() {
    let (mut table, field) = (Table::new(4096), OwnedField::new("a", "1"));
    insert(&mut table, &field, 7);
    for class in [7, 0] {
        assert!(
            matches!(table.search(probe(&field)), Search::Found(found) if found.class == class)
        );
    }
}

#[test]
fn an_evicted_field_is_told_from_a_new_one() {
    let mut table = Table::new(128);
    let field = |octet: u8| OwnedField::new("a", [octet; 20]);
    (0..3).for_each(|octet| insert(&mut table, &field(octet), 0));
    let mut search = |octet| table.search(probe(&field(octet)));
    assert!(matches!(search(0), Search::LatelyEvicted));
    assert!(matches!(search(1), Search::Found(_)));
    assert!(matches!(search(3), Search::Unknown));
}

#[test]
fn hashes_that_share_a_chain_and_a_filter_are_all_found() {
    let mut index = Index::new().rebuilt(128, 0, |_| None);
    let hash = |n: u32| u64::from(n % 200) << 20;
    for n in 0..1000 {
        index.push(hash(n), Place::at(n));
        for age in 0..=n.min(127) {
            assert_eq!(index.find_field(hash(n - age)), Some(Place::at(n - age)));
        }
        assert_eq!(index.find_field(hash(n + 1)), None);
    }
}
