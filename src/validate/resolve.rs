//! From the words of a plan to the model's indices, checking names, arities and types.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Fault;
use crate::input::{count, parse_number, unknown_name_hint};
use crate::pddl::{GroundAtom, Model, ObjectId, TypeId};
use crate::plan::read::{Phrase, Written};
use crate::plan::{Call, Listing};

type Index<'m> = FxHashMap<&'m str, u32>;

pub struct Names<'m> {
    model: &'m Model,
    has_time: bool,
    schemas: Index<'m>,
    functions: Index<'m>,
    objects: Index<'m>,
}

fn fault(message: String, help: Option<String>) -> Box<Fault> {
    Box::new(Fault { message, help, ..Fault::default() })
}

fn look_up(index: &Index, noun: &str, word: &str) -> Result<u32, Box<Fault>> {
    index.get(word).copied().ok_or_else(|| {
        fault(format!("unknown {noun} `{word}`"), unknown_name_hint(word, index.keys().copied()))
    })
}

fn check_arity(words: &[&str], arity: usize) -> Result<(), Box<Fault>> {
    if words.len() - 1 == arity {
        return Ok(());
    }
    Err(fault(
        format!("`{}` takes {}, but has {}", words[0], count(arity, "argument"), words.len() - 1),
        None,
    ))
}

impl<'m> Names<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            has_time: model.has_time(),
            schemas: model.schemas.iter().map(|schema| &*schema.name).zip(0..).collect(),
            functions: model.functions.iter().map(|function| &*function.name).zip(0..).collect(),
            objects: model.objects.iter().map(|object| &*object.name).zip(0..).collect(),
        }
    }

    /// Metric-FF reaches a disjunctive goal by an action of its own.
    pub fn is_goal_marker(&self, phrase: &Phrase) -> bool {
        phrase.words == ["reach-goal"] && !self.schemas.contains_key("reach-goal")
    }

    pub fn listing(&self, mut written: Written) -> Result<Listing, Box<Fault>> {
        let mut listing = Listing::default();
        written.steps.pop_if(|step| step.iter().all(|phrase| self.is_goal_marker(phrase)));
        let mut given: FxHashSet<_> = self.model.initial_values.iter().map(|entry| entry.0.clone()).collect();
        for (phrase, value) in written.floats {
            let fluent =
                self.float(&phrase, &mut given).map_err(|fault| Fault { span: phrase.span, ..*fault })?;
            listing.floats.push((fluent, value));
        }
        for (number, phrases) in (1..).zip(&written.steps) {
            let calls = phrases.iter().map(|phrase| {
                self.call(phrase).map_err(|fault| {
                    let action = Some(format!("({})", phrase.words.join(" ")));
                    let time = phrase.time.clone().filter(|_| self.has_time);
                    Box::new(Fault { step: Some(number), time, action, span: phrase.span, ..*fault })
                })
            });
            listing.steps.push(calls.collect::<Result<_, _>>()?);
        }
        Ok(listing)
    }

    fn object(&self, word: &str, type_id: TypeId) -> Result<ObjectId, Box<Fault>> {
        let (object, wanted) = (look_up(&self.objects, "object", word)?, &self.model.types[type_id as usize]);
        if !wanted.contains(object) {
            return Err(fault(format!("`{word}` is not of type `{}`", wanted.name), None));
        }
        Ok(object)
    }

    pub fn call(&self, phrase: &Phrase) -> Result<Call, Box<Fault>> {
        let index = look_up(&self.schemas, "action", phrase.words[0])?;
        let schema = &self.model.schemas[index as usize];
        check_arity(&phrase.words, schema.arity + schema.floats.len())?;
        let mut call = Call { schema: index, span: phrase.span, ..Call::default() };
        if self.has_time {
            (call.time, call.duration) =
                (phrase.time.clone(), phrase.duration.clone().filter(|_| schema.durative.is_some()));
            if call.time.as_ref().is_none_or(|time| time.is_negative())
                || call.duration.is_some() != schema.durative.is_some()
            {
                let lacking = if call.time.is_some() && schema.durative.is_some() {
                    "duration of 0 or more"
                } else {
                    "start time"
                };
                let help = "in a task with time, write `TIME: (action ...) [DURATION]`";
                return Err(fault(
                    format!("({}) has no {lacking}", phrase.words.join(" ")),
                    Some(help.into()),
                ));
            }
        }
        for (position, word) in phrase.words[1..].iter().enumerate() {
            if schema.floats.get(call.floats.len()).is_some_and(|float| float.position == position) {
                call.floats.push(parse_number(word).map_err(|cause| fault(cause, None))?);
            } else {
                call.objects.push(self.object(word, schema.variables[call.objects.len()].type_id)?);
            }
        }
        Ok(call)
    }

    fn float(&self, phrase: &Phrase, given: &mut FxHashSet<GroundAtom>) -> Result<GroundAtom, Box<Fault>> {
        let symbol = look_up(&self.functions, "function", phrase.words[0])?;
        let function = &self.model.functions[symbol as usize];
        check_arity(&phrase.words, function.parameters.len())?;
        let objects = phrase.words[1..].iter().map(|word| look_up(&self.objects, "object", word));
        let fluent = GroundAtom { symbol, objects: objects.collect::<Result<_, _>>()? };
        let cause = match (function.is_float, given.insert(fluent.clone())) {
            (true, true) => return Ok(fluent),
            (true, false) => "it has a value already",
            (false, _) => "it is not declared `- float`",
        };
        Err(fault(format!("the plan cannot pick {}: {cause}", self.model.fluent_name(&fluent)), None))
    }
}
