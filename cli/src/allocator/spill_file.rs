//! Memory that lies in a temporary file. The file has no name, so it vanishes however the process ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use memmap2::MmapMut;
use rustix::fs::FallocateFlags;
use rustix::io::Errno;

/// All zeros.
pub(super) fn map(folder: &Path, size: usize) -> io::Result<MmapMut> {
    let mut file = tempfile::tempfile_in(folder)?;
    claim_space(&mut file, size as u64)?;
    // SAFETY: nobody else can open the file, so nothing changes it behind the mapping.
    unsafe { MmapMut::map_mut(&file) }
}

/// A full disk must show now. Once the file is mapped, it would show as SIGBUS.
fn claim_space(file: &mut File, size: u64) -> io::Result<()> {
    match rustix::fs::fallocate(&*file, FallocateFlags::empty(), 0, size) {
        Err(Errno::OPNOTSUPP) => io::copy(&mut io::repeat(0).take(size), file).map(drop),
        claimed => Ok(claimed?),
    }
}

/// Whether the folder is on tmpfs, where a file takes as much memory as the heap would.
pub(crate) fn lies_in_memory(folder: &Path) -> bool {
    /// As statfs(2) of Linux lists it.
    const TMPFS_MAGIC: i128 = 0x0102_1994;
    rustix::fs::statfs(folder).is_ok_and(|facts| i128::from(facts.f_type) == TMPFS_MAGIC)
}
