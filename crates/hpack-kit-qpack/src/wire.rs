//! The first octet of every instruction and field line (RFC 9204 §4.3 to §4.5).

use alloc::vec::Vec;

use hpack_kit::integer;

/// The bits that tell a form from the others, and the length of the integer prefix below them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Form {
    pub(crate) flags: u8,
    pub(crate) prefix_bits: u8,
}

impl Form {
    const fn new(flags: u8, prefix_bits: u8) -> Self {
        Self { flags, prefix_bits }
    }

    /// Appends an integer in this form.
    #[inline(always)]
    pub(crate) fn write(self, value: u64, out: &mut Vec<u8>) {
        integer::encode(value, self.prefix_bits, self.flags, out);
    }
}

// On the encoder stream.
pub(crate) const INSERT_WITH_STATIC_NAME: Form = Form::new(0xc0, 6);
pub(crate) const INSERT_WITH_DYNAMIC_NAME: Form = Form::new(0x80, 6);
/// The integer is the length of the name, and the bit above it says whether that is Huffman coded.
pub(crate) const INSERT_WITH_LITERAL_NAME: Form = Form::new(0x40, 5);
pub(crate) const SET_CAPACITY: Form = Form::new(0x20, 5);
pub(crate) const DUPLICATE: Form = Form::new(0x00, 5);

// On the decoder stream.
pub(crate) const SECTION_ACKNOWLEDGMENT: Form = Form::new(0x80, 7);
pub(crate) const STREAM_CANCELLATION: Form = Form::new(0x40, 6);
pub(crate) const INSERT_COUNT_INCREMENT: Form = Form::new(0x00, 6);

// In the prefix of a section.
pub(crate) const REQUIRED_INSERT_COUNT: Form = Form::new(0x00, 8);
pub(crate) const BASE_AT_OR_ABOVE: Form = Form::new(0x00, 7);
pub(crate) const BASE_BELOW: Form = Form::new(0x80, 7);

// Field lines.
pub(crate) const INDEXED_STATIC: Form = Form::new(0xc0, 6);
pub(crate) const INDEXED_DYNAMIC: Form = Form::new(0x80, 6);
pub(crate) const INDEXED_POST_BASE: Form = Form::new(0x10, 4);
pub(crate) const LITERAL_WITH_STATIC_NAME: Form = Form::new(0x50, 4);
pub(crate) const LITERAL_WITH_DYNAMIC_NAME: Form = Form::new(0x40, 4);
pub(crate) const LITERAL_WITH_POST_BASE_NAME: Form = Form::new(0x00, 3);
/// The integer is the length of the name, and the bit above it says whether that is Huffman coded.
pub(crate) const LITERAL_WITH_LITERAL_NAME: Form = Form::new(0x20, 3);

// The never-indexed bit of each kind of literal.
pub(crate) const NEVER_INDEXED_WITH_NAME_INDEX: u8 = 0x20;
pub(crate) const NEVER_INDEXED_WITH_POST_BASE_NAME: u8 = 0x08;
pub(crate) const NEVER_INDEXED_WITH_LITERAL_NAME: u8 = 0x10;
