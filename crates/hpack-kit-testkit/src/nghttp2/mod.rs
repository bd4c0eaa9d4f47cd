//! A safe wrapper over nghttp2's HPACK encoder and decoder.

mod convert;
mod deflater;
mod inflater;

pub use convert::{Error, Table, version};
pub use deflater::{Deflater, List};
pub use inflater::Inflater;
