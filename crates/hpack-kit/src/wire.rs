//! The leading bits of each representation (RFC 7541 §6), for encoder and decoder alike.

/// The flag in a string's first octet that marks it as Huffman coded (§5.2).
pub(crate) const HUFFMAN_FLAG: u8 = 0x80;
/// The prefix of a string's length (§5.2).
pub(crate) const LENGTH_PREFIX_BITS: u8 = 7;

/// The kinds of representation in a block, by their leading bits. An integer fills the rest of the
/// first octet, and `as u8` gives that octet with an integer of 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(u8)]
pub enum Representation {
    /// `1xxxxxxx`: a field from a table (§6.1).
    Indexed = 0x80,
    /// `01xxxxxx`: a literal that joins the dynamic table (§6.2.1).
    Incremental = 0x40,
    /// `001xxxxx`: a new maximum size for the dynamic table (§6.3).
    SizeUpdate = 0x20,
    /// `0001xxxx`: a literal that no hop may index (§6.2.3).
    NeverIndexed = 0x10,
    /// `0000xxxx`: a literal that leaves the table alone (§6.2.2).
    WithoutIndexing = 0x00,
}

impl Representation {
    #[inline]
    pub(crate) fn of(first_octet: u8) -> Self {
        match first_octet {
            0x80.. => Self::Indexed,
            0x40.. => Self::Incremental,
            0x20.. => Self::SizeUpdate,
            0x10.. => Self::NeverIndexed,
            _ => Self::WithoutIndexing,
        }
    }

    /// The bits of the first octet that belong to the integer.
    #[inline]
    pub const fn prefix_bits(self) -> u8 {
        match self {
            Self::Indexed => 7,
            Self::Incremental => 6,
            Self::SizeUpdate => 5,
            Self::NeverIndexed | Self::WithoutIndexing => 4,
        }
    }
}
