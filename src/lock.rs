//! Locking, for mutexes that guard plain values.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic elsewhere leaves such a value usable.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
