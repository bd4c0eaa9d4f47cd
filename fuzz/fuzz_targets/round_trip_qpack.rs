#![no_main]

use hpack_kit_fuzz::qpack::round_trip;

libfuzzer_sys::fuzz_target!(|input: &[u8]| round_trip::check(input));
