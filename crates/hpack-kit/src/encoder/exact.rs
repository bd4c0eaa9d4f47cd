//! Sending a field in the form that the caller names, whatever the encoder would choose.

use alloc::vec::Vec;

use super::choose::Context;
use super::error::EncodeError;
use super::key::{FieldKey, NameKey};
use super::static_name::StaticName;
use super::table::EntryFlags;
use super::write::{self, HuffmanMode, HuffmanRule};
use crate::table::{Entries, FIRST_DYNAMIC_INDEX, fixed};
use crate::{Field, Representation};

/// How [`BlockEncoder::push_exact`](crate::BlockEncoder::push_exact) writes a field. What is not
/// given here is left to the encoder.
///
/// ```
/// use hpack_kit::{Encoder, ExactForm, HuffmanMode, Representation};
///
/// let spelled_out = ExactForm::new(Representation::WithoutIndexing)
///     .with_index(0)
///     .with_name_huffman(HuffmanMode::Never)
///     .with_value_huffman(HuffmanMode::Always);
/// let mut wire = Vec::new();
/// Encoder::new().begin_block(&mut wire).push_exact((":path", "/"), spelled_out)?;
/// assert_eq!(wire, b"\x00\x05:path\x81\x63");
/// # Ok::<(), hpack_kit::EncodeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExactForm {
    representation: Representation,
    index: Option<u32>,
    name_huffman: Option<HuffmanMode>,
    value_huffman: Option<HuffmanMode>,
}

impl ExactForm {
    /// Makes a form with this representation.
    pub const fn new(representation: Representation) -> Self {
        Self {
            representation,
            index: None,
            name_huffman: None,
            value_huffman: None,
        }
    }

    /// Names the entry that stands for the field or, in a literal, for its name. In a literal, 0
    /// spells the name out. Without this, the lowest index that matches is taken.
    #[must_use]
    pub const fn with_index(self, index: u32) -> Self {
        Self {
            index: Some(index),
            ..self
        }
    }

    /// Sets when a name that is spelled out is Huffman coded, in place of the encoder's settings.
    #[must_use]
    pub const fn with_name_huffman(self, mode: HuffmanMode) -> Self {
        Self {
            name_huffman: Some(mode),
            ..self
        }
    }

    /// Sets when a literal's value is Huffman coded, in place of the encoder's settings.
    #[must_use]
    pub const fn with_value_huffman(self, mode: HuffmanMode) -> Self {
        Self {
            value_huffman: Some(mode),
            ..self
        }
    }
}

pub(super) fn encode(
    context: &mut Context,
    field: Field<'_>,
    form: ExactForm,
    out: &mut Vec<u8>,
) -> Result<(), EncodeError> {
    let representation = form.representation;
    let drops_mark = field.is_never_indexed() && representation != Representation::NeverIndexed;
    if drops_mark || representation == Representation::SizeUpdate {
        return Err(EncodeError::WrongRepresentation(representation));
    }
    let name_key = NameKey::new(field.name(), context.table.seed());
    if representation == Representation::Indexed {
        let index = match form.index {
            Some(index) => check_index(context, index, |entry| {
                (entry.name(), entry.value()) == (field.name(), field.value())
            })?,
            None => find(context, name_key.with_value(field.value()))?,
        };
        write::indexed(index, out);
        return Ok(());
    }

    let name_index = context.table.find_name(name_key);
    let index = match form.index {
        None => name_index,
        Some(0) => 0,
        Some(index) => check_index(context, index, |entry| entry.name() == field.name())?,
    };
    if representation == Representation::Incremental {
        let flags = EntryFlags {
            class_to_credit: 0,
            is_sensitive: field.is_secret_by_default(),
        };
        context.insert(name_key.with_value(field.value()), name_index, flags);
    }
    let rules = [form.name_huffman, form.value_huffman]
        .map(|mode| mode.map_or(context.huffman, |mode| HuffmanRule::new(mode, 0)));
    write::literal_with(representation, index, field, rules, out);
    Ok(())
}

/// The lowest index of an entry that holds the field.
fn find(context: &mut Context, key: FieldKey<'_>) -> Result<usize, EncodeError> {
    StaticName::of(key.name())
        .and_then(|known| known.index_of(key.value))
        .or_else(|| Some(context.table.search(key)?.index))
        .ok_or(EncodeError::NotInTable)
}

fn check_index(
    context: &Context,
    index: u32,
    matches: impl FnOnce(Field<'_>) -> bool,
) -> Result<usize, EncodeError> {
    let entry = match (index as usize).checked_sub(FIRST_DYNAMIC_INDEX) {
        Some(position) => context.table.entry(position),
        None => fixed::get(index as usize),
    };
    (entry.is_some_and(matches).then_some(index as usize)).ok_or(EncodeError::WrongIndex(index))
}
