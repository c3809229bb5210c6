//! How much memory the process has and may have, and what happens when the system refuses more.

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::path::Path;

use super::ending;

/// The system's allocator, but a refusal (as under `ulimit -v`) ends the run as any other memory
/// limit does. Rust would abort, and stable Rust has no other hook for this.
pub struct Allocator;

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { ending::allocation_failed() } else { block }
}

// SAFETY: each method passes its arguments to `System` and returns its block unchanged, so the
// contract that holds for `System` holds here. `allocation_failed` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

/// The resident bytes of this process.
pub fn in_use() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

/// The bytes that this process can still take before Linux kills it; unknown on other systems.
pub fn available() -> Option<u64> {
    let machine = field(Path::new("/proc/meminfo"), "MemAvailable:").map(|kilobytes| kilobytes << 10);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let paths = groups.lines().filter_map(|line| line.split_once(":/"));
    let rooms = paths.flat_map(|(_, path)| Path::new(path).ancestors()).flat_map(|group| {
        let [first, second] =
            ["/sys/fs/cgroup/memory", "/sys/fs/cgroup"].map(|root| Path::new(root).join(group));
        [room(&first, &FIRST_VERSION), room(&second, &SECOND_VERSION)]
    });
    rooms.chain([machine]).flatten().min()
}

/// Where a version of control groups keeps the limit, and the fields of `memory.stat` that count against
/// it for good. Cached files give way, but shared memory and the files of a tmpfs do not.
struct Accounts {
    limit: &'static str,
    held: [&'static str; 2],
}

const FIRST_VERSION: Accounts =
    Accounts { limit: "memory.limit_in_bytes", held: ["total_rss ", "total_shmem "] };
const SECOND_VERSION: Accounts = Accounts { limit: "memory.max", held: ["anon ", "shmem "] };

/// What is left of a control group's limit.
fn room(group: &Path, accounts: &Accounts) -> Option<u64> {
    let limit = field(&group.join(accounts.limit), "")?;
    let held = accounts.held.iter().filter_map(|key| field(&group.join("memory.stat"), key));
    Some(limit.saturating_sub(held.sum()))
}

/// The number that follows `key` at the start of a line of a file.
fn field(path: &Path, key: &str) -> Option<u64> {
    let text = fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// Whether the main thread's stack is ample for the deepest input allowed.
pub fn main_stack_is_large() -> bool {
    #[cfg(unix)]
    if !cfg!(debug_assertions) {
        let limit = rustix::process::getrlimit(rustix::process::Resource::Stack);
        return limit.current.is_none_or(|bytes| bytes >= 7 << 20);
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shared_memory_takes_room_and_cached_files_do_not() {
        let group = tempfile::tempdir().unwrap();
        let write = |name, text| fs::write(group.path().join(name), text).unwrap();
        write("memory.max", "1000\n");
        write("memory.stat", "anon 100\nfile 700\nanon_thp 50\nshmem 300\nshmem_thp 20\n");
        assert_eq!(room(group.path(), &SECOND_VERSION), Some(600));
        write("memory.limit_in_bytes", "1000\n");
        write("memory.stat", "rss 1\nshmem 2\ntotal_cache 700\ntotal_rss 150\ntotal_shmem 300\n");
        assert_eq!(room(group.path(), &FIRST_VERSION), Some(550));
        write("memory.max", "max\n");
        assert_eq!(room(group.path(), &SECOND_VERSION), None);
    }
}
