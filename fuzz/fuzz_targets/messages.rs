#![no_main]

use hpack_kit_fuzz::messages;

libfuzzer_sys::fuzz_target!(|input: &[u8]| messages::check(input));
