//! The encoder, through its public API. The test kit's `link` tests run it over a simulated link.

mod acknowledgments;
mod appendix_b;
mod bounds;
mod fields;
mod guesses;
mod settings;
mod support;
mod table;

use hpack_kit_testkit::counting::Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;
