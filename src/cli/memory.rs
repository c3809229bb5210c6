//! How much memory the process has and may have, and what happens when the system refuses more.

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::path::Path;

use super::watchdog;

/// The system's allocator, but a refusal (as under `ulimit -v`) ends the run as any other memory
/// limit does. Rust would abort, and stable Rust has no other hook for this.
pub struct Allocator;

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { watchdog::allocation_failed() } else { block }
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
        [room(&first, "memory.limit_in_bytes", "total_rss "), room(&second, "memory.max", "anon ")]
    });
    rooms.chain([machine]).flatten().min()
}

/// What is left of a control group's limit; cached files give way, and so do not count as used.
fn room(group: &Path, limit_file: &str, used_field: &str) -> Option<u64> {
    let limit = field(&group.join(limit_file), "")?;
    Some(limit.saturating_sub(field(&group.join("memory.stat"), used_field).unwrap_or(0)))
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
