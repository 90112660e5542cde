//! Writes that leave either the old file or the whole new one.

mod destination;
mod temporary;

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

pub use destination::Destination;
use destination::{duplicate_for_writing, folder_of};
use temporary::Temporary;
pub use temporary::abandon_writes;

const BUFFER_BYTES: usize = 1 << 20;

/// Fills a temporary file beside `path`, syncs it and renames it into place. What cannot be replaced, such as a
/// pipe or `/dev/stdout`, is written to instead.
pub fn write_atomically(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    match Destination::of(path)? {
        Destination::File(path) => replace(&path, fill),
        Destination::Descriptor(number) => buffered(&duplicate_for_writing(number)?, fill),
        Destination::Stream => buffered(&OpenOptions::new().append(true).open(path)?, fill),
    }
}

/// Fails now if [`write_atomically`] could not create `path` later, after the work is done.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match Destination::of(path)? {
        // The whole error would name the temporary file, which means nothing to the user.
        Destination::File(path) => {
            Temporary::create_in(folder_of(&path)).map(drop).map_err(|error| error.kind().into())
        }
        Destination::Descriptor(number) => duplicate_for_writing(number).map(drop),
        // Opening a pipe would wait for its reader, and closing it would send the reader away.
        Destination::Stream => Ok(()),
    }
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let folder = folder_of(path);
    let temporary = Temporary::create_in(folder)?;
    if let Ok(old) = fs::metadata(path) {
        temporary.file().set_permissions(old.permissions())?;
    }
    buffered(temporary.file(), fill)?;
    temporary.file().sync_all()?;
    temporary.rename_to(path)?;
    sync_folder(folder)
}

/// A rename outlasts a power cut only once its folder is on disk.
fn sync_folder(folder: &Path) -> io::Result<()> {
    // A drop box cannot be opened, and some network file systems cannot sync a folder.
    const IMPOSSIBLE: [ErrorKind; 3] = [ErrorKind::PermissionDenied, ErrorKind::InvalidInput, ErrorKind::Unsupported];
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if IMPOSSIBLE.contains(&error.kind()) => Ok(()),
        outcome => outcome,
    }
}

fn buffered(file: &File, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut writer = BufWriter::with_capacity(BUFFER_BYTES, file);
    fill(&mut writer)?;
    writer.flush()
}

#[cfg(test)]
mod tests {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("result");
        write_atomically(&path, |out| out.write_all(b"old")).unwrap();
        let failed = write_atomically(&path, |out| out.write_all(b"new").and(Err(io::Error::other("disk full"))));
        assert!(failed.is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_replaced_file_keeps_its_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("result");
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        write_atomically(&path, |out| out.write_all(b"new")).unwrap();
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    }

    #[test]
    fn links_are_kept_whether_or_not_their_target_exists() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        fs::create_dir(path("runs")).unwrap();
        symlink("runs/latest", path("link")).unwrap();
        symlink("result", path("runs/latest")).unwrap();
        for text in ["first", "second"] {
            write_atomically(&path("link"), |out| out.write_all(text.as_bytes())).unwrap();
            assert_eq!(fs::read_to_string(path("runs/result")).unwrap(), text);
            assert!(path("link").is_symlink() && path("runs/latest").is_symlink());
        }
        symlink("nowhere/result", path("lost")).unwrap();
        symlink("circle", path("circle")).unwrap();
        for name in ["lost", "circle", "runs", "new/"] {
            assert!(check_writable(&path(name)).is_err(), "{name}");
        }
    }

    #[test]
    fn an_open_descriptor_is_written_at_its_position() {
        let mut log = tempfile::NamedTempFile::new().unwrap();
        let name = |file: &File| format!("/dev/fd/{}", file.as_raw_fd());
        log.write_all(b"before ").unwrap();
        write_atomically(name(log.as_file()).as_ref(), |out| out.write_all(b"result")).unwrap();
        log.write_all(b" after").unwrap();
        assert_eq!(fs::read_to_string(log.path()).unwrap(), "before result after");
        let read_only = File::open(log.path()).unwrap();
        assert!(check_writable(name(&read_only).as_ref()).is_err());
    }
}
