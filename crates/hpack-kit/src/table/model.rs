//! A dynamic table that evicts as RFC 7541 §4 words it, for tests to compare the real ones with.

use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;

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

pub(crate) struct Model {
    /// Newest first.
    pub(crate) entries: VecDeque<OwnedField>,
    size: usize,
    max_size: u32,
}

impl Model {
    pub(crate) fn new(max_size: u32) -> Self {
        Self {
            entries: VecDeque::new(),
            size: 0,
            max_size,
        }
    }

    /// Returns the entries that the action evicts.
    pub(crate) fn apply(&mut self, action: Action) -> Vec<OwnedField> {
        match action {
            Action::Insert(field) => {
                self.size += field.size();
                self.entries.push_front(field);
            }
            Action::Resize(size) => self.max_size = size,
        }
        let mut evicted = Vec::new();
        while self.size > self.max_size as usize {
            let oldest = self.entries.pop_back().unwrap();
            self.size -= oldest.size();
            evicted.push(oldest);
        }
        evicted
    }

    pub(crate) fn assert_same(&self, view: TableView<'_>) {
        assert!(view.iter().eq(self.entries.iter().map(AsField::as_field)));
        assert_eq!(
            (view.len(), view.size() as usize, view.max_size()),
            (self.entries.len(), self.size, self.max_size)
        );
    }
}
