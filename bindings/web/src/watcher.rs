//! Keeps the page up to date with a search.
//!
//! A busy worker hears no message, and a static host cannot allow shared memory, so the page stops a search by
//! ending its worker. Whatever is worth showing after that must have been posted before.

use std::sync::Mutex;
use std::time::Duration;

use mplan::front::{Journal, browser};
use mplan::{Event, Observer, Stage, Task};
use serde_json::json;

use crate::host::{now, post};
use crate::messages;

const BETWEEN_PROGRESS: Duration = Duration::from_millis(100);
/// A whole report is costly, so one that differs only in its bound and its times can wait.
const BETWEEN_REPORTS: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Posted {
    activity: String,
    progress_at: Duration,
    report_at: Duration,
}

pub struct Watcher<'a> {
    task: &'a Task,
    journal: &'a Journal,
    posted: Mutex<Posted>,
}

impl<'a> Watcher<'a> {
    pub fn new(task: &'a Task, journal: &'a Journal) -> Self {
        Self { task, journal, posted: Mutex::default() }
    }

    fn post_progress(&self, posted: &mut Posted) {
        let entries = self.journal.entries();
        post(&json!({
            "kind": "progress",
            "activity": posted.activity,
            "conflicts": entries.statistics.effort.conflicts,
            "states": entries.statistics.effort.states,
            "best": entries.best.as_ref().map(browser::figures),
            "bound": entries.statistics.bounds.last().map(|bound| bound.1.to_string()),
        }));
        posted.progress_at = now();
    }

    fn post_best_plan(&self, posted: &mut Posted) {
        let Some(plan) = self.journal.entries().best.clone() else { return };
        post(&json!({ "kind": "so-far", "answer": messages::plan(self.task, &plan, self.journal) }));
        posted.report_at = now();
    }
}

impl Observer for Watcher<'_> {
    fn notify(&self, event: &Event) {
        self.journal.notify(event);
        let posted = &mut *self.posted.lock().expect("a panic ends the worker");
        match *event {
            Event::Stage(stage) => posted.activity = stage.name().into(),
            Event::Trying { steps, .. } if posted.activity != Stage::Improving.name() => {
                posted.activity = format!("trying horizon {steps}");
            }
            Event::Closest(reasons) => {
                post(&json!({ "kind": "closest", "reasons": messages::reasons(reasons) }));
            }
            Event::Proved(outcome) => {
                post(&json!({ "kind": "so-far", "answer": messages::no_plan(outcome) }))
            }
            _ => {}
        }
        let is_better = matches!(event, Event::BetterPlan(_));
        if is_better || now() >= posted.report_at + BETWEEN_REPORTS {
            self.post_best_plan(posted);
        }
        if is_better || matches!(event, Event::Stage(_)) || now() >= posted.progress_at + BETWEEN_PROGRESS {
            self.post_progress(posted);
        }
    }
}
