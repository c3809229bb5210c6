//! `--report`: one self-contained HTML page about a run.
//!
//! The page is fixed text. All that comes from the input is in one block of JSON, which its script
//! only ever turns into text nodes.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Value, json};

use super::journal::Statistics;
use super::{json, text};
use crate::api::NoPlan;
use crate::num::Rational;
use crate::pddl::Model;
use crate::plan::Plan;

/// What the page needs to know of the task.
pub struct Report {
    title: String,
    facts: Vec<String>,
    values: Vec<(String, String)>,
}

impl Report {
    pub fn about(model: &Model) -> Self {
        let values = model.initial_values.iter();
        Self {
            title: format!("{} in {}", model.problem_name, model.domain_name),
            facts: model.initial_facts.iter().map(|fact| model.fact_name(fact)).collect(),
            values: values.map(|(fluent, value)| (model.fluent_name(fluent), value.to_string())).collect(),
        }
    }

    pub fn write(
        &self,
        out: &mut dyn Write,
        outcome: Result<&Plan, &NoPlan>,
        statistics: &Statistics,
    ) -> io::Result<()> {
        let mut data = json!({
            "title": self.title,
            "solved": outcome.is_ok(),
            "initial_facts": self.facts,
            "initial_values": self.values,
            "result": json::result(outcome.ok(), outcome.err(), statistics),
            "horizons": statistics.horizons,
            "elapsed": statistics.elapsed().as_secs_f64(),
            "costs": over_time(&statistics.values),
            "bounds": over_time(&statistics.bounds),
        });
        data["result"]["steps"] = outcome.iter().flat_map(|plan| &plan.steps).map(json::step).collect();
        if let Some(revision) = outcome.ok().and_then(|plan| plan.revision.as_ref()) {
            data["revision"] =
                json!({ "text": text::revision_in_words(revision), "is_kept": revision.is_kept });
        }
        out.write_all(page(&data).as_bytes())
    }
}

fn over_time(values: &[(Duration, Rational)]) -> Value {
    values.iter().map(|(time, value)| json!([time.as_secs_f64(), value.to_string()])).collect()
}

fn page(data: &Value) -> String {
    // Without `<` nothing in the data can end its script element. It goes in last, so that nothing
    // in it is taken for a placeholder.
    include_str!("page.html")
        .replace("{style}", include_str!("style.css"))
        .replace("{script}", concat!(include_str!("gantt.js"), include_str!("script.js")))
        .replace("{data}", &data.to_string().replace('<', "\\u003c"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_in_the_data_stays_data() {
        let data = json!({ "title": "</script><!-- {script} {data} <b>" });
        let page = page(&data);
        let block = page.split_once("application/json\">").unwrap().1.split_once('<').unwrap().0;
        assert_eq!(serde_json::from_str::<Value>(block).unwrap(), data);
    }
}
