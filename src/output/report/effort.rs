//! The work spent on each horizon, gathered from the log's events of the target `"horizon"`.

use std::fmt;
use std::sync::Mutex;

use serde_json::Value;
use tracing::Event;
use tracing::field::Field;

static HORIZONS: Mutex<Vec<Value>> = Mutex::new(Vec::new());

/// Keeps the fields of an event: `horizon`, `verdict`, `ticks` and perhaps `strategy`.
pub fn note_horizon(event: &Event<'_>) {
    let mut fields = Value::Null;
    event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
        fields[field.name()] = format!("{value:?}").trim_matches('"').into();
    });
    HORIZONS.lock().unwrap().push(fields);
}

pub fn horizons() -> Vec<Value> {
    HORIZONS.lock().unwrap().clone()
}
