//! The map of a message whose regular fields keep coming as the same table entries.
//!
//! That is how a steady gRPC stream looks. Cloning a map takes half the time of filling one, since
//! no name is hashed.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;

use http::HeaderMap;

/// The last list of regular fields that was made of cached entries alone.
#[derive(Clone, Default)]
pub(super) struct Repeat {
    ids: Vec<u64>,
    /// It is kept only once the list has come twice, so that varied traffic pays for no clone.
    map: Option<HeaderMap>,
}

impl Repeat {
    #[inline]
    pub(super) fn map_of(&self, ids: &[u64]) -> Option<&HeaderMap> {
        self.map.as_ref().filter(|_| self.ids == ids)
    }

    /// Notes that the entries `ids` made `map`.
    pub(super) fn record(&mut self, ids: &[u64], map: &HeaderMap) {
        self.map = (self.ids == ids).then(|| map.clone());
        ids.clone_into(&mut self.ids);
    }

    /// Drops the map if it holds an entry below `first_id`.
    #[inline]
    pub(super) fn evict_before(&mut self, first_id: u64) {
        if self.map.is_some() && self.ids.iter().any(|&id| id < first_id) {
            self.map = None;
        }
    }
}
