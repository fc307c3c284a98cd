//! Writing files so that an interruption or a second run leaves nothing half done.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

pub(super) const LOCK_FILE: &str = ".lock";

#[derive(Debug, thiserror::Error)]
#[error("cannot {action} {}: {source}; {remedy}", path.display())]
pub(crate) struct FileError {
    action: &'static str,
    path: PathBuf,
    source: io::Error,
    remedy: &'static str,
}

impl FileError {
    pub fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        |source| Self {
            action: "write",
            path: path.into(),
            source,
            remedy: "check the free space and the permissions, then run again",
        }
    }

    pub(super) fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self {
        |source| Self { action: "read", path: path.into(), source, remedy: "run the experiment again" }
    }
}

/// The right to write in a folder. The system releases it when the process ends, however that happens.
pub(crate) struct FolderLock {
    _file: File,
}

impl FolderLock {
    /// Makes the folder, and waits for any other holder.
    pub fn acquire(folder: &Path) -> Result<Self, FileError> {
        fs::create_dir_all(folder).map_err(FileError::writing(folder))?;
        let path = folder.join(LOCK_FILE);
        let file =
            File::options().create(true).append(true).open(&path).map_err(FileError::writing(&path))?;
        match file.lock() {
            // Some cluster file systems have no locks. The checksums still expose a clash there.
            Err(error) if error.kind() != ErrorKind::Unsupported => Err(FileError::writing(&path)(error)),
            _ => Ok(Self { _file: file }),
        }
    }
}

/// Where a file is assembled. The name is fixed, so the next run clears up after a killed one.
pub(super) fn draft_of(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}.partial", path.file_name().unwrap_or_default().to_string_lossy()))
}

/// Replaces the file in one step, unless it already holds `contents`.
pub(crate) fn write_if_changed(path: &Path, contents: &[u8], _lock: &FolderLock) -> Result<(), FileError> {
    let same_size = fs::metadata(path).is_ok_and(|file| file.len() == contents.len() as u64);
    if same_size && fs::read(path).is_ok_and(|old| old == contents) {
        return Ok(());
    }
    let draft = draft_of(path);
    let written = (|| {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        remove_if_present(&draft)?;
        let mut file = File::create_new(&draft)?;
        file.write_all(contents)?;
        // A full disk may only show when the data are flushed.
        file.sync_data()?;
        fs::rename(&draft, path)
    })();
    if written.is_err() {
        // The first error is the one to report.
        let _ = fs::remove_file(&draft);
    }
    written.map_err(FileError::writing(path))
}

pub(super) fn remove_if_present(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
        .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
