//! Standard error: messages, the log of `-v`, and on a terminal a live progress line and colour.
//!
//! Errors in writing are ignored, since there is nowhere left to report them.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::FmtContext;
use tracing_subscriber::fmt::format::{FormatEvent, FormatFields, Writer};
use tracing_subscriber::registry::LookupSpan;

use super::options::GlobalOptions;
use crate::input::Diagnostic;
use crate::lock::lock;
use crate::lpsat::Statistics;

const ERASE_LINE: &str = "\r\x1b[K";
const FIRST_DRAW: Duration = Duration::from_millis(250);
const REDRAW: Duration = Duration::from_millis(100);

struct ProgressLine {
    status: String,
    effort: String,
    is_drawn: bool,
    due: Duration,
}

/// `None` when there is to be no progress line.
static PROGRESS: Mutex<Option<ProgressLine>> = Mutex::new(None);

fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    is_capable(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub fn start(options: &GlobalOptions, started: Instant) {
    if !options.quiet && is_capable(&io::stderr()) {
        *lock(&PROGRESS) = Some(ProgressLine {
            status: String::new(),
            effort: String::new(),
            is_drawn: false,
            due: FIRST_DRAW,
        });
    }
    let level = match options.verbose {
        0 => return,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    let log = tracing_subscriber::fmt().with_max_level(level).with_writer(io::sink);
    _ = log.event_format(Log { started }).try_init();
}

/// Sets the first part of the progress line.
pub fn set_status(status: String) {
    for line in lock(&PROGRESS).iter_mut() {
        line.status.clone_from(&status);
    }
}

/// Sets the counts at the end of the progress line.
pub fn set_effort(effort: impl FnOnce() -> String) {
    if let Some(line) = &mut *lock(&PROGRESS) {
        line.effort = effort();
    }
}

pub fn show_solving(statistics: Statistics) {
    set_status(format!("solving, {} conflicts", statistics.conflicts));
}

struct Log {
    started: Instant,
}

impl<S, N> FormatEvent<S, N> for Log
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(&self, context: &FmtContext<'_, S, N>, _: Writer<'_>, event: &Event<'_>) -> fmt::Result {
        let mut text = String::new();
        context.format_fields(Writer::new(&mut text), event)?;
        print(&format!("[{:7.3} s] {text}\n", self.started.elapsed().as_secs_f64()));
        Ok(())
    }
}

/// Prints whole lines in place of the progress line.
pub fn print(text: &str) {
    let mut progress = lock(&PROGRESS);
    erase(&mut progress);
    _ = io::stderr().write_all(text.as_bytes());
}

pub fn show(diagnostic: &Diagnostic) {
    let gap = if diagnostic.location.is_some() { "\n\n" } else { "\n" };
    print(&(diagnostic.render(has_colour(&io::stderr())) + gap));
}

fn erase(progress: &mut Option<ProgressLine>) {
    if progress.as_mut().is_some_and(|line| std::mem::take(&mut line.is_drawn)) {
        _ = io::stderr().write_all(ERASE_LINE.as_bytes());
    }
}

/// Draws the progress line if it is due. It never waits, since the watchdog calls it.
pub fn draw_progress(elapsed: Duration) {
    let Ok(mut progress) = PROGRESS.try_lock() else { return };
    let Some(line) = progress.as_mut().filter(|line| elapsed >= line.due && !line.status.is_empty()) else {
        return;
    };
    // A line that wraps could not be erased.
    let width = terminal_size::terminal_size_of(io::stderr()).map_or(80, |size| usize::from(size.0.0));
    let text = format!("{:.1} s  {}  {}", elapsed.as_secs_f64(), line.status, line.effort);
    _ = write!(io::stderr(), "{ERASE_LINE}{text:.0$}", width.saturating_sub(1));
    (line.is_drawn, line.due) = (true, elapsed + REDRAW);
}

pub fn end_progress() {
    let mut progress = lock(&PROGRESS);
    erase(&mut progress);
    *progress = None;
}
