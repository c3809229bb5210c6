//! The jobs of the playground's workers. Each posts its results as JSON, which `page/messages.ts` describes.

mod host;
mod messages;
mod watcher;

use mplan::front::{self, browser};
use mplan::{Diagnostic, Error, Event, Observer, Options, Outcome, Stage, Task};
use serde_json::json;
use wasm_bindgen::prelude::wasm_bindgen;

use host::post;
use watcher::Watcher;

/// Half of the module's memory, since a table that grows is there twice for a moment, and freed memory may
/// be in pieces.
const SEARCH_BYTES: u64 = 1 << 30;

fn post_findings<'a>(findings: impl Iterator<Item = &'a Diagnostic>) {
    post(&json!({ "kind": "findings", "findings": messages::findings(findings) }));
}

/// As `mplan check`. What reading finds is posted first, since the lints ground the task, which may take long.
#[wasm_bindgen]
pub fn check(domain: &str, problem: &str) {
    let checked = Task::parse(domain, problem).and_then(|task| {
        post_findings(task.warnings().iter());
        post_findings(task.warnings().iter().chain(&front::lints(&task)?));
        Ok(())
    });
    match checked {
        Ok(()) => {}
        Err(Error::Input(diagnostics)) => post_findings(diagnostics.iter()),
        Err(error) => post(&messages::failure(&error)),
    }
}

/// Is there a plan?
#[wasm_bindgen(js_name = anyPlan)]
pub fn any_plan(domain: &str, problem: &str) {
    solve(domain, problem, |_| {});
}

/// In how few steps?
#[wasm_bindgen(js_name = fewestSteps)]
pub fn fewest_steps(domain: &str, problem: &str, horizon: Option<usize>) {
    solve(domain, problem, |options| (options.horizon, options.shortest) = (horizon, horizon.is_none()));
}

/// Which plan is best?
#[wasm_bindgen(js_name = bestPlan)]
pub fn best_plan(domain: &str, problem: &str) {
    solve(domain, problem, |options| options.best = true);
}

fn solve(domain: &str, problem: &str, ask: impl FnOnce(&mut Options)) {
    let mut options = browser::options_within(SEARCH_BYTES);
    ask(&mut options);
    let journal = front::Journal::default();
    journal.notify(&Event::Stage(Stage::Parsing));
    let answer = Task::parse(domain, problem).and_then(|task| {
        Ok(match task.solve_observed(&options, &Watcher::new(&task, &journal))? {
            Outcome::Solved(plan) => messages::plan(&task, &plan, &journal),
            outcome => messages::no_plan(&outcome),
        })
    });
    post(&answer.unwrap_or_else(|error| messages::failure(&error)));
}

/// As `mplan translate`.
#[wasm_bindgen]
pub fn translate(domain: &str, problem: &str, horizon: usize) {
    post(&match Task::parse(domain, problem).and_then(|task| front::lcnf(&task, horizon)) {
        Ok(text) => json!({ "kind": "text", "text": text }),
        Err(error) => messages::failure(&error),
    });
}

/// Reads a file as the command does.
#[wasm_bindgen]
pub fn decode(name: &str, bytes: Vec<u8>) {
    post(&match browser::decode(name, bytes) {
        Ok(text) => json!({ "kind": "text", "text": text }),
        Err(refusal) => json!({ "kind": "failure", "message": refusal.message, "findings": [] }),
    });
}
