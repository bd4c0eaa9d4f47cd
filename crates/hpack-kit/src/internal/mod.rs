//! What `hpack-kit-qpack` is built from. It is no part of this crate's API, and may change in any
//! release, so that crate depends on one exact version of this one.

pub mod decoding;
pub mod encoding;

use crate::Field;

pub use crate::field::FIELD_OVERHEAD;

/// [`Field::new`] for constants.
#[inline(always)]
pub const fn field<'a>(name: &'a [u8], value: &'a [u8]) -> Field<'a> {
    Field::from_octets(name, value)
}

/// The bits of an integer's prefix (RFC 7541 §5.1). Every number below this fits the prefix.
#[inline(always)]
pub const fn prefix_mask(prefix_bits: u8) -> u8 {
    crate::integer::prefix_mask(prefix_bits)
}
