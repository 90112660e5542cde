//! The allocator of the program, as an executable and in the Python package. The library leaves that choice to its user.
//!
//! It is mimalloc, which backs large arrays with huge pages, until the heap reaches a [budget](HeapBudget). Further
//! large arrays then lie in mapped temporary files, whose pages the system can write out and drop. So every algorithm
//! works beyond the memory as it is, and gives the same result with any budget. What grows with the graph must
//! therefore be a few large arrays, and not many small ones.

#![allow(unsafe_code)]

mod budget;
mod spill_file;

use std::alloc::{GlobalAlloc, Layout};

pub(crate) use budget::HeapBudget;
use mimalloc::MiMalloc;
pub(crate) use spill_file::lies_in_memory;

/// It has no budget until a command sets one.
pub struct Allocator;

// SAFETY: a block is mimalloc's, or a mapping of its size that is aligned to a page. The budget knows which, holds the
// mapping until the block is freed, and hands out none for a layout that needs more than a page's alignment.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        let on_heap = || unsafe { MiMalloc.alloc(layout) };
        HeapBudget::counting(layout).map_or_else(on_heap, |budget| budget.allocate(layout.size(), on_heap))
    }

    /// A new file is all zeros.
    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        let on_heap = || unsafe { MiMalloc.alloc_zeroed(layout) };
        HeapBudget::counting(layout).map_or_else(on_heap, |budget| budget.allocate(layout.size(), on_heap))
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let was_in_file = HeapBudget::counting(layout).is_some_and(|budget| budget.release(block, layout.size()));
        if !was_in_file {
            // SAFETY: the block is mimalloc's.
            unsafe { MiMalloc.dealloc(block, layout) }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the new size makes a valid layout with this alignment.
        let new_layout = unsafe { Layout::from_size_align_unchecked(new_size, layout.align()) };
        if HeapBudget::counting(layout).or(HeapBudget::counting(new_layout)).is_none() {
            // SAFETY: the block is mimalloc's.
            return unsafe { MiMalloc.realloc(block, layout, new_size) };
        }
        // SAFETY: the two blocks are distinct, and both hold the bytes that are copied.
        unsafe {
            let moved = self.alloc(new_layout);
            if !moved.is_null() {
                std::ptr::copy_nonoverlapping(block, moved, layout.size().min(new_size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

/// The allocator returns free memory to the system only in the course of later calls, which an idle thread never makes.
pub(crate) fn release_memory() {
    // SAFETY: the function has no preconditions, and touches only memory that is free.
    unsafe { libmimalloc_sys::mi_collect(true) };
}
