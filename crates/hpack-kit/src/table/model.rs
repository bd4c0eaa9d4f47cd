//! Random actions on a dynamic table, to compare both real tables with the test kit's model.

use alloc::vec;
use alloc::vec::Vec;

use hpack_kit_testkit::model::Table;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::TableView;
use super::fixed::ENTRIES;
use crate::{AsField, OwnedField};

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Insert(OwnedField),
    Resize(u32),
}

pub(crate) fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(7541),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

pub(crate) fn actions() -> impl Strategy<Value = Vec<Action>> {
    let name = prop_oneof![
        (0..4u8, 0..24usize).prop_map(|(octet, len)| vec![octet; len]),
        (0..ENTRIES.len()).prop_map(|position| ENTRIES[position].0.into()),
    ];
    let value_len = prop_oneof![10 => 0..4usize, 10 => 0..80usize, 1 => 0..5000usize];
    let insert = (name, any::<u8>(), value_len)
        .prop_map(|(name, octet, len)| Action::Insert(OwnedField::new(name, vec![octet; len])));
    let size = prop_oneof![0..200u32, 0..20_000u32, Just(4096), Just(u32::MAX)];
    let action = prop_oneof![40 => insert, 1 => size.prop_map(Action::Resize)];
    prop::collection::vec(action, 0..400)
}

pub(crate) type Model = Table<OwnedField>;

pub(crate) fn new(max_size: u32) -> Model {
    Table::new(max_size, OwnedField::size)
}

/// Returns the entries that the action evicts.
pub(crate) fn apply(model: &mut Model, action: Action) -> Vec<OwnedField> {
    match action {
        Action::Insert(field) => model.insert(field),
        Action::Resize(size) => model.resize(size),
    }
}

pub(crate) fn assert_same(model: &Model, view: TableView<'_>) {
    assert!(
        view.iter()
            .eq(model.entries().iter().map(AsField::as_field))
    );
    assert_eq!(
        (view.len(), view.size() as usize, view.max_size()),
        (model.entries().len(), model.size(), model.max_size())
    );
}
