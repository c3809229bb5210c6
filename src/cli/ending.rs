//! Ending the process. Exactly one thread claims the ending and prints the result; any other that comes
//! to an end later waits for the process to exit.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, OnceLock};
use std::thread::{self, ThreadId};
use std::time::Duration;

use signal_hook::consts::SIGINT;

use super::{Exit, console, files};
use crate::lock::lock;

static ENDING: OnceLock<ThreadId> = OnceLock::new();
static BUSY: Mutex<()> = Mutex::new(());
pub static ALLOCATION_FAILED: AtomicBool = AtomicBool::new(false);

/// Does the work unless a thread has claimed the ending, and keeps any from claiming it meanwhile.
pub fn unless_ending<T>(work: impl FnOnce() -> T) -> Option<T> {
    let _busy = lock(&BUSY);
    ENDING.get().is_none().then(work)
}

pub fn try_claim() -> bool {
    let _busy = lock(&BUSY);
    let this = thread::current().id();
    *ENDING.get_or_init(|| this) == this
}

/// Returns only in the thread that is to print the result.
pub fn claim() {
    while !try_claim() {
        thread::park();
    }
}

/// Ends the process with the code from `last_act`, unless another thread is ending it already.
pub fn end(last_act: impl FnOnce() -> Exit) -> ! {
    claim();
    console::end_progress();
    exit(last_act())
}

/// After Ctrl-C the process dies of that signal: only then does a shell stop the loop around it.
pub fn exit(exit: Exit) -> ! {
    let _no_more_files = files::remove_unfinished();
    if exit == Exit::Signal(SIGINT) {
        _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    }
    std::process::exit(exit.code())
}

/// Leaves it to the watchdog to report, and exits regardless if that gets stuck too.
#[cold]
pub fn allocation_failed() -> ! {
    ALLOCATION_FAILED.store(true, SeqCst);
    thread::sleep(Duration::from_secs(2));
    std::process::exit(Exit::OutOfMemory.code())
}
