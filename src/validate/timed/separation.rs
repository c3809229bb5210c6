//! The rule of no moving targets: a happening may not write what another reads, undo what another does, or set
//! what another changes, unless they are far enough apart. Timed literals need no distance from each other.

use rustc_hash::FxHashMap;

use crate::access::Access;
use crate::num::Rational;
use crate::pddl::{Mention, Mentions, Model, Phase, Usage};
use crate::plan::Call;
use crate::validate::fault::Fault;
use crate::validate::outcome::Outcome;
use crate::validate::replay::blame;

struct Use<'a> {
    access: Access,
    time: &'a Rational,
    call: &'a Call,
    phase: Phase,
    is_action: bool,
}

pub struct Separation<'a> {
    model: &'a Model,
    mentions: &'a Mentions<'a>,
    least: &'a Rational,
    /// The latest of each kind.
    uses: FxHashMap<Mention, Vec<Use<'a>>>,
}

fn verb(access: Access) -> &'static str {
    match access {
        Access::Reads | Access::NeedsTrue | Access::NeedsFalse => "reads",
        Access::Adds => "adds",
        Access::Deletes => "deletes",
        Access::Influences => "changes",
        Access::Sets => "sets",
    }
}

impl<'a> Separation<'a> {
    pub fn new(model: &'a Model, mentions: &'a Mentions<'a>, least: &'a Rational) -> Self {
        Self { model, mentions, least, uses: FxHashMap::default() }
    }

    /// Happenings must come in the order of their times. The outcome says which conditional effects fire.
    pub fn admit(
        &mut self,
        time: &'a Rational,
        call: &'a Call,
        phase: Phase,
        is_action: bool,
        outcome: Option<&Outcome>,
    ) -> Result<(), Box<Fault>> {
        let mut own = Vec::new();
        self.mentions.of(call.schema(self.model), &call.objects, phase, &mut |mention, usage| {
            let fires = |how| {
                outcome.is_some_and(|outcome| match &mention {
                    Mention::Fact(fact) => outcome.facts.get(fact) == Some(&(how == Access::Adds)),
                    Mention::Fluent(fluent) => outcome.values.contains_key(fluent),
                })
            };
            let Usage { access, is_conditional } = usage;
            if !is_conditional || fires(access) {
                own.push((mention, Use { access, time, call, phase, is_action }));
            }
        });
        for (mention, later) in &own {
            let clashes = |earlier: &&Use| {
                earlier.access.clashes_with(later.access)
                    && (earlier.is_action || is_action)
                    && (earlier.time == time || time - earlier.time < *self.least)
            };
            if let Some(earlier) = self.uses.get(mention).into_iter().flatten().find(clashes) {
                return Err(self.fault(mention, earlier, later));
            }
        }
        for (mention, latest) in own {
            let uses = self.uses.entry(mention).or_default();
            uses.retain(|earlier| (earlier.access, earlier.is_action) != (latest.access, is_action));
            uses.push(latest);
        }
        Ok(())
    }

    fn fault(&self, mention: &Mention, earlier: &Use, later: &Use) -> Box<Fault> {
        let model = self.model;
        let name = match mention {
            Mention::Fact(fact) => model.fact_name(fact),
            Mention::Fluent(fluent) => model.fluent_name(fluent),
        };
        let happening = |used: &Use| match (used.phase, &used.call.duration) {
            _ if !used.is_action => "a timed literal".to_owned(),
            (_, None) => used.call.in_words(model).to_string(),
            (Phase::Start, _) => format!("the start of {}", used.call.in_words(model)),
            _ => format!("the end of {}", used.call.in_words(model)),
        };
        let when = if earlier.time == later.time {
            "at the same time".into()
        } else {
            format!("only {} before", later.time - earlier.time)
        };
        let message = format!(
            "{} {} {name}, which {} {} {when}",
            happening(later),
            verb(later.access),
            happening(earlier),
            verb(earlier.access)
        );
        let help = match self.least.is_zero() {
            true => "happenings that interfere cannot be simultaneous; put one of them 0.01 later".to_owned(),
            false => format!("happenings that interfere must be at least {} apart", self.least),
        };
        Box::new(Fault {
            message,
            help: Some(help),
            ..*blame(model, if later.is_action { later } else { earlier }.call, "")
        })
    }
}
