#![no_main]

use hpack_kit_fuzz::ancestors::{self, Format};

libfuzzer_sys::fuzz_target!(|input: &[u8]| ancestors::round_trip(Format::Draft03, input));
