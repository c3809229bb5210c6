//! `mplan._native`: the library's calls, with their results as the classes of `mplan._records`.
//! The Python files hold the public signatures and their documentation.

mod errors;
mod lcnf;
mod options;
mod records;
mod task;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{lcnf::Lcnf, lcnf::Solution, task::Task};
}
