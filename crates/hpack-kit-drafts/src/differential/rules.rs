//! What the shared encoder needs to know of a draft, and the literals that a draft must write.

use hpack_kit::Field;

use super::table::Storage;
use crate::EncodeError;

/// The positions of the entries that have a literal's name.
#[derive(Clone, Copy)]
pub(crate) struct NamePositions {
    pub(crate) oldest: usize,
    pub(crate) newest: usize,
}

pub(crate) struct Literal<'a> {
    pub(crate) field: Field<'a>,
    pub(crate) name: Option<NamePositions>,
    pub(crate) storage: Storage,
}

/// What differs between the drafts. In each method, `len` is the number of entries in the table.
pub(crate) trait DraftRules {
    /// Whether a block edits a working set (draft 01), instead of emitting as it goes.
    const HAS_WORKING_SET: bool = false;
    const HAS_SUBSTITUTION: bool = false;
    /// The octets that empty the reference set, if the draft has a way to do that.
    const EMPTY_REFERENCE_SET_OCTETS: Option<&[u8]> = None;

    /// Refuses a field that the draft cannot carry.
    fn check(_field: Field<'_>, _position: usize) -> Result<(), EncodeError> {
        Ok(())
    }

    fn write_index(&self, position: usize, len: usize, out: &mut Vec<u8>);

    fn write_literal(&self, literal: &Literal<'_>, len: usize, out: &mut Vec<u8>);

    /// Whether [`Self::write_literal`] sends this field as a static entry if it may be stored.
    fn is_static(&self, _field: Field<'_>) -> bool {
        false
    }
}
