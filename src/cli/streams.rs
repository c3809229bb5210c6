//! Outputs that cannot be replaced, only written to: open descriptors, devices and pipes.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

/// The number in a path such as `/dev/fd/3` or `/proc/self/fd/2`.
pub fn descriptor(path: &Path) -> Option<i32> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = fs::canonicalize(path.parent()?).ok()?;
    (folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd"))
        .then_some(number)
}

/// A copy of one of this process's descriptors, which shares its position in the file.
#[cfg(target_os = "linux")]
pub fn duplicate(path: &Path) -> Option<File> {
    use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};
    let is_own = fs::canonicalize(path.parent()?).ok()? == fs::canonicalize("/proc/self/fd").ok()?;
    let process = pidfd_open(getpid(), PidfdFlags::empty()).ok().filter(|_| is_own)?;
    pidfd_getfd(process, descriptor(path)?, PidfdGetfdFlags::empty()).ok().map(File::from)
}

/// Elsewhere, opening the path does that.
#[cfg(not(target_os = "linux"))]
pub fn duplicate(_: &Path) -> Option<File> {
    None
}

/// Opens without truncating. A named pipe opens only once it has a reader; `None` if that takes too long.
pub fn open(path: &Path, patience: Option<Duration>) -> io::Result<Option<File>> {
    /// Even at the limit, a pipe that has its reader gets the result.
    const LEAST_PATIENCE: Duration = Duration::from_millis(50);
    let open = |path: &Path| File::options().append(true).open(path);
    let Some(patience) = patience else { return open(path).map(Some) };
    let ((sender, receiver), path) = (mpsc::channel(), path.to_owned());
    std::thread::Builder::new().spawn(move || _ = sender.send(open(&path)))?;
    receiver.recv_timeout(patience.max(LEAST_PATIENCE)).ok().transpose()
}
