//! RFC 7541 and RFC 9204 written for plainness and not for speed, to compare the real code with.

mod decoder;
mod primitives;
#[cfg(feature = "qpack")]
pub mod qpack;
mod table;

pub use decoder::{Decoder, List};
pub use table::Table;
