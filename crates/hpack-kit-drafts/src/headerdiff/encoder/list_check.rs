//! Checking that a list stays within a decoder's default caps, before the encoder changes anything.

use std::collections::HashSet;

use hpack_kit::AsField;

use super::lookup::Lookup;
use crate::delivery::DEFAULT_MAX_BLOCK_SIZE;
use crate::headerdiff::limits::{
    DEFAULT_MAX_INFLATED_SIZE, DEFAULT_MAX_NAME_OCTETS, DEFAULT_MAX_NAMES,
};
use crate::headerdiff::names::{NameTable, lowercase};
use crate::{EncodeError, ErrorKind};

pub(super) fn check(
    fields: &[impl AsField],
    is_deflated: bool,
    names: &NameTable,
    lookup: &Lookup,
) -> Result<(), EncodeError> {
    let (kind, cap) = if is_deflated {
        (ErrorKind::InflatedTooLarge, DEFAULT_MAX_INFLATED_SIZE)
    } else {
        (ErrorKind::BlockTooLarge, DEFAULT_MAX_BLOCK_SIZE)
    };
    // A field's encoding is never longer than its size in a list (name, value and 32 octets).
    let (mut size, mut name_octets) = (0usize, 0);
    for (position, field) in fields.iter().map(AsField::as_field).enumerate() {
        size = size.saturating_add(field.size());
        if size > cap as usize {
            return Err(EncodeError::new(kind, position, cap));
        }
        name_octets += field.name().len();
    }
    let (count, octets) = names.added();
    match passed_cap(count + fields.len(), octets + name_octets) {
        None => Ok(()),
        Some(_) => check_new_names(fields, names, lookup),
    }
}

#[cold]
fn check_new_names(
    fields: &[impl AsField],
    names: &NameTable,
    lookup: &Lookup,
) -> Result<(), EncodeError> {
    let (count, mut octets) = names.added();
    let mut new = HashSet::new();
    for (position, field) in fields.iter().enumerate() {
        let name = lowercase(field.as_field().name());
        if lookup.find_name(names, &name).is_none() && !new.contains(&name) {
            octets += name.len();
            new.insert(name);
            if let Some((kind, cap)) = passed_cap(count + new.len(), octets) {
                return Err(EncodeError::new(kind, position, cap));
            }
        }
    }
    Ok(())
}

fn passed_cap(count: usize, octets: usize) -> Option<(ErrorKind, u32)> {
    if count > DEFAULT_MAX_NAMES as usize {
        Some((ErrorKind::TooManyNames, DEFAULT_MAX_NAMES))
    } else if octets > DEFAULT_MAX_NAME_OCTETS as usize {
        Some((ErrorKind::NamesTooLarge, DEFAULT_MAX_NAME_OCTETS))
    } else {
        None
    }
}
