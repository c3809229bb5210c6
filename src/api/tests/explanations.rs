//! Checks each line of an explanation against exhaustive search. A line of an unknown kind fails.

use itertools::Itertools;
use serde_json::Value;

use super::random_task::RandomTask;
use super::subject::ask;
use crate::api::Options;
use crate::input::Source;
use crate::pddl;
use crate::validate::brute_force::Layers;

pub struct Examiner<'a> {
    pub task: &'a RandomTask,
    pub options: &'a Options,
    /// In the steps of the options, and one action at a time.
    pub steps: &'a Layers,
    pub sequences: &'a Layers,
}

/// The text between `start` and `end`, which may be empty.
fn between<'t>(line: &'t str, start: &str, end: &str) -> Option<&'t str> {
    let rest = line.split_once(start)?.1;
    if end.is_empty() { Some(rest) } else { Some(rest.split_once(end)?.0) }
}

fn as_pddl(number: &str) -> String {
    number.split_once('/').map_or(number.into(), |(above, below)| format!("(/ {above} {below})"))
}

impl Examiner<'_> {
    /// `None` also for a condition that is no goal, since it reads a float parameter.
    fn fewest_steps(&self, layers: &Layers, goals: &str) -> Option<usize> {
        let [domain, problem] = [self.task.domain.clone(), self.task.problem_for(goals)];
        let parsed = pddl::parse(Source::new("d", domain).unwrap(), Some(Source::new("p", problem).unwrap()));
        assert!(parsed.is_ok() || goals.contains("?amount"), "`{goals}` is no condition");
        layers.fewest_steps(&parsed.ok()?.0)
    }

    fn assert_never(&self, goals: &str, line: &str) {
        let reached = self.fewest_steps(self.steps, goals).or(self.fewest_steps(self.sequences, goals));
        assert_eq!(reached, None, "untrue: {line}");
    }

    fn assert_states(&self, count: usize, line: &str) {
        let known = self.sequences.state_count;
        assert!(
            if self.sequences.is_complete { count == known } else { count >= known },
            "{known}, not: {line}"
        );
    }

    fn assert_not_within(&self, steps: &str, goals: &str, line: &str) {
        let fewest = self.fewest_steps(self.steps, goals);
        assert!(fewest.is_none_or(|fewest| fewest > steps.parse().unwrap()), "untrue: {line} {goals}");
    }

    pub fn check(&self, answer: &Value) {
        let lines =
            answer["explanation"].as_array().unwrap().iter().map(|line| line["text"].as_str().unwrap());
        let mut lines = lines.peekable();
        while let Some(line) = lines.next() {
            let members = lines.peeking_take_while(|line| line.starts_with("- ")).collect_vec();
            let is_whole =
                lines.next_if(|line| line.starts_with("and ") && line.ends_with(" more")).is_none();
            if members.is_empty() {
                self.check_line(line);
            } else if is_whole {
                self.check_list(line, &members);
            }
        }
    }

    fn check_list(&self, heading: &str, members: &[&str]) {
        let goals = members.iter().filter_map(|member| member.strip_prefix("- the goal ")).collect_vec();
        let Some(steps) = between(heading, "within ", " step") else {
            let goals = if goals.is_empty() { vec![&*self.task.goal] } else { goals };
            return self.assert_never(&goals.concat(), heading);
        };
        self.assert_not_within(steps, &goals.concat(), heading);
        // That a plan exists is best shown by one, which the validator has passed.
        for dropped in (0..goals.len()).filter(|_| heading.contains("without any one of them")) {
            let others = [&goals[..dropped], &goals[dropped + 1..]].concat().concat();
            let options = Options {
                horizon: steps.parse().ok(),
                optimize: false,
                search: crate::Search::Auto,
                ..self.options.clone()
            };
            let answer = ask(&self.task.domain, &self.task.problem_for(&others), &options);
            assert_eq!(answer["status"], "solved", "untrue: {heading} {members:?}");
        }
    }

    fn check_line(&self, line: &str) {
        let goal = |end| between(line, "the goal ", end);
        if let Some(goal) = goal(" can never hold").or(goal(" holds in no state")) {
            self.assert_never(goal, line);
        } else if let Some(goal) = goal(" cannot be reached") {
            self.assert_not_within(between(line, " within ", " step").unwrap(), goal, line);
        } else if let Some(steps) = between(line, "any plan takes at least ", " step") {
            let fewest = self.steps.fewest_steps(&pddl::parse_text(&self.task.domain, &self.task.problem()));
            assert!(fewest.is_none_or(|fewest| fewest >= steps.parse().unwrap()), "untrue: {line}");
        } else if let Some(count) = between(line, "all ", " reachable states were visited") {
            self.assert_states(count.parse().unwrap(), line);
        } else if line == "no action leads away from the initial state" {
            self.assert_states(1, line);
        } else if let Some(goal) = between(line, "none meets the goal ", "") {
            self.assert_never(goal, line);
        } else if let Some(met) = between(line, "the closest meets ", " of ") {
            // That state lacks the goal, so with none met it has none of them.
            let lacking = between(line, "lacks the goal ", "").unwrap();
            let is_found = self.fewest_steps(self.sequences, &format!("(not {lacking})")).is_some();
            let may_be_undefined = ["(late)", "(y b)", "(weight"].iter().any(|name| lacking.contains(name));
            assert!(is_found || may_be_undefined || !self.sequences.is_complete, "untrue: {line}");
            assert!(
                met.parse::<usize>().unwrap() < between(line, " of ", " goals").unwrap().parse().unwrap()
            );
        } else if let Some((name, _)) = line.split_once(" starts at ") {
            self.assert_never(
                &format!("(= {name} {})", as_pddl(between(line, "it is never ", "").unwrap())),
                line,
            );
        } else if let Some(condition) = between(line, ", but needs ", "") {
            self.assert_never(condition, line);
        } else if let Some((fact, _)) = line.split_once(" is not in :init") {
            self.assert_never(fact, line);
        } else if let Some((fact, _)) = line.split_once(" is in :init") {
            self.assert_never(&format!("(not {fact})"), line);
        } else if let Some((fluent, _)) = line.split_once(" never has a value") {
            self.assert_never(&format!("(= {fluent} {fluent})"), line);
        } else if !FOLLOW_FROM_OTHER_LINES.iter().any(|words| line.contains(words)) {
            for bound in line.split(", and ") {
                self.check_bound(bound);
            }
        }
    }

    fn check_bound(&self, line: &str) {
        let kinds =
            [(" never exceeds ", "(> _)"), (" never falls below ", "(< _)"), (" is always ", "(not (= _))")];
        let breach = kinds.iter().find(|kind| line.contains(kind.0));
        let (words, breach) = breach.unwrap_or_else(|| panic!("a line of an unknown kind: {line}"));
        self.assert_never(&breach.replace('_', &line.replace(words, " ")), line);
    }
}

/// Lines that only restate the verdict, or the line before them.
const FOLLOW_FROM_OTHER_LINES: [&str; 10] = [
    "that holds in no state that the actions can lead to",
    "and no other could lead to the goal",
    "the changes do not add up to the goal",
    " fails on ",
    "no state that the actions can lead to meets all the goals",
    "none of its alternatives can ever hold",
    "that is false",
    "that divides by zero",
    ", but cannot compute ",
    "and so on, through ",
];
