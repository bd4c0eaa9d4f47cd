//! The encoder's table, its adaptive rule and its string writer.

pub use crate::encoder::adaptive::{AdaptiveRule, Terms};
pub use crate::encoder::choose::is_sensitive_by_default;
pub use crate::encoder::key::{FieldKey, NameKey};
pub use crate::encoder::limits::check_list_size;
pub use crate::encoder::name::{Name, SHORT_NAME};
pub use crate::encoder::octets::{end_words, same_name};
pub use crate::encoder::policy::apply as apply_policy;
pub use crate::encoder::static_name::{static_class, usual_pseudo_header};
pub use crate::encoder::table::{EntryFlags, Match, Table};
pub use crate::encoder::write::{HuffmanRule, Opening, string_to_vec};

/// Like [`encode`](crate::integer::encode), into exactly the octets that the integer takes.
#[inline(always)]
pub fn fill_integer(value: u64, prefix_bits: u8, flags: u8, out: &mut [u8]) {
    crate::integer::fill(value, prefix_bits, flags, out);
}

/// Rules most names out of [`is_sensitive_by_default`] without reading them.
#[inline(always)]
pub fn has_secret_name_len(field: crate::Field<'_>) -> bool {
    field.has_secret_name_len()
}

/// The default policy, for constants.
pub const ADAPTIVE: crate::Adaptive = crate::Adaptive;
