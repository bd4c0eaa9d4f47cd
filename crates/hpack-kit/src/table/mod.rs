//! The static and dynamic tables (RFC 7541 §2.3).

pub(crate) mod arena;
mod dynamic;
pub(crate) mod fixed;
#[cfg(test)]
pub(crate) mod model;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use dynamic::{Span, Table};
pub(crate) use view::Entries;
pub use view::TableView;

/// The index of the newest dynamic entry (§2.3.3).
pub(crate) const FIRST_DYNAMIC_INDEX: usize = fixed::LEN + 1;
