//! Finds the plan in the whole output of another planner.

use std::ops::Range;

/// How Metric-FF, ENHSP, LPG, POPF and Kairos announce a plan, in lower case and without leading semicolons.
const HEADINGS: [&str; 8] = [
    "ff: found legal plan",
    "found plan:",
    "problem solved",
    "plan computed:",
    "plan found",
    "solution found",
    "better plan",
    EMPTY_PLAN,
];
const EMPTY_PLAN: &str = "ff: goal can be simplified to true";

fn is_heading(line: &str) -> bool {
    // POPF leaves its line of progress open.
    let line = line.find(";;;;").map_or(line, |at| &line[at..]);
    HEADINGS.iter().any(|heading| line.trim_start_matches([';', ' ', '\t']).starts_with(heading))
}

fn is_action(line: &str) -> bool {
    let line = line.trim().trim_start_matches("step").trim_start();
    let is_stamped = line.split_once(':').is_some_and(|(time, _)| time.trim().parse::<f64>().is_ok());
    is_stamped || line.starts_with('(') && line.ends_with([')', ']'])
}

/// Where each plan of a log is: the first run of actions after a heading. Empty if the text is no log.
pub fn plans(text: &str) -> Vec<Range<usize>> {
    let (mut plans, mut offset) = (Vec::<Range<usize>>::new(), 0);
    // Where the last heading ends, while its plan is still to come; and whether a plan is being read.
    let (mut heading, mut is_in_plan) = (None, false);
    for line in text.split_inclusive('\n') {
        offset += line.len();
        let is_filler = line.trim().is_empty() || line.trim_start().starts_with(';');
        match (&mut heading, plans.last_mut()) {
            _ if line.starts_with(EMPTY_PLAN) => plans.push(offset..offset),
            _ if is_heading(line) => (heading, is_in_plan) = (Some(offset), false),
            (Some(start), _) if is_action(line) => {
                plans.push(*start..offset);
                (heading, is_in_plan) = (None, true);
            }
            (Some(start), _) if !is_filler => *start = offset,
            (None, Some(plan)) if is_in_plan && (is_filler || is_action(line)) => plan.end = offset,
            _ => is_in_plan = false,
        }
    }
    plans
}
