//! Whether a new field is stored, and where.

use hpack_kit::{Field, Indexing};

use super::lookup::{EncoderData, FieldHashes, NameStats};
use super::table::{EvictingTable, Storage};

/// A name's counts are halved after this many new values, so that recent values weigh more.
const VALUES_BEFORE_HALVING: u32 = 32;

/// Decides where to store a field that the table lacks, in a table of `max_size` octets.
/// `replaceable` is an entry with the same name that may be overwritten.
///
/// Storing a field that never comes again costs the octet that removes its reference, and pushes
/// out entries that would have been used. So names whose values do not repeat stay out, until one
/// of them does.
pub(super) fn storage(
    table: &EvictingTable<EncoderData>,
    max_size: u32,
    field: Field<'_>,
    hashes: FieldHashes,
    name: Option<&mut NameStats>,
    replaceable: Option<usize>,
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
    if name.not_stored.contains(&hashes.field) {
        name.repeated_values += 1;
        return Storage::Append;
    }
    if name.new_values == VALUES_BEFORE_HALVING {
        (name.new_values, name.repeated_values) = (name.new_values / 2, name.repeated_values / 2);
    }
    name.new_values += 1;
    let repeats_one_in =
        |count: u32| (name.repeated_values + 1).saturating_mul(count) >= name.new_values;
    let has_room = table.size() + size <= max_size;
    // The more seldom a name's values repeat, the less room they get: a new entry, then only the
    // place of the last value, then none.
    match replaceable {
        _ if repeats_one_in(if has_room { 16 } else { 2 }) => Storage::Append,
        Some(slot) if repeats_one_in(12) => Storage::Replace(slot),
        _ if repeats_one_in(5) => Storage::Append,
        _ => {
            name.not_stored.rotate_right(1);
            name.not_stored[0] = hashes.field;
            Storage::Nowhere
        }
    }
}
