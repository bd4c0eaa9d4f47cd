//! An allocator that counts for each thread, so that tests can run side by side.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static ALLOCATED_BYTES: Cell<usize> = const { Cell::new(0) };
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// What 64-bit glibc takes: a word more, rounded up to 16, and at least 32.
fn with_overhead(layout: Layout) -> usize {
    (layout.size() + 8).next_multiple_of(16).max(32)
}

// SAFETY: every call goes to `System` unchanged. The provided `realloc` comes through these two.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        ALLOCATED_BYTES.set(ALLOCATED_BYTES.get().wrapping_add(layout.size()));
        LIVE_BYTES.set(LIVE_BYTES.get().wrapping_add(with_overhead(layout)));
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.set(LIVE_BYTES.get().wrapping_sub(with_overhead(layout)));
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// How often `run` allocates or reallocates.
pub(crate) fn allocations_in(run: impl FnOnce()) -> usize {
    let before = ALLOCATIONS.get();
    run();
    ALLOCATIONS.get() - before
}

/// The bytes that `run` asks for in all, freed or not, which is no less than its peak.
pub(crate) fn bytes_allocated_in(run: impl FnOnce()) -> usize {
    let before = ALLOCATED_BYTES.get();
    run();
    ALLOCATED_BYTES.get().wrapping_sub(before)
}

/// The size of `value`, and of all the heap that dropping it frees.
pub(crate) fn bytes_held_by<T>(value: T) -> usize {
    let before = LIVE_BYTES.get();
    drop(value);
    before.wrapping_sub(LIVE_BYTES.get()) + size_of::<T>()
}

#[test]
fn it_counts_growth_and_overhead() {
    let mut octets = Vec::<u8>::new();
    let grow = || {
        [1, 100]
            .into_iter()
            .for_each(|len| octets.reserve_exact(len))
    };
    assert_eq!(allocations_in(grow), 2);
    assert_eq!(bytes_allocated_in(|| Vec::<u8>::new().reserve_exact(7)), 7);
    assert_eq!(bytes_held_by(octets), 112 + size_of::<Vec<u8>>());
}
