//! The symbol table of a plan's formula, as an LCNF file stores it.
//!
//! It holds the task itself, so that a decoded plan can be tidied and validated like any other, and it
//! refers to actions by name, so that a release that grounds or encodes differently can still read it.

use clap::ValueEnum;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::encode::occurrence::{ActivitySymbol, OccurrenceFormula};
use crate::encode::{ActionSymbol, SymbolTable};
use crate::input::{Diagnostic, Diagnostics, Severity, Source, Span};
use crate::lcnf::text::{Document, Symbol, SymbolValue};
use crate::lcnf::{self, Lit};
use crate::num::{Linear, Rational};
use crate::pddl::{self, Model};
use crate::semantics::{Semantics, default_epsilon};
use crate::task::{FluentId, FluentKind, Task};

/// A solution may give a repeated action any count at all.
const LONGEST_PLAN: i64 = 10_000_000;

const ALL_PLANS: &str = "all plans";

/// `semantics` is `None` if the steps are just a sequence of actions, to be regrouped.
pub fn store(
    model: &Model,
    task: &Task,
    semantics: Option<Semantics>,
    epsilon: &Rational,
    table: &SymbolTable,
) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    let mut add = |kind: &str, text: &str, values| {
        symbols.push(Symbol { kind: kind.into(), text: text.into(), values })
    };
    if let Some(name) = semantics.and_then(|semantics| semantics.to_possible_value()) {
        add("semantics", name.get_name(), Vec::new());
    }
    if model.has_time() {
        add("epsilon", &epsilon.to_string(), Vec::new());
    }
    for &(fluent, variable) in &table.chosen {
        add(
            "float",
            &task.fluents[fluent.index()].name,
            vec![SymbolValue::Number(Linear::variable(variable))],
        );
    }
    for (index, step) in table.steps.iter().enumerate() {
        add("step", &(index + 1).to_string(), Vec::new());
        for symbol in step {
            let numbers = symbol
                .count
                .iter()
                .chain(symbol.times.iter().flatten())
                .chain(&symbol.arguments)
                .cloned()
                .map(SymbolValue::Number);
            let values = std::iter::once(SymbolValue::Literal(symbol.runs)).chain(numbers).collect();
            add(
                if symbol.count.is_some() {
                    "repeat"
                } else if symbol.times.is_some() {
                    "timed"
                } else {
                    "action"
                },
                &task.action_name(symbol.action),
                values,
            );
        }
    }
    symbols.extend(task_text(model));
    symbols
}

fn task_text(model: &Model) -> impl Iterator<Item = Symbol> {
    let files = ["domain", "problem"].into_iter().zip(&model.sources);
    files.flat_map(|(kind, source)| source.text().lines().map(move |line| plain(kind, line)))
}

fn plain(kind: &str, text: &str) -> Symbol {
    Symbol { kind: kind.into(), text: text.into(), values: Vec::new() }
}

/// An `occurrence` symbol has the literals that select its action, and then its count, its rank and its start.
pub fn store_occurrences(
    model: &Model,
    task: &Task,
    epsilon: &Rational,
    encoding: &OccurrenceFormula,
) -> Vec<Symbol> {
    let mut symbols = vec![plain("occurrences", if encoding.is_complete { ALL_PLANS } else { "some plans" })];
    symbols.extend(model.has_time().then(|| plain("epsilon", &epsilon.to_string())));
    for activity in &encoding.activities {
        let numbers =
            [activity.count.clone(), Linear::constant((activity.rank as i64).into()), activity.start.clone()];
        for (action, literals) in &activity.alternatives {
            let literals = literals
                .iter()
                .copied()
                .chain([activity.present])
                .filter(|&literal| literal != Lit::TRUE)
                .unique();
            let values =
                literals.map(SymbolValue::Literal).chain(numbers.clone().map(SymbolValue::Number)).collect();
            symbols.push(Symbol { values, ..plain("occurrence", &task.action_name(*action)) });
        }
    }
    symbols.extend(task_text(model));
    symbols
}

/// What a file's symbol table says.
pub struct Stored<'a> {
    pub model: Model,
    pub semantics: Option<Semantics>,
    pub epsilon: Rational,
    pub horizon: usize,
    /// For the occurrence encoding: whether the formula has all plans.
    pub has_all_occurrences: Option<bool>,
    file: &'a Source,
    symbols: &'a [(Symbol, Span)],
}

impl<'a> Stored<'a> {
    pub fn read(file: &'a Source, document: &'a Document) -> Result<Self, Diagnostics> {
        let symbols = &document.symbols[..];
        let of_kind = |kind: &'static str| symbols.iter().filter(move |(symbol, _)| symbol.kind == kind);
        if of_kind("domain").next().is_none() {
            let error = Diagnostic::new(Severity::Invalid, format!("{} has no symbol table", file.name()));
            return Err(error.with_help("only a formula from `mplan translate` stands for a plan").into());
        }
        let source = |kind| {
            Source::new(
                format!("the {kind} in {}", file.name()),
                of_kind(kind).map(|entry| &entry.0.text).join("\n"),
            )
        };
        let (model, _) = pddl::parse(source("domain")?, Some(source("problem")?))?;
        let semantics = of_kind("semantics").next().map(|(symbol, span)| {
            Semantics::from_str(&symbol.text, true)
                .map_err(|_| file.unsupported(*span, "this semantics is unknown"))
        });
        let epsilon = of_kind("epsilon").next().map_or(Ok(default_epsilon()), |(symbol, span)| {
            super::options::epsilon(&symbol.text).map_err(|expected| file.invalid(*span, expected))
        })?;
        Ok(Self {
            model,
            epsilon,
            semantics: semantics.transpose()?,
            horizon: of_kind("step").count(),
            has_all_occurrences: of_kind("occurrences").next().map(|entry| entry.0.text == ALL_PLANS),
            file,
            symbols,
        })
    }

