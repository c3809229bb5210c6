//! The answer to a temporal problem, as text and as JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::dtp::{End, Outcome, Verdict, Window};
use crate::lcnf::Model;
use crate::lcnf::smtlib::Declared;
use crate::num::Rational;

/// A solution under the input's names.
pub struct Schedule<'a> {
    /// From the first to the last.
    times: Vec<(&'a str, Rational, Option<Window>)>,
    propositions: Vec<(&'a str, bool)>,
}

impl<'a> Schedule<'a> {
    pub fn new(declarations: &[(&'a str, Declared)], model: &Model, windows: Option<&[Window]>) -> Self {
        let (mut times, mut propositions) = (Vec::new(), Vec::new());
        for &(name, declared) in declarations {
            match declared {
                Declared::Boolean(literal) => propositions.push((name, model.is_true(literal))),
                Declared::Number(point) => {
                    times.push((
                        name,
                        model.value(point).clone(),
                        windows.map(|all| all[point.index()].clone()),
                    ));
                }
            }
        }
        times.sort_by(|one, other| one.1.cmp(&other.1));
        Self { times, propositions }
    }
}

fn answer(outcome: &Outcome) -> &'static str {
    match outcome.verdict {
        Verdict::Sat(_) => "sat",
        Verdict::Unsat => "unsat",
        Verdict::Unknown => "unknown",
    }
}

/// After the first line, the times of a text problem are themselves constraints in its format.
pub fn write_text(out: &mut dyn Write, outcome: &Outcome, schedule: Option<&Schedule>) -> io::Result<()> {
    writeln!(out, "{}", answer(outcome))?;
    if let (Verdict::Unknown, Some(bits)) = (&outcome.verdict, outcome.bits) {
        writeln!(out, "# no schedule fits {bits}-bit times; one with more bits may exist")?;
    }
    let Some(schedule) = schedule else { return Ok(()) };
    for (name, time, window) in &schedule.times {
        match window {
            Some(window) => writeln!(out, "{:24} # {}", format!("{name} = {time}"), interval(window))?,
            None => writeln!(out, "{name} = {time}")?,
        }
    }
    schedule.propositions.iter().try_for_each(|(name, truth)| writeln!(out, "{name} = {truth}"))
}

fn interval(Window { earliest, latest }: &Window) -> String {
    let bracket = |end: &End, closed, open| if end.attained { closed } else { open };
    let low =
        earliest.as_ref().map_or("(-inf".into(), |end| format!("{}{}", bracket(end, '[', '('), end.time));
    let high = latest.as_ref().map_or("inf)".into(), |end| format!("{}{}", end.time, bracket(end, ']', ')')));
    format!("{low}, {high}")
}

pub fn fields(outcome: &Outcome, schedule: Option<&Schedule>) -> Value {
    let end = |end: &Option<End>| {
        end.as_ref().map(|end| json!({ "time": end.time.to_string(), "attained": end.attained }))
    };
    let (mut times, mut windows) = (Value::Null, Value::Null);
    if let Some(schedule) = schedule {
        times = schedule.propositions.iter().copied().collect();
        for (name, time, window) in &schedule.times {
            times[name] = time.to_string().into();
            if let Some(Window { earliest, latest }) = window {
                windows[name] = json!({ "earliest": end(earliest), "latest": end(latest) });
            }
        }
    }
    json!({
        "answer": answer(outcome),
        "schedule": times,
        "windows": windows,
        "engine": outcome.engine,
        "bits": outcome.bits,
        "refuted_bits": outcome.refuted_bits,
    })
}
