//! What lets tests on small tasks reach, and see, the code that is meant for large ones.

/// A threshold, which the library's own tests lower so that tasks small enough for an oracle pass it.
pub const fn threshold(usual: u64, in_tests: u64) -> u64 {
    if cfg!(test) { in_tests } else { usual }
}

#[cfg(test)]
thread_local! {
    /// What has run on this thread, and how often.
    pub static SEEN: std::cell::RefCell<std::collections::BTreeMap<&'static str, usize>> = Default::default();
}

/// Tells the tests that a member or a mode has run.
#[inline]
pub fn note(_name: &'static str) {
    #[cfg(test)]
    SEEN.with_borrow_mut(|seen| *seen.entry(_name).or_default() += 1);
}
