//! What drafts 01, 03 and 06 share: a table that evicts its oldest entry, a set of references
//! into it, and an encoder that sends each header set as a difference from the last.

mod cap;
mod encoder;
mod lookup;
mod methods;
mod policy;
mod references;
mod steps;
mod table;
pub(crate) mod wire_2013;

pub(crate) use encoder::{Dialect, Differ, Literal, Storage};
pub(crate) use methods::table_methods;
pub(crate) use references::Mark;
pub(crate) use table::{Entry, Table, Text};

/// A table of a document's appendix.
pub(crate) type Pairs = &'static [(&'static str, &'static str)];
