//! A thread that ends the process at a limit or a signal, whatever the other threads are doing.
//!
//! No stage needs to look at a clock. The time limit alone waits for a plan that is found but not yet validated.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use signal_hook::consts::signal;

use super::ending::{ALLOCATION_FAILED, end, exit, try_claim};
use super::failure::Stop;
use super::{Exit, Session, console, memory};

const LONGEST_NAP: Duration = Duration::from_millis(10);
const SHORTEST_NAP: Duration = Duration::from_micros(200);
/// More bytes than the threads can touch in a microsecond.
const GROWTH_PER_MICROSECOND: u64 = 8000;

pub fn start(session: &'static Session) {
    let (caught, is_stopping) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
    // If a handler or the thread is refused, the run goes on as any program would without them.
    for number in signals() {
        _ = signal_hook::flag::register_usize(number, caught.clone(), number as usize);
    }
    _ = signal_hook::flag::register_conditional_default(signal::SIGINT, is_stopping.clone());
    let terminated = Exit::Signal(signal::SIGTERM).code();
    _ = signal_hook::flag::register_conditional_shutdown(signal::SIGTERM, terminated, is_stopping.clone());
    // Past `ulimit -f`, let the write fail as on a full disk.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal::SIGXFSZ, Arc::default());
    _ = thread::Builder::new().name("watchdog".into()).spawn(move || {
        // Address space to print with, once there is none left.
        let reserve = std::hint::black_box(Vec::<u8>::with_capacity(4 << 20));
        let stop = watch(session, &caught);
        drop(reserve);
        // The result may be stuck in a pipe that nobody reads; another signal then ends the wait.
        let waiting = is_stopping.clone();
        _ = thread::Builder::new().stack_size(1 << 16).spawn(move || {
            thread::sleep(Duration::from_secs(1));
            waiting.store(true, SeqCst);
        });
        if try_claim() {
            end(|| session.fail(&stop.into()));
        }
        // The result is being printed. Give it a moment, after which only a signal cuts it off.
        thread::sleep(Duration::from_millis(100));
        while caught.load(SeqCst) == 0 {
            thread::sleep(LONGEST_NAP);
        }
        exit(Exit::Signal(caught.load(SeqCst) as i32))
    });
}

fn signals() -> Vec<i32> {
    let mut numbers = vec![signal::SIGINT, signal::SIGTERM];
    #[cfg(unix)]
    numbers.push(signal::SIGXCPU);
    numbers
}

fn watch(session: &Session, caught: &AtomicUsize) -> Stop {
    let time_limit = session.options.time_limit.unwrap_or(Duration::MAX);
    let mut memory_limit = session.options.memory_limit_bytes();
    // Most runs end before there is anything to watch.
    let mut nap = Duration::from_millis(if memory_limit.is_some() { 0 } else { 5 });
    loop {
        thread::sleep(nap.min(time_limit.saturating_sub(session.elapsed()).max(SHORTEST_NAP)));
        match caught.load(SeqCst) as i32 {
            0 => {}
            number @ (signal::SIGINT | signal::SIGTERM) => return Stop::Signal(number),
            _ => return Stop::SystemTime,
        }
        if ALLOCATION_FAILED.load(SeqCst) {
            return Stop::SystemMemory;
        }
        if session.elapsed() >= time_limit {
            if !session.is_finishing.load(SeqCst) {
                return Stop::Time(time_limit);
            }
            session.hurry.cancel();
        }
        let in_use = memory::in_use();
        let default = || memory::available().map_or(u64::MAX, |free| in_use + free / 10 * 9);
        let limit = *memory_limit.get_or_insert_with(default);
        let Some(room) = limit.checked_sub(in_use) else { return Stop::Memory(limit >> 20) };
        nap = Duration::from_micros(room / GROWTH_PER_MICROSECOND).clamp(SHORTEST_NAP, LONGEST_NAP);
        console::draw_progress(session.elapsed());
    }
}
