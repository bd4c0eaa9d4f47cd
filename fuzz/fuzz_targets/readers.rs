#![no_main]

use hpack_kit_fuzz::readers;

libfuzzer_sys::fuzz_target!(|input: &[u8]| readers::read(input));
