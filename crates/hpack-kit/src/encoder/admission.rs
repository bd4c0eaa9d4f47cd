//! Which fields are worth a place in the dynamic table, when the caller leaves it open.

use crate::Field;

/// A field that would take most of the table pushes out more than it can save.
#[inline]
pub(super) fn admits(field: Field<'_>, max_table_size: u32) -> bool {
    field.size() <= max_table_size as usize / 4 * 3
        && !matches!(field.name(), b":path" | b"content-length")
}
