//! mimalloc, asked for an alignment only when it would not give that anyway. Its aligned path is several times slower,
//! and puts most blocks in the next size up.

use libmimalloc_sys as mi;
use std::alloc::{GlobalAlloc, Layout};

/// Every block is a whole number of words.
const NATURAL_ALIGNMENT: usize = size_of::<usize>();

/// The bindings have no name for this option, which follows that one in `mimalloc.h`.
const PURGE_DELAY: mi::mi_option_t = mi::mi_option_eager_commit_delay + 1;

/// Freed memory goes back to the system after a second, and not after 10 ms. A run soon needs it again, and the system
/// would have to clear it once more. Call this before any other thread allocates.
pub fn delay_returning_memory() {
    // SAFETY: it writes one number, which no other thread reads yet.
    unsafe { mi::mi_option_set_default(PURGE_DELAY, 1000) }
}

struct Mimalloc;

#[global_allocator]
static ALLOCATOR: Mimalloc = Mimalloc;

// SAFETY: each call gives null, or a block of at least the layout's size and alignment, which `mi_free` and both ways
// of reallocating accept from any thread.
unsafe impl GlobalAlloc for Mimalloc {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match layout.align() {
            ..=NATURAL_ALIGNMENT => unsafe { mi::mi_malloc(layout.size()).cast() },
            alignment => unsafe { mi::mi_malloc_aligned(layout.size(), alignment).cast() },
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match layout.align() {
            ..=NATURAL_ALIGNMENT => unsafe { mi::mi_realloc(block.cast(), size).cast() },
            alignment => unsafe { mi::mi_realloc_aligned(block.cast(), size, alignment).cast() },
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _layout: Layout) {
        unsafe { mi::mi_free(block.cast()) }
    }
}
