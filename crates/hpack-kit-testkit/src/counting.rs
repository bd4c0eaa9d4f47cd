//! An allocator that counts for each thread, so that tests can run side by side.
//!
//! ```
//! use hpack_kit_testkit::counting::{self, Counting};
//!
//! #[global_allocator]
//! static ALLOCATOR: Counting = Counting;
//!
//! assert_eq!(counting::bytes_allocated_in(|| drop(vec![0_u8; 7])), 7);
//! ```

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;
use std::thread::LocalKey;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static ALLOCATED_BYTES: Cell<usize> = const { Cell::new(0) };
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// The system's allocator, with counters. `Counting<false>` counts calls and no bytes, which costs
/// a benchmark one increment for each allocation.
pub struct Counting<const BYTES: bool = true>;

/// What 64-bit glibc takes: a word more, rounded up to 16, and at least 32.
fn with_overhead(size: usize) -> usize {
    (size + 8).next_multiple_of(16).max(32)
}

impl<const BYTES: bool> Counting<BYTES> {
    fn count_allocation(size: usize) {
        ALLOCATIONS.set(ALLOCATIONS.get().wrapping_add(1));
        if BYTES {
            ALLOCATED_BYTES.set(ALLOCATED_BYTES.get().wrapping_add(size));
            LIVE_BYTES.set(LIVE_BYTES.get().wrapping_add(with_overhead(size)));
        }
    }

    fn count_release(size: usize) {
        if BYTES {
            LIVE_BYTES.set(LIVE_BYTES.get().wrapping_sub(with_overhead(size)));
        }
    }
}

// SAFETY: every call goes to `System` unchanged, with the promises that its caller made.
unsafe impl<const BYTES: bool> GlobalAlloc for Counting<BYTES> {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        Self::count_allocation(layout.size());
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        Self::count_allocation(layout.size());
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        Self::count_release(layout.size());
        Self::count_allocation(size);
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        Self::count_release(layout.size());
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// How much `counter` grows during `run`.
fn growth(counter: &'static LocalKey<Cell<usize>>, run: impl FnOnce()) -> usize {
    // Without the allocator every count would be zero, and every limit would seem to hold.
    let before = counter.get();
    let probe = black_box(Box::new(0_u8));
    assert_ne!(counter.get(), before, "`Counting` is not the allocator");
    drop(probe);

    let before = counter.get();
    run();
    counter.get().wrapping_sub(before)
}

/// How often `run` allocates or reallocates.
pub fn allocations_in(run: impl FnOnce()) -> usize {
    growth(&ALLOCATIONS, run)
}

/// The bytes that `run` asks for in all, freed or not, which is no less than its peak.
pub fn bytes_allocated_in(run: impl FnOnce()) -> usize {
    growth(&ALLOCATED_BYTES, run)
}

/// The size of `value`, and of all the heap that dropping it frees.
pub fn bytes_held_by<T>(value: T) -> usize {
    growth(&LIVE_BYTES, || drop(value)).wrapping_neg() + size_of::<T>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[global_allocator]
    static ALLOCATOR: Counting = Counting;

    #[test]
    fn it_counts_growth_and_overhead() {
        let mut octets = Vec::<u8>::new();
        let grow = || {
            octets.reserve_exact(1);
            octets.reserve_exact(100);
        };
        assert_eq!(allocations_in(grow), 2);
        assert_eq!(bytes_held_by(octets), 112 + size_of::<Vec<u8>>());
    }
}
