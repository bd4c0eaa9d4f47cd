//! Whether a new field is stored, and where.

use hpack_kit::{Field, Indexing};

use super::lookup::{Key, NameStats, Notes};
use super::{Storage, Table};

/// A name's counts are halved at this many values, so that they follow a change in its habits.
const MEMORY: u32 = 32;

/// Picks the storage of a field that the table lacks. `spare` is an entry with the same name that
/// may be overwritten.
///
/// Storing a field that never comes again costs the octet that removes its reference, and pushes
/// out entries that would have been used. So names whose values do not repeat stay out, until one
/// of them does.
pub(super) fn storage(
    table: &Table<Notes>,
    max_size: u32,
    field: Field<'_>,
    key: Key,
    name: Option<&mut NameStats>,
    spare: Option<usize>,
) -> Storage {
    let (size, max_size) = (field.size() as u64, u64::from(max_size));
    let name = match (field.indexing(), name) {
        _ if field.is_sensitive() || size > max_size => return Storage::Nowhere,
        (Indexing::Index, _) => return Storage::Append,
        (Indexing::Auto, _) if size > max_size / 4 * 3 => return Storage::Nowhere,
        (Indexing::Auto, None) => return Storage::Append,
        (Indexing::Auto, Some(name)) => name,
        _ => return Storage::Nowhere,
    };
    if name.not_stored.contains(&key.field) {
        name.repeated_values += 1;
        return Storage::Append;
    }
    if name.new_values == MEMORY {
        (name.new_values, name.repeated_values) = (name.new_values / 2, name.repeated_values / 2);
    }
    name.new_values += 1;
    let repeats_one_in =
        |count: u32| (name.repeated_values + 1).saturating_mul(count) >= name.new_values;
    let has_room = table.size() + size <= max_size;
    // The rarer the repeats, the less of the table they are worth.
    match spare {
        _ if repeats_one_in(if has_room { 16 } else { 2 }) => Storage::Append,
        Some(slot) if repeats_one_in(12) => Storage::Replace(slot),
        _ if repeats_one_in(5) => Storage::Append,
        _ => {
            name.not_stored.rotate_right(1);
            name.not_stored[0] = key.field;
            Storage::Nowhere
        }
    }
}
