//! Keeps a second run out of a checkpoint's folder.
//!
//! The lock is the system's, on a file in the folder, so it ends with its process however that ends.
//! The file that a killed run leaves behind means nothing.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::cluster::Team;

const NAME: &str = "lock";
/// A job that was just killed may take a moment to go.
const PATIENCE: Duration = Duration::from_secs(1);
const RETRY_EVERY: Duration = Duration::from_millis(20);

/// The right to a folder, until it is dropped.
pub(crate) struct Lock {
    file: File,
    path: PathBuf,
}

impl Lock {
    /// Rank 0 takes the lock for all ranks, and if it cannot they all fail. There is no lock where
    /// the folder cannot be written, or its file system has no locks.
    pub fn take(folder: &Path, team: Team) -> io::Result<Option<Lock>> {
        let taken = if team.rank() == 0 { Lock::wait_for(folder.join(NAME)) } else { Ok(None) };
        if team.any(taken.is_err()) {
            return Err(io::Error::new(io::ErrorKind::ResourceBusy, "another run is using it"));
        }
        Ok(taken?)
    }

    fn wait_for(path: PathBuf) -> Result<Option<Lock>, TryLockError> {
        let started = Instant::now();
        while started.elapsed() < PATIENCE {
            let Ok(file) = File::options().create(true).append(true).open(&path) else { return Ok(None) };
            match file.try_lock() {
                Ok(()) if !was_removed(&file) => return Ok(Some(Lock { file, path })),
                Ok(()) | Err(TryLockError::WouldBlock) => std::thread::sleep(RETRY_EVERY),
                Err(TryLockError::Error(_)) => {
                    let _ = fs::remove_file(path);
                    return Ok(None);
                }
            }
        }
        Err(TryLockError::WouldBlock)
    }
}

/// Whether the last holder took this file out of the folder after we had opened it. A lock on it keeps nobody out.
fn was_removed(file: &File) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.len() > 0)
}

impl Drop for Lock {
    fn drop(&mut self) {
        if fs::remove_file(&self.path).is_ok() {
            let _ = self.file.write_all(b"removed");
        }
    }
}
