//! A file that is being written, and that vanishes if the write is interrupted.
//!
//! Where the file system allows it, the file has no name until it is whole, so even SIGKILL leaves nothing.
//! Elsewhere, as on NFS, it has a hidden name, which [`abandon_writes`] removes before the process ends.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::destination::folder_of;

static HIDDEN_NAMES: HiddenNames = HiddenNames::new();

/// Removes the files that other threads are still writing, and lets no more appear. Call it just before the
/// process ends, since those threads will not get to clean up.
pub fn abandon_writes() {
    HIDDEN_NAMES.abandon();
}

pub(super) struct Temporary {
    file: File,
    name: Option<HiddenName<'static>>,
}

impl Temporary {
    pub fn create_in(folder: &Path) -> io::Result<Self> {
        match nameless::create_in(folder) {
            Ok(file) => Ok(Self { file, name: None }),
            Err(_) => HIDDEN_NAMES.make_in(folder, create_new).map(|(file, name)| Self { file, name: Some(name) }),
        }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn rename_to(self, path: &Path) -> io::Result<()> {
        let name = match self.name {
            Some(name) => name,
            None => give_name(&self.file, folder_of(path))?,
        };
        fs::rename(&name.path, path)
    }
}

/// Opened by hand so that the umask decides the permissions, as for any new file.
fn create_new(path: &Path) -> io::Result<File> {
    OpenOptions::new().write(true).create_new(true).open(path)
}

/// A link cannot replace a file, so a nameless one also needs a hidden name for a moment.
fn give_name(mut file: &File, folder: &Path) -> io::Result<HiddenName<'static>> {
    if let Ok(((), name)) = HIDDEN_NAMES.make_in(folder, |path| nameless::link(file, path)) {
        return Ok(name);
    }
    // Linking needs /proc, which a sandbox may lack.
    let (mut copy, name) = HIDDEN_NAMES.make_in(folder, create_new)?;
    copy.set_permissions(file.metadata()?.permissions())?;
    file.rewind()?;
    io::copy(&mut file, &mut copy)?;
    copy.sync_all()?;
    Ok(name)
}

/// The names in use, or `None` once they have been abandoned.
struct HiddenNames(Mutex<Option<Vec<PathBuf>>>);

/// Removed from its folder when dropped.
struct HiddenName<'a> {
    path: PathBuf,
    list: &'a HiddenNames,
}

impl HiddenNames {
    const fn new() -> Self {
        Self(Mutex::new(Some(Vec::new())))
    }

    fn lock(&self) -> MutexGuard<'_, Option<Vec<PathBuf>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn make_in<T>(&self, folder: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, HiddenName<'_>)> {
        let mut names = self.lock();
        let names = names.as_mut().ok_or_else(|| io::Error::other("the program is ending"))?;
        let (made, path) = tempfile::Builder::new().prefix(".steinwald-").make_in(folder, make)?.keep()?;
        names.push(path.clone());
        Ok((made, HiddenName { path, list: self }))
    }

    fn abandon(&self) {
        let mut names = self.lock();
        for path in names.take().unwrap_or_default() {
            drop(fs::remove_file(path));
        }
    }
}

impl Drop for HiddenName<'_> {
    fn drop(&mut self) {
        if let Some(names) = self.list.lock().as_mut() {
            names.retain(|path| *path != self.path);
            // After a rename there is nothing left to remove.
            drop(fs::remove_file(&self.path));
        }
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    pub fn create_in(folder: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        Ok(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666))?.into())
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        let source = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, source, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, io};

    pub fn create_in(_folder: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hidden_names_go_when_dropped_or_abandoned_and_none_come_after() {
        let folder = tempfile::tempdir().unwrap();
        let count = || fs::read_dir(folder.path()).unwrap().count();
        let names = HiddenNames::new();
        let dropped = names.make_in(folder.path(), create_new).unwrap();
        let _unfinished = names.make_in(folder.path(), create_new).unwrap();
        assert_eq!(count(), 2);
        drop(dropped);
        assert_eq!(count(), 1);
        names.abandon();
        assert!(names.make_in(folder.path(), create_new).is_err());
        assert_eq!(count(), 0);
    }
}
