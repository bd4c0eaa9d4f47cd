#![no_main]

use hpack_kit_fuzz::captures;

libfuzzer_sys::fuzz_target!(|input: &[u8]| captures::segments(input));
