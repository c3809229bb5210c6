//! Output that never replaces an input and never leaves half a file.
//!
//! A file is written under a temporary name beside its place, and then renamed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use anyhow::{Context, Result};
use same_file::Handle;

use super::failure::{Stop, UsageError};
use super::{console, streams};
use crate::lock::lock;

/// The temporary files now being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Where a write to `path` ends up: renaming over a symbolic link would replace the link.
fn destination(path: &Path) -> PathBuf {
    links(path).last().unwrap_or_default()
}

/// The path, and each that its symbolic links lead to.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(folder(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS)
}

/// The open descriptor that `path` is a name of, such as `/proc/self/fd/2` for `/dev/stderr`.
fn descriptor_behind(path: &Path) -> Option<PathBuf> {
    links(path).find(|link| streams::descriptor(link).is_some())
}

/// Whether a write replaces what `path` holds. Otherwise it is added to a stream, which others may share.
pub fn is_replaceable(path: &Path) -> bool {
    !is_standard(path)
        && fs::metadata(path).ok().is_none_or(|found| found.is_file())
        && descriptor_behind(path).is_none()
        && !is_open_as(path, Handle::stdout())
        && !is_open_as(path, Handle::stderr())
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether two paths name one regular file, or will once it is written.
pub fn same_place(one: &Path, other: &Path) -> bool {
    if one.exists() {
        return one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false);
    }
    let (one, other) = (destination(one), destination(other));
    one.file_name() == other.file_name()
        && same_file::is_same_file(folder(&one), folder(&other)).unwrap_or(false)
}

fn is_open_as(path: &Path, stream: io::Result<Handle>) -> bool {
    path.is_file() && stream.is_ok_and(|stream| Handle::from_path(path).is_ok_and(|file| file == stream))
}

pub fn check_output(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let is_input = |input: &PathBuf| match is_standard(input) {
        true => is_open_as(path, Handle::stdin()),
        false => same_place(path, input),
    };
    let cause = match fs::metadata(path) {
        _ if is_standard(path) => return Ok(()),
        _ if inputs.iter().any(is_input) => "it is an input of this command",
        Ok(found) if found.is_dir() => "it is a folder",
        Ok(found) if found.permissions().readonly() => "it is read-only",
        Ok(_) if !is_replaceable(path) => return Ok(()),
        Err(_) if descriptor_behind(path).is_some() => "that descriptor is not open",
        _ if !folder(&destination(path)).is_dir() => "its folder does not exist",
        _ => {
            return tempfile::tempfile_in(folder(&destination(path)))
                .map(drop)
                .with_context(|| cannot_write(path));
        }
    };
    Err(UsageError(format!("{}: {cause}", cannot_write(path))).into())
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

fn buffered(sink: impl Write, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, sink);
    content(&mut out)?;
    out.flush()
}

pub fn write_standard_output(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    console::end_progress();
    buffered(io::stdout(), content).context("cannot write the output")
}

/// `patience` is the time limit, and how much of it is left.
pub fn write_whole(
    path: &Path,
    patience: Option<(Duration, Duration)>,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let descriptor = descriptor_behind(path);
    let written = if is_replaceable(path) {
        replace(&destination(path), fs::metadata(path).ok().map(|found| found.permissions()), content)
    } else if is_open_as(path, Handle::stdout()) {
        return write_standard_output(content);
    } else if is_open_as(path, Handle::stderr()) {
        buffered(io::stderr(), content)
    } else if let Some(shared) = descriptor.as_deref().and_then(streams::duplicate) {
        buffered(shared, content)
    } else {
        match streams::open(path, patience.map(|patience| patience.1)).transpose() {
            Some(stream) => stream.and_then(|stream| buffered(stream, content)),
            None => {
                let stop = Stop::Time(patience.unwrap_or_default().0);
                return Err(stop).with_context(|| format!("{}, which has no reader", cannot_write(path)));
            }
        }
    };
    written.with_context(|| cannot_write(path))
}

fn replace(
    path: &Path,
    permissions: Option<fs::Permissions>,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut unfinished = lock(&UNFINISHED);
    // Created as any other file is, so that the user's umask decides who may read it.
    let mut temporary =
        tempfile::Builder::new().prefix(".mplan-").make_in(folder(path), |name| File::create_new(name))?;
    unfinished.push(temporary.path().to_owned());
    drop(unfinished);
    if let Some(permissions) = permissions {
        temporary.as_file().set_permissions(permissions)?;
    }
    buffered(temporary.as_file_mut(), content)?;
    temporary.persist(path)?;
    Ok(())
}

/// Removes the temporary files. No other thread starts another while the result is held.
pub fn remove_unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    let unfinished = lock(&UNFINISHED);
    for path in unfinished.iter() {
        // Most were renamed long ago.
        _ = fs::remove_file(path);
    }
    unfinished
}
