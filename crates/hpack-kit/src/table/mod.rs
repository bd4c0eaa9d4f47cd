//! What both ends share of the tables (RFC 7541 §2.3). Each end keeps its own dynamic table.

pub(crate) mod fixed;
#[cfg(test)]
pub(crate) mod model;
mod view;

pub(crate) use view::Entries;
pub use view::TableView;

/// The index of the newest dynamic entry (§2.3.3).
pub(crate) const FIRST_DYNAMIC_INDEX: usize = fixed::LEN + 1;
