//! The clock. Bare WebAssembly has none, so there time stands still unless the host lends one.

use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

static LENT: OnceLock<fn() -> Duration> = OnceLock::new();

/// The time since some fixed moment. It never decreases.
pub fn now() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    if cfg!(all(target_family = "wasm", target_os = "unknown")) {
        LENT.get().map_or(Duration::ZERO, |now| now())
    } else {
        START.elapsed()
    }
}

/// Gives bare WebAssembly its [`now`], for time limits and statistics. Only the first call counts.
pub fn lend_clock(now: fn() -> Duration) {
    LENT.get_or_init(|| now);
}
