//! Drafts 01, 03 and 06, through their public API.

mod errors;
mod examples;
mod means;
mod round_trip;
mod support;
mod table_cap;
