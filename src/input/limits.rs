//! The stated limits on input. Each is far above what any competition task needs.

/// Bytes in one file. Two decoded files together must stay within the 32 bits of a span.
pub const FILE_BYTES: usize = 1 << 30;
/// Depth of parentheses in PDDL, which later stages walk recursively.
pub const NESTING: usize = 1000;
/// Variables in scope at one place of an action or a goal.
pub const VARIABLES: usize = 1000;
/// Characters in one number, and the size of its exponent.
pub const NUMBER_LENGTH: usize = 10_000;
/// Steps in `--horizon`.
pub const HORIZON: u32 = 100_000;
/// Errors reported in one run.
pub const ERRORS: usize = 50;
/// Actions that grounding reaches.
pub const GROUND_ACTIONS: usize = 5_000_000;
/// Atoms and terms in all ground actions together, and in the ground goal.
pub const GROUND_SIZE: usize = 100_000_000;
/// Partial bindings that grounding tries.
pub const JOINED_TUPLES: u64 = 1_000_000_000;
/// Machine words in a value that a plan computes: about 100,000 digits.
pub const VALUE_WORDS: usize = 5200;
/// About as many decimal digits.
pub const VALUE_DIGITS: usize = VALUE_WORDS * 19;
/// The stack of a thread that walks input of depth [`NESTING`]; only the part in use takes memory.
pub const STACK_BYTES: usize = 64 << 20;

/// Runs `work` on a thread with a stack of [`STACK_BYTES`]. WebAssembly has no threads, so there the program
/// must be linked with such a stack.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if cfg!(target_family = "wasm") {
        return work();
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        thread
            .expect("a thread can be started")
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
