//! The library's errors as exceptions.

use mplan::{Error, Severity};
use pyo3::exceptions::{PyTimeoutError, PyValueError};
use pyo3::prelude::*;

use crate::records::{self, tuple};

pyo3::import_exception!(mplan._errors, InputError);
pyo3::import_exception!(mplan._errors, UnsupportedError);
pyo3::import_exception!(mplan._errors, InternalError);

pub fn exception(py: Python, error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input(diagnostics) => match tuple(py, diagnostics.iter(), records::diagnostic) {
            Ok(all) if diagnostics.severity() == Severity::Unsupported => {
                UnsupportedError::new_err((message, all.unbind()))
            }
            Ok(all) => InputError::new_err((message, all.unbind())),
            Err(failure) => failure,
        },
        Error::Options(_) => PyValueError::new_err(message),
        Error::OutOfTime => PyTimeoutError::new_err(message),
        _ => InternalError::new_err(message),
    }
}
