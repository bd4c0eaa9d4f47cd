//! What drafts 01, 03 and 06 share: a table that evicts its oldest entry, a set of references
//! into it, and an encoder that sends each header set as a difference from the last.

mod cap;
mod encoder;
mod lookup;
mod methods;
mod policy;
mod reference_set;
mod rules;
mod shared_octets;
mod steps;
mod table;
pub(crate) mod wire_2013;

pub(crate) use encoder::DifferenceEncoder;
pub(crate) use methods::{settings_2013, table_methods};
pub(crate) use rules::{DraftRules, Literal};
pub(crate) use shared_octets::SharedOctets;
pub(crate) use table::{Entry, EvictingTable, Membership, Pairs, Storage};
