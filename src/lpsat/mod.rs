//! LPSAT: a CDCL core and an incremental simplex. It knows nothing of planning.

mod statistics;

pub use statistics::Statistics;
