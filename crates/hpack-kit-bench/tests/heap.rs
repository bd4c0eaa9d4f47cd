//! The heap reading. It sees every thread, and the test harness has one that allocates, so this
//! test runs without the harness.

use std::hint::black_box;

use hpack_kit_bench::heap::held_by;

/// It counts what is kept with its overhead, and nothing that was freed.
fn main() {
    if !cfg!(all(
        target_os = "linux",
        target_env = "gnu",
        target_pointer_width = "64"
    )) {
        return;
    }
    // A chunk has a word before it, and may be larger than asked by less than a chunk.
    for (length, chunk) in [(1, 32), (100, 112), (5000, 5008)] {
        let held = held_by(|| {
            drop(black_box(
                (0..1000).map(|n| vec![0_u8; n]).collect::<Vec<_>>(),
            ));
            Ok(vec![0_u8; length])
        });
        let heap = held.unwrap().unwrap() - size_of::<Vec<u8>>();
        assert!((chunk..=chunk + 16).contains(&heap), "{heap} for {length}");
    }
}
