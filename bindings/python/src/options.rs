//! Keyword arguments as the library's options.

use std::num::NonZeroUsize;
use std::time::Duration;

use mplan::{Options, Rational, Search, Semantics};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

const SEARCHES: [(&str, Search); 3] =
    [("auto", Search::Auto), ("lpsat", Search::Lpsat), ("forward", Search::Forward)];
const SEMANTICS: [(&str, Semantics); 4] = [
    ("forall", Semantics::Forall),
    ("exists", Semantics::Exists),
    ("sequential", Semantics::Sequential),
    ("simultaneous", Semantics::Simultaneous),
];
/// The command's limit.
const LONGEST_HORIZON: u64 = 100_000;

/// `None` leaves an option at its default. An error names the option.
pub fn read(keywords: Option<&Bound<PyDict>>) -> PyResult<Options> {
    let mut options = Options::default();
    for (name, value) in keywords.into_iter().flatten().filter(|(_, value)| !value.is_none()) {
        set(&mut options, &name.to_string(), &value).map_err(|error| {
            let py = value.py();
            PyErr::from_type(error.get_type(py), format!("{name}: {}", error.value(py)))
        })?;
    }
    Ok(options)
}

fn set(options: &mut Options, name: &str, value: &Bound<PyAny>) -> PyResult<()> {
    match name {
        "horizon" => options.horizon = Some(whole(value, 0, LONGEST_HORIZON)? as usize),
        "shortest" => options.shortest = value.extract()?,
        "optimize" => options.optimize = value.extract()?,
        "best" => options.best = value.extract()?,
        "start_from" => options.from = Some(value.extract()?),
        "keep_until" => options.keep_until = Some(moment(value)?),
        "search" => options.search = choice(value, &SEARCHES)?,
        "semantics" => options.semantics = Some(choice(value, &SEMANTICS)?),
        "epsilon" => options.epsilon = Some(exact(value)?),
        "time_limit" => options.time_limit = Some(seconds(value)?),
        "threads" => options.threads = NonZeroUsize::new(whole(value, 1, u32::MAX.into())? as usize),
        "seed" => options.seed = whole(value, 0, u64::MAX)?,
        _ => return Err(PyTypeError::new_err("no such option")),
    }
    Ok(())
}

fn expected(what: &str, value: &Bound<PyAny>) -> PyErr {
    PyValueError::new_err(format!("expected {what}, not {value:?}"))
}

fn whole(value: &Bound<PyAny>, least: u64, most: u64) -> PyResult<u64> {
    let number = value.call_method0("__index__").map_err(|_| PyTypeError::new_err("expected an integer"))?;
    let within = number.extract().ok().filter(|number| (least..=most).contains(number));
    within.ok_or_else(|| expected(&format!("an integer from {least} to {most}"), value))
}

/// By way of its text, so that the float 0.001 means a thousandth.
fn exact(value: &Bound<PyAny>) -> PyResult<Rational> {
    let number = value.str()?.to_cow()?.parse().ok().filter(|number| *number > Rational::from(0));
    number.ok_or_else(|| expected("a positive number", value))
}

fn moment(value: &Bound<PyAny>) -> PyResult<Rational> {
    let number = value.str()?.to_cow()?.parse().ok().filter(|number| *number >= Rational::from(0));
    number.ok_or_else(|| expected("a number that is not negative", value))
}

fn seconds(value: &Bound<PyAny>) -> PyResult<Duration> {
    match value.extract()? {
        seconds @ 0.0.. => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err(expected("0 or more seconds", value)),
    }
}

fn choice<T: Copy>(value: &Bound<PyAny>, choices: &[(&str, T)]) -> PyResult<T> {
    let word: String = value.extract()?;
    choices.iter().find(|choice| choice.0 == word).map(|choice| choice.1).ok_or_else(|| {
        let words: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        expected(&format!("one of {}", words.join(", ")), value)
    })
}
