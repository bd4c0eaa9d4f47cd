//! Why an encoder refused a list or a field.

use core::fmt;

use crate::Representation;

/// Why an encoder refused a list or a field. The encoder is then as it was, and can go on.
///
/// A QPACK encoder gives only [`ListTooLarge`](Self::ListTooLarge).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EncodeError {
    /// The list is larger than the peer accepts (RFC 9113 §6.5.2, RFC 9114 §4.2.2).
    #[non_exhaustive]
    ListTooLarge {
        /// The size of the list: for each field, its name, its value and 32 octets.
        size: u64,
        /// What [`Encoder::set_max_list_size`](crate::Encoder::set_max_list_size) was given.
        limit: u32,
    },
    /// The block is longer than the slice that it was to be written to.
    #[non_exhaustive]
    BufferTooSmall {
        /// The length of the block.
        needed: usize,
    },
    /// The field was to be sent as an index, but neither table holds it.
    NotInTable,
    /// No entry has this index, or that entry does not match the field.
    WrongIndex(u32),
    /// The field cannot have this representation: a size update carries no field, and a
    /// never-indexed field must keep its mark (RFC 7541 §7.1.3).
    WrongRepresentation(Representation),
}

impl fmt::Display for EncodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ListTooLarge { size, limit } => write!(
                f,
                "a header list of {size} octets passes the peer's limit of {limit}"
            ),
            Self::BufferTooSmall { needed } => {
                write!(f, "the buffer is too small for a block of {needed} octets")
            }
            Self::NotInTable => f.write_str("neither table holds the field, so it has no index"),
            Self::WrongIndex(index) => write!(f, "no entry at index {index} matches the field"),
            Self::WrongRepresentation(Representation::SizeUpdate) => {
                f.write_str("a field cannot be sent as a size update")
            }
            Self::WrongRepresentation(_) => {
                f.write_str("a never-indexed field can only be sent as a never-indexed literal")
            }
        }
    }
}

impl core::error::Error for EncodeError {}
