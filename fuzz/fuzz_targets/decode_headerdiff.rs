#![no_main]

use hpack_kit_fuzz::drafts;
use hpack_kit_stories::codec::Format;

libfuzzer_sys::fuzz_target!(|input: &[u8]| drafts::decode(Format::HeaderDiff, input));
