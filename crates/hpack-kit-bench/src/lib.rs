//! Runs hpack-kit beside nghttp2 and other Rust crates on the same traffic.
//!
//! The [`traffic`] is read once. Each implementation in [`sides`] passes a [`cross_check`], and
//! then they take turns at being timed ([`timing`]) for a [`report`].
//! [`formats`] measures the older formats in the same way.
//! [`messages`] measures the `http` crate's types beside h2.
//! [`qpack`] measures RFC 9204 beside nghttp3.
//! [`growth`] varies the length of a connection and the size of its table.
//! The [`suite`] makes the tables of `docs/performance.md`, on [`derived`] traffic too.

pub mod contender;
pub mod cross_check;
pub mod derived;
pub mod figure;
pub mod formats;
pub mod growth;
pub mod heap;
pub mod messages;
pub mod qpack;
pub mod report;
pub mod side;
pub mod sides;
pub mod suite;
mod table;
pub mod timing;
pub mod traffic;

/// The manual's Rust examples run as doctests of this crate. It has all that they use, and is not
/// published, so it can read files outside its folder.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../../docs/http2.md")]
    struct Http2;
    #[doc = include_str!("../../../docs/http3.md")]
    struct Http3;
    #[doc = include_str!("../../../docs/migrating.md")]
    struct Migrating;
}
