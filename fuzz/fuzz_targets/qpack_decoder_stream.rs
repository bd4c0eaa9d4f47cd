#![no_main]

use hpack_kit_fuzz::qpack::decoder_stream;

libfuzzer_sys::fuzz_target!(|input: &[u8]| decoder_stream::check(input));
