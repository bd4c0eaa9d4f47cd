//! The decoder, through its public API.

mod appendix_b;
mod blocking;
mod bounds;
mod errors;
mod fields;
mod fragments;
mod model;
mod support;
mod trace;

use hpack_kit_testkit::counting::Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;
