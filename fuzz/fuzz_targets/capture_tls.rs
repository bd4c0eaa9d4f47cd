#![no_main]

use hpack_kit_fuzz::tls;

libfuzzer_sys::fuzz_target!(|input: &[u8]| tls::connection(input));
