//! Memory as the allocator itself counts it.
//!
//! Rust and C both allocate through `malloc`, so its statistics treat them alike, include its
//! overhead, and add no work to a timed run. Only glibc's can be read.

use std::hint::black_box;

use anyhow::Result;

/// The size of what `build` returns, plus all the heap that it keeps.
///
/// The statistics cover the process, so no other thread may allocate meanwhile.
pub fn held_by<T>(build: impl FnOnce() -> Result<T>) -> Result<Option<usize>> {
    let Some(before) = in_use() else {
        return Ok(None);
    };
    let built = black_box(build()?);
    Ok(in_use().map(|after| after.saturating_sub(before) + size_of_val(&built)))
}

/// The heap that dropping `value` gives back, while no other thread allocates.
pub fn freed_with<T>(value: T) -> Option<usize> {
    let before = in_use()?;
    drop(black_box(value));
    Some(before.saturating_sub(in_use()?))
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn in_use() -> Option<usize> {
    fill_thread_cache();
    // SAFETY: the call takes nothing and returns plain numbers.
    let statistics = unsafe { libc::mallinfo2() };
    Some(statistics.uordblks + statistics.hblkhd)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn in_use() -> Option<usize> {
    None
}

/// glibc counts the freed chunks in its per-thread cache as in use. Filling that cache before
/// every reading makes it the same in each, so it cancels out of their difference.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn fill_thread_cache() {
    const LARGEST_CACHED: usize = 1032;
    const MORE_THAN_A_BIN_HOLDS: usize = 128;
    for size in (8..=LARGEST_CACHED).step_by(size_of::<usize>() * 2) {
        let chunks: [Vec<u8>; MORE_THAN_A_BIN_HOLDS] =
            std::array::from_fn(|_| Vec::with_capacity(size));
        drop(black_box(chunks));
    }
}
