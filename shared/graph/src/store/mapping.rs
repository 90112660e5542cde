//! The memory map behind a store.

use std::fs::File;
use std::io;

use memmap2::{Mmap, MmapMut, MmapOptions};

#[allow(unsafe_code)]
pub(super) fn map_file(file: &File) -> io::Result<Mmap> {
    // SAFETY: the map is sound as long as nobody changes the file in place. Steinwald only ever replaces
    // a store by renaming a new file over it, and the manual asks the same of users.
    unsafe { MmapOptions::new().populate().map(file) }
}

pub(super) fn map_memory(length: usize) -> io::Result<MmapMut> {
    let memory = MmapMut::map_anon(length)?;
    // Graph searches jump about, and huge pages spare them most TLB misses. It is only a hint.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    Ok(memory)
}
