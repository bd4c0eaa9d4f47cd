#![no_main]

use hpack_kit_fuzz::rfc7541;

libfuzzer_sys::fuzz_target!(|input: &[u8]| rfc7541::fragments(input));
