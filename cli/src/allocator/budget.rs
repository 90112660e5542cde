//! Decides which blocks lie on the heap and which in temporary files, and remembers it.
//!
//! This runs inside the allocator. Whatever it allocates itself is too small to be counted, and so never comes back here.

use std::alloc::Layout;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use memmap2::MmapMut;

use super::{release_memory, spill_file};

/// A block is counted from this part of the budget on, within these limits. A smaller one is not worth a file.
const BUDGET_PER_COUNTED_BLOCK: usize = 4096;
const SMALLEST_COUNTED: usize = 64 << 10;
const LARGEST_UNCOUNTED: usize = 1 << 20;
/// Counted blocks fill this share of the budget. The rest is for the program and its small blocks.
const COUNTED_SHARE: f64 = 0.7;
/// A block of this part of the budget or more is an array of the whole graph. Those stop at a lower share, which leaves
/// room for the short-lived buffers of tasks.
const BUDGET_PER_HUGE_BLOCK: usize = 64;
const HUGE_SHARE: f64 = 0.45;
/// No page is smaller.
const PAGE_BYTES: usize = 4096;

static BUDGET: OnceLock<Books> = OnceLock::new();

pub(crate) struct HeapBudget {
    pub bytes: usize,
    /// What the heap may take if no temporary file can be made.
    pub emergency_bytes: usize,
    pub folder: PathBuf,
    /// Whether this thread's blocks are accounted for elsewhere. It must not allocate.
    pub is_exempt: fn() -> bool,
    /// Called once, when the first block goes to the folder.
    pub announce: fn(&Path),
    /// Ends the process. An allocation has no other way to fail.
    pub give_up: fn(&Path, usize, io::Error) -> !,
}

pub(super) struct Books {
    budget: HeapBudget,
    smallest_counted: usize,
    blocks: Mutex<Blocks>,
}

#[derive(Default)]
struct Blocks {
    /// By address, with the mapping of a block that lies in a file.
    counted: BTreeMap<usize, Option<MmapMut>>,
    heap_bytes: usize,
    /// Of huge blocks that are free, and that mimalloc may not yet have given back to the system.
    stale_bytes: usize,
    has_spilled: bool,
}

impl HeapBudget {
    /// It holds for the rest of the process. Only the first call counts.
    pub fn enforce(self) {
        let smallest_counted = (self.bytes / BUDGET_PER_COUNTED_BLOCK).clamp(SMALLEST_COUNTED, LARGEST_UNCOUNTED);
        BUDGET.get_or_init(|| Books { budget: self, smallest_counted, blocks: Mutex::default() });
    }

    /// None if there is no budget, or if it ignores blocks like this.
    #[inline]
    pub(super) fn counting(layout: Layout) -> Option<&'static Books> {
        if layout.size() < SMALLEST_COUNTED || layout.align() > PAGE_BYTES {
            return None;
        }
        BUDGET.get().filter(|books| layout.size() >= books.smallest_counted)
    }
}

impl Books {
    fn blocks(&self) -> MutexGuard<'_, Blocks> {
        self.blocks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_huge(&self, size: usize) -> bool {
        size >= self.budget.bytes / BUDGET_PER_HUGE_BLOCK
    }

    pub(super) fn allocate(&self, size: usize, on_heap: impl FnOnce() -> *mut u8) -> *mut u8 {
        let budget = &self.budget;
        if (budget.is_exempt)() {
            return on_heap();
        }
        let share = if self.is_huge(size) { HUGE_SHARE } else { COUNTED_SHARE };
        if !self.take_room(size, share * budget.bytes as f64) {
            match self.allocate_in_file(size) {
                Ok(block) => return block,
                Err(_) if self.take_room(size, COUNTED_SHARE * budget.emergency_bytes as f64) => {}
                Err(error) => (budget.give_up)(&budget.folder, size, error),
            }
        }
        let block = on_heap();
        let mut blocks = self.blocks();
        if block.is_null() {
            blocks.heap_bytes -= size;
        } else {
            blocks.counted.insert(block.addr(), None);
        }
        block
    }

    /// Returns whether the block fits on a heap of this `limit`.
    fn take_room(&self, size: usize, limit: f64) -> bool {
        let mut blocks = self.blocks();
        if blocks.heap_bytes.saturating_add(size) as f64 > limit {
            return false;
        }
        blocks.heap_bytes += size;
        let may_be_resident = blocks.heap_bytes + blocks.stale_bytes;
        if blocks.stale_bytes > 0 && may_be_resident as f64 > COUNTED_SHARE * self.budget.bytes as f64 {
            blocks.stale_bytes = 0;
            drop(blocks);
            release_memory();
        }
        true
    }

    fn allocate_in_file(&self, size: usize) -> io::Result<*mut u8> {
        let mut mapping = spill_file::map(&self.budget.folder, size)?;
        let block = mapping.as_mut_ptr();
        let mut blocks = self.blocks();
        blocks.counted.insert(block.addr(), Some(mapping));
        if !std::mem::replace(&mut blocks.has_spilled, true) {
            drop(blocks);
            (self.budget.announce)(&self.budget.folder);
        }
        Ok(block)
    }

    /// Returns whether the block lay in a file, which is then gone.
    pub(super) fn release(&self, block: *mut u8, size: usize) -> bool {
        let mut blocks = self.blocks();
        let Some(mapping) = blocks.counted.remove(&block.addr()) else { return false };
        if mapping.is_none() {
            blocks.heap_bytes -= size;
            blocks.stale_bytes += if self.is_huge(size) { size } else { 0 };
        }
        // Freeing a large file takes a while, in which other threads must be able to allocate.
        drop(blocks);
        mapping.is_some()
    }
}
