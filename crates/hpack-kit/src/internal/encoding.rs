//! The encoder's table, its adaptive rule and its string writer.

pub use crate::encoder::adaptive::AdaptiveRule;
pub use crate::encoder::key::{FieldKey, NameKey};
pub use crate::encoder::name::{Name, SHORT_NAME};
pub use crate::encoder::octets::{end_words, same_name};
pub use crate::encoder::policy::apply as apply_policy;
pub use crate::encoder::table::{EntryFlags, Match, Table};
pub use crate::encoder::write::{HuffmanRule, Opening, string_to_vec};
