//! The program's memory allocator.

/// It backs large arrays with huge pages, which graph searches gain much from.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The allocator returns free memory to the system only in the course of later calls, which an idle thread never makes.
#[allow(unsafe_code)]
pub fn release_memory() {
    // SAFETY: the function has no preconditions, and touches only memory that is free.
    unsafe { libmimalloc_sys::mi_collect(true) };
}
