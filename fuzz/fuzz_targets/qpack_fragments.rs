#![no_main]

use hpack_kit_fuzz::qpack::fragments;

libfuzzer_sys::fuzz_target!(|input: &[u8]| fragments::check(input));
