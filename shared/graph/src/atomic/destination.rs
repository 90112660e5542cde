//! What an output path leads to, once its links are followed.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::{BorrowedFd, RawFd};
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;
use rustix::io::Errno;

/// As many as Linux follows in one path.
const MOST_LINKS: usize = 40;

#[derive(Debug, PartialEq)]
pub enum Destination {
    /// The canonical path of a regular file, which may not exist yet.
    File(PathBuf),
    /// A descriptor that this process has open, named as in `/dev/stdout` or `/dev/fd/3`.
    Descriptor(RawFd),
    /// A pipe, a device or another process's descriptor.
    Stream,
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Self> {
        // The system goes first, so that a link which it forbids is not followed by hand either.
        let kind = match fs::metadata(path) {
            Ok(metadata) => Some(metadata.file_type()),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if kind.is_some_and(|kind| kind.is_dir()) {
            return Err(ErrorKind::IsADirectory.into());
        }
        let mut path = path.to_owned();
        for _ in 0..=MOST_LINKS {
            let names_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/");
            let name = path.file_name().filter(|_| !names_folder).ok_or(ErrorKind::IsADirectory)?;
            let folder = folder_of(&path).canonicalize()?;
            // A descriptor looks like a link to its file, but replacing that file would cut off all who write to it.
            if lists_descriptors(&folder) {
                let number = name.to_str().and_then(|name| name.parse().ok()).filter(|_| kind.is_some());
                let number = number.ok_or(Errno::BADF)?;
                return Ok(if is_of_this_process(&folder) { Self::Descriptor(number) } else { Self::Stream });
            }
            match fs::read_link(&path) {
                Ok(target) => path = folder.join(target),
                Err(_) if kind.is_none_or(|kind| kind.is_file()) => return Ok(Self::File(folder.join(name))),
                Err(_) => return Ok(Self::Stream),
            }
        }
        Err(Errno::LOOP.into())
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn lists_descriptors(folder: &Path) -> bool {
    folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
}

fn is_of_this_process(folder: &Path) -> bool {
    folder == Path::new("/dev/fd") || fs::canonicalize("/proc/self").is_ok_and(|own| folder.starts_with(own))
}

/// A duplicate shares the descriptor's position. Opening its path again would not, and the next line of a log
/// would overwrite what was written.
#[allow(unsafe_code)]
pub(super) fn duplicate_for_writing(number: RawFd) -> io::Result<File> {
    // SAFETY: `Destination::of` has just seen the descriptor open, and the borrow lasts for one duplication.
    let duplicate = unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned()?;
    if !rustix::fs::fcntl_getfl(&duplicate)?.intersects(OFlags::WRONLY | OFlags::RDWR) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "it is open for reading only"));
    }
    Ok(duplicate.into())
}
