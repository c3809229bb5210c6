//! The engine by itself.

use std::path::PathBuf;

use mplan::{Optimum, front};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::records::{Object, fraction, optional};
use crate::{options, worker};

#[pyclass(frozen, module = "mplan._native")]
pub struct Lcnf(mplan::Lcnf);

#[pymethods]
impl Lcnf {
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        worker::run(py, |_| Ok(Self(mplan::Lcnf::read(path)?)))
    }

    #[staticmethod]
    fn parse(py: Python, text: String) -> PyResult<Self> {
        worker::run(py, move |_| Ok(Self(mplan::Lcnf::parse(&text)?)))
    }

    #[pyo3(signature = (**keywords))]
    fn solve(&self, py: Python, keywords: Option<&Bound<PyDict>>) -> PyResult<Option<Solution>> {
        let (formula, mut options) = (self.0.clone(), options::read(keywords)?);
        worker::run(py, move |token| {
            options.cancel = Some(token);
            Ok(front::solve_lcnf(&formula, &options)?.map(Solution))
        })
    }
}

#[pyclass(frozen, module = "mplan._native")]
pub struct Solution(mplan::LcnfSolution);

#[pymethods]
impl Solution {
    fn value<'py>(&self, py: Python<'py>, name: &str) -> Object<'py> {
        match self.0.value(name) {
            Some(number) => fraction(py, number),
            None => self.0.is_true(name).into_bound_py_any(py),
        }
    }

    fn objective<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        optional(py, self.0.objective(), |py, (value, _)| fraction(py, &value))
    }

    fn optimality(&self) -> Option<&'static str> {
        Some(match self.0.objective()?.1 {
            Optimum::Attained => "optimal",
            Optimum::Approached(_) => "not-attained",
            Optimum::Unbounded => "unbounded",
            _ => "best-found",
        })
    }
}
