//! The words for what a representation's octets mean.

use hpack_kit_stories::codec::{Format, Kind, Reference};
use hpack_kit_stories::quoting::count;

use super::explanation::{Literal, Step};

/// The notes on a step's leading bits and the integer after them, a line each.
pub(super) fn opening(step: &Step, format: Format) -> Vec<String> {
    let (number, resolved) = (step.number.unwrap_or(0), step.resolved.unwrap_or(0));
    let entry = match step.reference {
        None => format!("[{number}]"),
        Some(Reference::Static) => format!("static {number}"),
        Some(Reference::Relative) => format!("[{resolved}], relative {number}"),
        Some(Reference::PostBase) => format!("[{resolved}], post-base {number}"),
    };
    let (form, source) = match (step.shared_prefix, step.number) {
        (Some(_), _) => ("delta", Some(format!("name and prefix from {entry}"))),
        (None, None) => ("literal", None),
        _ if format == Format::HeaderDiff => {
            ("literal", Some(format!("name {number} of the name table")))
        }
        _ => ("literal", Some(format!("name from {entry}"))),
    };
    let meaning = match step.kind {
        Kind::Count => return vec![format!("count: {number}")],
        Kind::RequiredInsertCount => return vec![format!("required insert count: {resolved}")],
        Kind::Base => format!("base: {resolved}"),
        Kind::Indexed => format!("indexed {entry}"),
        Kind::Removal => format!("indexed {entry}, leaves the set"),
        Kind::Incremental => format!("{form} with incremental indexing"),
        Kind::Substitution => format!("{form} with substitution"),
        // No field line of QPACK changes the table, so none is said not to.
        Kind::WithoutIndexing if format.has_side_streams() => form.to_owned(),
        Kind::WithoutIndexing => format!("{form} without indexing"),
        Kind::NeverIndexed => format!("{form} never indexed"),
        Kind::SizeUpdate => format!("size update to {number}"),
        Kind::EmptyReferenceSet => "the reference set is emptied".to_owned(),
        Kind::SetCapacity => format!("set the capacity to {number}"),
        Kind::Insert if source.is_some() => "insert with a name reference".to_owned(),
        Kind::Insert => "insert with a literal name".to_owned(),
        Kind::Duplicate => format!("duplicate {entry}"),
    };
    let bits = format!("{:08b}", step.wire.first().unwrap_or(&0));
    let (leading, rest) = bits.split_at(step.leading_bits.len());
    let mut notes = vec![format!("{leading}|{rest}  {meaning}")];
    notes.extend(source.filter(|_| step.value.is_some()));
    notes
}

pub(super) fn string(role: &str, literal: &Literal) -> String {
    let (length, decoded) = (octets(literal.length), literal.decoded_length);
    let added = literal.length.saturating_sub(decoded);
    match decoded.checked_sub(literal.length) {
        _ if !literal.huffman => format!("{role}: {length}"),
        Some(saved) => format!("{role}: {length}, Huffman saves {saved}"),
        None => format!("{role}: {length}, Huffman adds {added}"),
    }
}

pub(super) fn octets(number: usize) -> String {
    count(number as u64, "octet")
}
