//! Planning with patterns, for the whole goal at once or for the goals in stages.
//!
//! A *pattern* is a list of actions, and its formula asks how often to run each, in that order. A *stage* asks only
//! for a state that meets one more goal, or is numerically closer to it. The pattern is then computed afresh in that
//! state, so formulas stay tiny. None of this is complete, so it gives plans and never proofs.
//!
//! | file | job |
//! |---|---|
//! | `stages` | the search: begin a stage, work on it, and deal with one that resists |
//! | `agenda` | which goal comes next |
//! | `target` | the conditions that a stage asks for |
//! | `ladder`, `attempt` | the ever larger formulas of one stage, and one of them in a solver |
//! | `route` | the stages that are solved so far |
//! | `setbacks` | what to try when a stage resists |
//! | `cheapest`, `afresh` | patterns in the search for the best plan |

mod afresh;
mod agenda;
mod attempt;
mod cheapest;
mod ladder;
mod route;
mod setbacks;
mod stages;
mod target;

pub use afresh::Afresh;
pub use cheapest::Cheapest;
pub use ladder::Approach;
pub use stages::PatternSearch;
