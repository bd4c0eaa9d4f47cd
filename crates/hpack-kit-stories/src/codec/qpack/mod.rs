//! QPACK behind the interface. Both ends put the blocks on streams 0, 1, 2 and so on.

mod decoder;
mod encoder;
mod mistakes;
mod report;

use hpack_kit::{PartialField, TableView};

use super::ends::Entries;
pub(super) use decoder::{Decoder, at_full_capacity};
pub(super) use encoder::Encoder;
pub use mistakes::http3_advice;

/// In the order of their absolute indices, which is oldest first.
fn entries(table: TableView<'_>) -> Entries<'_> {
    Box::new(table.iter().rev().map(PartialField::from))
}
