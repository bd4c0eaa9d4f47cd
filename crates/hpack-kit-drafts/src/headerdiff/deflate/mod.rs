//! The optional Deflate stage (§2.3.1 and §5).

mod deflater;
mod inflater;
mod small_window;
mod window;

pub(super) use deflater::{DeflateSettings, Deflater};
pub(super) use inflater::Inflater;
pub use window::DeflateWindow;
