//! Tests of the public API, in one binary so that they link once.

mod adaptive;
mod appendix_c;
mod cookies;
mod entry_ids;
mod errors;
mod exact;
mod fragments;
#[cfg(feature = "http")]
mod http_types;
mod huge;
mod indexing;
#[cfg(feature = "http")]
mod message_decoder;
#[cfg(feature = "http")]
mod message_rules;
#[cfg(feature = "http")]
mod message_settings;
mod model;
mod policies;
mod round_trip;
mod send_limits;
mod size_updates;
mod support;
mod tables;
mod tolerant;
mod unwanted_blocks;
