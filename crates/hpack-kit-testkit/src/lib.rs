//! What the tests, fuzz targets and benchmarks share. This crate is not published.
//!
//! Its own tests compare hpack-kit with nghttp2 and nghttp3, and replay recorded traffic.

#[cfg(feature = "captures")]
pub mod captures;
pub mod counting;
pub mod data;
pub mod model;
#[cfg(feature = "nghttp2")]
pub mod nghttp2;
#[cfg(feature = "nghttp3")]
pub mod nghttp3;
#[cfg(feature = "outside")]
pub mod outside;
#[cfg(feature = "qpack")]
pub mod qpack;
#[cfg(feature = "tls")]
pub mod tls;
pub mod tunnels;

use hpack_kit::{AsField, Indexing, OwnedField};

/// A copy of the name and value, without the field's indexing mark.
pub fn unmarked(field: impl AsField) -> OwnedField {
    field.as_field().with_indexing(Indexing::Auto).into()
}
