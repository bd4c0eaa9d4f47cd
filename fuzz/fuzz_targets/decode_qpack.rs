#![no_main]

use hpack_kit_fuzz::qpack::decoder;

libfuzzer_sys::fuzz_target!(|input: &[u8]| decoder::against_the_model(input));
