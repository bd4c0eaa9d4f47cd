//! The encoder's table against the model, also where its ids wrap around.

use alloc::string::ToString;
use alloc::vec::Vec;

use proptest::prelude::*;

use super::*;
use crate::OwnedField;
use crate::table::model::{self, Action, Model};

const SEED: u64 = 0x1234_5678_9abc_def1;
const NO_FLAGS: EntryFlags = EntryFlags {
    class_to_credit: 0,
    is_sensitive: false,
};

fn table(max_size: u32) -> Table {
    Table {
        seed: SEED,
        ..Table::new(max_size)
    }
}

fn key(field: &OwnedField) -> FieldKey<'_> {
    NameKey::new(field.name(), SEED).with_value(field.value())
}

fn insert_with(table: &mut Table, field: &OwnedField, flags: EntryFlags) {
    let key = key(field);
    table.insert(key, table.find_name(key.name_key), flags, |_, _| {});
}

fn insert(table: &mut Table, field: &OwnedField) {
    insert_with(table, field, NO_FLAGS);
}

fn resize(table: &mut Table, size: u32) {
    table.set_max_size(size);
    table.shrink();
}

fn predict(table: &mut Table, field: &OwnedField) -> Option<usize> {
    let found = table.predict(Name::new(field.name()), field.value())?;
    Some(found.index - FIRST_DYNAMIC_INDEX)
}

fn search(table: &mut Table, field: &OwnedField) -> Option<usize> {
    Some(table.search(key(field))?.index - FIRST_DYNAMIC_INDEX)
}

fn numbered(n: usize) -> OwnedField {
    OwnedField::new("n", n.to_string())
}

/// A prediction may miss, but nothing is found wrongly, and a search misses nothing.
fn check_lookups(table: &mut Table, model: &Model, field: &OwnedField) {
    let newest = model.entries().iter().position(|entry| entry == field);
    assert!(predict(table, field).is_none_or(|position| model.entries()[position] == *field));
    assert_eq!(search(table, field), newest);
    assert_eq!(predict(table, field), newest);
    let name_key = key(field).name_key;
    if !name_key.is_static {
        let named = |entry: &OwnedField| entry.name() == field.name();
        let found = table.find_name(name_key).checked_sub(FIRST_DYNAMIC_INDEX);
        assert_eq!(found, model.entries().iter().position(named));
    }
}

proptest! {
    #![proptest_config(model::config())]

    #[test]
    fn the_table_agrees_with_the_model(
        actions in model::actions(),
        newest_id in prop_oneof![Just(1 << 15), 65_400..65_536u32, u32::MAX - 200..=u32::MAX],
    ) {
        let (mut table, mut model) = (Table { newest_id, ..table(4096) }, model::new(4096));
        for action in actions {
            match &action {
                Action::Insert(field) => insert(&mut table, field),
                Action::Resize(size) => resize(&mut table, *size),
            }
            let evicted = model::apply(&mut model, action);
            model::assert_same(&model, table.view());
            let middle = model.entries().get(model.entries().len() / 2);
            let kept = [model.entries().front(), middle, model.entries().back()];
            for field in evicted.iter().chain(kept.into_iter().flatten()) {
                check_lookups(&mut table, &model, field);
            }
        }
    }
}

#[test]
fn entries_of_any_size_wrap_around_a_table_of_any_size() {
    let mut rng = fastrand::Rng::with_seed(1);
    for max_size in (0..140).chain([1000, 4096, 5000]) {
        let (mut table, mut model) = (table(max_size), model::new(max_size));
        for n in 0..300 {
            let longest = max_size as usize >> rng.u32(..4);
            let name = rng.choice(["", "etag", "content-disposition"]).unwrap();
            let field = OwnedField::new(name, alloc::vec![n as u8; rng.usize(..=longest)]);
            insert(&mut table, &field);
            model::apply(&mut model, Action::Insert(field));
            model::assert_same(&model, table.view());
        }
    }
}

#[test]
fn every_entry_is_found_in_a_table_of_more_entries_than_a_short_id_can_count() {
    const COUNT: usize = 70_000;
    let mut table = table(1 << 22);
    (0..COUNT).for_each(|n| insert(&mut table, &numbered(n)));
    assert!((0..COUNT).all(|n| search(&mut table, &numbered(n)) == Some(COUNT - 1 - n)));
}

#[test]
fn a_name_is_found_after_the_buffer_has_grown() {
    let (mut table, first) = (table(1 << 17), OwnedField::new("x-first", "1"));
    insert(&mut table, &first);
    (0..3000).for_each(|n| insert(&mut table, &numbered(n)));
    let name_index = table.find_name(key(&first).name_key);
    assert_eq!(name_index, FIRST_DYNAMIC_INDEX + 3000);
}

