//! Exit codes. They are Fast Downward's, which experiment scripts already know.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success,
    InvalidPlan,
    Unsolvable,
    NoPlanWithinHorizon,
    OutOfMemory,
    OutOfTime,
    InvalidInput,
    InternalError,
    Unsupported,
    /// A bad option, or a path that cannot be read or written.
    Usage,
    /// Ended by this signal, with the code that a shell would report.
    Signal(i32),
}

impl Exit {
    pub const CLOSED_PIPE: Self = Self::Signal(13);

    pub fn code(self) -> i32 {
        self.describe().0
    }

    /// The `status` field of JSON output.
    pub fn status(self) -> &'static str {
        self.describe().1
    }

    fn describe(self) -> (i32, &'static str) {
        match self {
            Self::Success => (0, "solved"),
            Self::InvalidPlan => (1, "invalid"),
            Self::Unsolvable => (11, "unsolvable"),
            Self::NoPlanWithinHorizon => (13, "no-plan-within-horizon"),
            Self::OutOfMemory => (22, "out-of-memory"),
            Self::OutOfTime => (23, "out-of-time"),
            Self::InvalidInput => (31, "invalid-input"),
            Self::InternalError => (32, "internal-error"),
            Self::Unsupported => (34, "unsupported"),
            Self::Usage => (36, "usage-error"),
            Self::Signal(number) => (128 + number, "interrupted"),
        }
    }
}