    /// As [`Self::table`], for the occurrence encoding.
    pub fn occurrences(&self, task: &Task, values: &lcnf::Model) -> Result<Vec<ActivitySymbol>, Diagnostic> {
        let actions: FxHashMap<_, _> =
            task.action_ids().map(|action| (task.action_name(action), action)).collect();
        let (mut activities, mut length) = (Vec::new(), Rational::ZERO);
        for (symbol, span) in self.symbols.iter().filter(|entry| entry.0.kind == "occurrence") {
            let malformed = || self.file.invalid(*span, "this `occurrence` symbol does not fit the task");
            let [
                literals @ ..,
                SymbolValue::Number(count),
                SymbolValue::Number(rank),
                SymbolValue::Number(start),
            ] = &symbol.values[..]
            else {
                return Err(malformed());
            };
            let is_true = |value: &SymbolValue| matches!(value, SymbolValue::Literal(literal) if values.is_true(*literal));
            let Some(&action) =
                actions.get(&*pddl::fold_case(&symbol.text)).filter(|_| literals.iter().all(is_true))
            else {
                continue;
            };
            length += &values.evaluate(count).abs();
            if length > LONGEST_PLAN.into() {
                return Err(self.too_long(*span));
            }
            let rank = values
                .evaluate(rank)
                .to_i64()
                .and_then(|rank| usize::try_from(rank).ok())
                .ok_or_else(malformed)?;
            let once = ActivitySymbol::once(Lit::TRUE, vec![(action, Vec::new())]);
            activities.push(ActivitySymbol { count: count.clone(), rank, start: start.clone(), ..once });
        }
        Ok(activities)
    }

    fn too_long(&self, span: Span) -> Diagnostic {
        self.file.unsupported(
            span,
            format!("with this action the plan is longer than the limit of {LONGEST_PLAN}"),
        )
    }

    /// The symbols of the actions that run in `values`. An action that `task` lacks is left out: the
    /// grounder drops only those that no plan needs.
    pub fn table(&self, task: &Task, values: &lcnf::Model) -> Result<SymbolTable, Diagnostic> {
        let actions: FxHashMap<_, _> =
            task.action_ids().map(|action| (task.action_name(action), action)).collect();
        let fluents: FxHashMap<_, _> =
            task.fluents.iter().map(|fluent| &fluent.name).zip((0..).map(FluentId)).collect();
        let (mut table, mut length) = (SymbolTable::default(), Rational::ZERO);
        for (symbol, span) in self.symbols {
            let malformed =
                || self.file.invalid(*span, format!("this `{}` symbol does not fit the task", symbol.kind));
            let name = pddl::fold_case(&symbol.text);
            match (symbol.kind.as_str(), &symbol.values[..]) {
                ("domain" | "problem" | "semantics" | "epsilon", []) => {}
                ("step", []) => table.steps.push(Vec::new()),
                ("float", [SymbolValue::Number(value)]) => {
                    let variable =
                        value.variables().next().filter(|&variable| *value == Linear::variable(variable));
                    let is_chosen =
                        |fluent: &FluentId| task.fluents[fluent.index()].kind == FluentKind::Chosen;
                    let fluent = fluents.get(&name.to_string()).copied().filter(is_chosen);
                    table.chosen.extend(fluent.zip(Some(variable.ok_or_else(malformed)?)));
                }
                (kind @ ("action" | "repeat" | "timed"), [SymbolValue::Literal(runs), rest @ ..])
                    if (kind == "timed") == self.model.has_time() =>
                {
                    let Some(&action) = actions.get(&*name).filter(|_| values.is_true(*runs)) else {
                        continue;
                    };
                    let mut numbers = rest.iter().map(|value| match value {
                        SymbolValue::Number(number) => Ok(number.clone()),
                        SymbolValue::Literal(_) => Err(malformed()),
                    });
                    let mut number = || numbers.next().ok_or_else(malformed)?;
                    let count = (kind == "repeat").then(&mut number).transpose()?;
                    let times = if kind == "timed" { Some([number()?, number()?]) } else { None };
                    let arguments: Vec<_> = numbers.try_collect()?;
                    length += &count.as_ref().map_or(Rational::ONE, |count| values.evaluate(count).abs());
                    if arguments.len() != task.action(action).parameters.len() {
                        return Err(malformed());
                    } else if length > LONGEST_PLAN.into() {
                        return Err(self.too_long(*span));
                    }
                    let step = table.steps.last_mut().ok_or_else(malformed)?;
                    step.push(ActionSymbol { action, runs: *runs, count, times, arguments });
                }
                _ => return Err(malformed()),
            }
        }
        Ok(table)
    }
}
