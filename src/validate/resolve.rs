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
            schemas: model.schemas.iter().map(|schema| &*schema.name).zip(0..).collect(),
            functions: model.functions.iter().map(|function| &*function.name).zip(0..).collect(),
            objects: model.objects.iter().map(|object| &*object.name).zip(0..).collect(),
        }
    }

    pub fn listing(&self, written: Written) -> Result<Listing, Box<Fault>> {
        let mut listing = Listing::default();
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
                    Box::new(Fault { step: Some(number), action, span: phrase.span, ..*fault })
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

    fn call(&self, phrase: &Phrase) -> Result<Call, Box<Fault>> {
        let index = look_up(&self.schemas, "action", phrase.words[0])?;
        let schema = &self.model.schemas[index as usize];
        check_arity(&phrase.words, schema.arity + schema.floats.len())?;
        let mut call =
            Call { schema: index, objects: Default::default(), floats: Vec::new(), span: phrase.span };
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