#[test]
fn sizes_that_go_back_and_forth_do_not_keep_rebuilding_the_buffer() {
    for (low, high) in [(8192, 8224), (8192, 1 << 20), (8000, 16_000)] {
        let (mut table, mut capacities) = (table(high), Vec::new());
        for n in 0..2000 {
            resize(&mut table, if n % 2 == 0 { low } else { high });
            insert(&mut table, &numbered(n));
            capacities.push(table.buffer.capacity());
        }
        capacities.dedup();
        assert!(capacities.len() <= 3, "{capacities:?}");
    }
}

#[test]
fn sizes_that_creep_up_or_down_do_not_keep_rebuilding_the_buffer() {
    for (entries, step) in [(2850, 43), (500, -1)] {
        let (mut table, mut capacities) = (table(100_000), Vec::new());
        (0..3000).for_each(|n| insert(&mut table, &numbered(n)));
        table.set_max_size(entries * 35);
        for n in 0..200 {
            resize(&mut table, 100_000u32.saturating_add_signed(n * step));
            insert(&mut table, &numbered(5000 + n as usize));
            capacities.push(table.buffer.capacity());
        }
        capacities.dedup();
        assert!(capacities.len() <= 2, "{capacities:?}");
    }
}

#[test]
fn names_with_the_same_hash_are_all_found() {
    let fields = Vec::from_iter((0..20).map(|n| OwnedField::new(n.to_string(), "")));
    let colliding = |n: usize| {
        let mut field = key(&fields[n]);
        field.name_key.hash = 7;
        field
    };
    let (mut table, mut model) = (table(1024), model::new(1024));
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..1000 {
        let n = rng.usize(..fields.len());
        let name_index = table.find_name(colliding(n).name_key);
        let expected = model.entries().iter().position(|entry| *entry == fields[n]);
        assert_eq!(name_index.checked_sub(FIRST_DYNAMIC_INDEX), expected);
        table.insert(colliding(n), name_index, NO_FLAGS, |_, _| {});
        model::apply(&mut model, Action::Insert(fields[n].clone()));
    }
}

#[test]
fn a_full_table_that_returns_to_the_default_size_gives_its_memory_back() {
    let mut table = table(8192);
    (0..1000).for_each(|n| insert(&mut table, &numbered(n)));
    resize(&mut table, DEFAULT_TABLE_SIZE);
    assert_eq!(table.buffer.capacity(), DEFAULT_TABLE_SIZE);
}

#[test]
fn a_class_is_reported_at_the_first_use_alone() {
    let (mut table, field) = (table(4096), numbered(1));
    let flags = EntryFlags {
        class_to_credit: 7,
        ..NO_FLAGS
    };
    insert_with(&mut table, &field, flags);
    for class in [7, 0] {
        assert_eq!(table.search(key(&field)).unwrap().class_to_credit, class);
    }
}

#[test]
fn a_sensitive_entry_is_found_by_a_search_alone() {
    let (mut table, field) = (table(4096), OwnedField::new("authorization", "secret"));
    let flags = EntryFlags {
        is_sensitive: true,
        ..NO_FLAGS
    };
    insert_with(&mut table, &field, flags);
    assert_eq!(search(&mut table, &field), Some(0));
    assert_eq!(predict(&mut table, &field), None);
}

#[test]
fn evicted_entries_are_reported_if_they_were_used() {
    let (mut table, mut evicted) = (table(128), Vec::new());
    let fields = [numbered(0), numbered(1), OwnedField::new("etag", "2")];
    for (field, uses) in fields.iter().zip([3, 0, 20]) {
        insert(&mut table, field);
        (0..uses).for_each(|_| assert_eq!(predict(&mut table, field), Some(0)));
    }
    let large = OwnedField::new("n", [0; 95]);
    table.insert(key(&large), 0, NO_FLAGS, |field, uses| {
        evicted.push((field.hash, uses));
    });
    assert_eq!(
        evicted,
        [(key(&fields[0]).hash, 3), (key(&fields[2]).hash, 8)]
    );
}

#[test]
fn fields_with_the_same_hash_are_all_found() {
    let (mut table, fields) = (table(4096), Vec::from_iter((100..1000).map(numbered)));
    let colliding = |n: usize| FieldKey {
        hash: 7,
        ..key(&fields[n])
    };
    for n in 0..fields.len() {
        assert!(table.search(colliding(n)).is_none());
        table.insert(colliding(n), 0, NO_FLAGS, |_, _| {});
        for position in 0..table.len as usize {
            let found = table.search(colliding(n - position)).unwrap();
            assert_eq!(found.index, FIRST_DYNAMIC_INDEX + position);
        }
    }
}
