//! Runs hpack-kit beside nghttp2 and other Rust crates on the same traffic.
//!
//! [`traffic`] is read once, each of the [`sides`] passes a [`cross_check`],
//! and they take turns under the clock ([`timing`]) for a [`report`].
//! [`formats`] measures the ancestors of RFC 7541 in the same way.
//! The [`suite`] runs all of that, on [`derived`] traffic too, for `docs/performance.md`.
//! [`messages`] measures the `http` crate's types beside h2.
//! [`growth`] varies the length of a connection and the size of its table.

pub mod contender;
pub mod cross_check;
pub mod derived;
pub mod formats;
pub mod growth;
pub mod heap;
pub mod messages;
pub mod report;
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
    #[doc = include_str!("../../../docs/migrating.md")]
    struct Migrating;
}
