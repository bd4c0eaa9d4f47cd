//! RFC 7541 written for plainness and not for speed, to compare the real code with.

mod decoder;
mod primitives;
mod table;

pub use decoder::{Decoder, List};
pub use table::Table;
