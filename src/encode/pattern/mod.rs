//! The pattern encoding of Cardellini, Giunchiglia and Maratea.
//!
//! A pattern is a sequence of actions. The formula runs it once: each action is optional, sees what
//! the earlier ones left, and if it can roll has an integer count. There are no frame axioms and no
//! exclusions, since a fact or fluent gets a new term only where an action changes it.

mod cursor;
mod rolling;

use cursor::{Cursor, Term};
use smallvec::SmallVec;

use super::clausify::Clausify;
use super::symbols::{ActionSymbol, SymbolTable, leave_floats_open};
use crate::heuristic::{Estimate, Relaxation, Selection};
use crate::lcnf::{Formula, Lit, Model, NumVar, Sort};
use crate::num::{Constraint, Linear, Rational, Relation};
use crate::task::{
    ActionId, Analyses, Condition, Expression, FluentId, Interval, Run, Side, State, Task, UpdateKind,
};

/// Writes into `formula` that `horizon` runs through the pattern of all actions reach the goal.
pub fn translate_patterns(task: &Task, horizon: usize, formula: &mut Formula) -> SymbolTable {
    let Relaxation { relaxed, ranges, .. } = Relaxation::new(&Analyses::new(task));
    let estimate = Estimate::new(task, &relaxed, &task.initial, Default::default());
    let mut selection = Selection::new(&relaxed, &estimate, []);
    selection.complete(&relaxed, &estimate);
    let pattern = selection.patterns(&relaxed, &estimate).outward;
    let mut encoding = PatternEncoding::new(task, &task.initial, &ranges, false, formula);
    for _ in 0..horizon {
        encoding.add_step(formula, pattern.iter().copied());
    }
    encoding.require(formula, Lit::TRUE, &task.goal);
    encoding.symbols
}

pub struct PatternEncoding<'t> {
    cursor: Cursor<'t>,
    symbols: SymbolTable,
}

impl<'t> PatternEncoding<'t> {
    /// `ranges` holds in every reachable state. `float` functions are left to the solver unless
    /// `keeps_chosen`, which takes their values from `start`.
    pub fn new(
        task: &'t Task,
        start: &State,
        ranges: &'t [Interval],
        keeps_chosen: bool,
        formula: &mut Formula,
    ) -> Self {
        let mut encoding = Self { cursor: Cursor::new(task, start, ranges), symbols: SymbolTable::default() };
        if !keeps_chosen {
            encoding.symbols.chosen = leave_floats_open(task, &mut encoding.cursor.values, formula);
        }
        encoding
    }

    /// Appends one run through `pattern`.
    pub fn add_step(&mut self, formula: &mut Formula, pattern: impl IntoIterator<Item = ActionId>) {
        formula.begin_group(|| format!("pattern, step {}", self.symbols.steps.len() + 1));
        let symbols = pattern.into_iter().filter_map(|action| self.add_action(formula, action)).collect();
        self.symbols.steps.push(symbols);
    }

    /// Adds `guard -> condition` for the state after the steps so far.
    pub fn require(&mut self, formula: &mut Formula, guard: Lit, condition: &Condition) {
        formula.begin_group(|| "goal".into());
        self.cursor.require(formula, guard, condition);
    }

    /// The value of `expression` after the steps so far.
    pub fn value(&self, expression: &Expression) -> Linear<NumVar> {
        self.cursor.value(expression)
    }

    /// The number of uses of the actions that have a count.
    pub fn total_count(&self) -> Linear<NumVar> {
        let counts = self.symbols.steps.iter().flatten().filter_map(|symbol| symbol.count.as_ref());
        Linear::new(counts.flat_map(Linear::terms).cloned().collect(), Rational::ZERO)
    }

    pub fn symbols(&self) -> &SymbolTable {
        &self.symbols
    }

    /// The plan that `model` stands for, with repetitions left folded.
    pub fn runs(&self, model: &Model) -> Vec<Run> {
        Run::join(self.symbols.steps.iter().flatten().filter_map(|symbol| symbol.run(model)))
    }

    /// Gives no symbol if the action plainly cannot run here.
    fn add_action(&mut self, formula: &mut Formula, id: ActionId) -> Option<ActionSymbol> {
        let cursor = &mut self.cursor;
        let action = cursor.task.action(id);
        cursor.move_to(id);
        let mut arguments = Vec::new();
        for &parameter in &action.parameters {
            arguments
                .push(Linear::variable(formula.new_numeric(Sort::Real, || cursor.fluent_name(parameter))));
            cursor.values[parameter.index()] = arguments.last()?.clone();
        }
        if !cursor.may_hold(&action.precondition) {
            return None;
        }
        let runs = formula.new_boolean(|| cursor.name(""));
        let count = if action.can_roll() {
            Some(cursor.roll(formula, action, runs))
        } else {
            cursor.run_once(formula, id, runs)
        };
        for update in action.updates() {
            cursor.settle(formula, update.fluent);
        }
        Some(ActionSymbol { times: None, action: id, runs, count, arguments })
    }
}

impl Cursor<'_> {
    /// Encodes an action that runs at most once. Returns its count, if a fluent needed one.
    fn run_once(&mut self, formula: &mut Formula, id: ActionId, runs: Lit) -> Option<Term> {
        let action = self.task.action(id);
        self.require(formula, runs, &action.precondition);
        let mut firing = SmallVec::<[_; 2]>::new();
        for effect in &action.effects {
            if self.may_hold(&effect.condition) {
                let values: SmallVec<[_; 4]> =
                    effect.updates.iter().map(|update| self.value(&update.value)).collect();
                firing.push((effect, self.fires(formula, runs, &effect.condition), values));
            }
        }
        let mut own_count = None;
        for (effect, fires, values) in firing {
            for &literal in effect.facts.iter() {
                self.make(formula, literal, fires);
            }
            let mut count = None;
            for (update, value) in effect.updates.iter().zip(values) {
                let old = self.values[update.fluent.index()].clone();
                let new = if update.kind == UpdateKind::Set { value } else { &old + &value };
                self.values[update.fluent.index()] = match (&new - &old).as_constant() {
                    Some(change) if change.is_zero() => old,
                    Some(change) => {
                        old.plus_scaled(count.get_or_insert_with(|| self.count(formula, fires, 1)), change)
                    }
                    None => {
                        // An earlier effect may have left the fluent between two states.
                        let is_known = update.kind == UpdateKind::Influence || action.effects.len() == 1;
                        let gap = if is_known { self.range(&update.change()) } else { Interval::default() };
                        self.either(formula, fires, [&new, &old], &gap, update.fluent)
                    }
                };
            }
            own_count = own_count.or(count.filter(|_| fires == runs));
        }
        own_count
    }

    /// A literal that is true exactly when `runs` is and `condition` holds.
    fn fires(&mut self, formula: &mut Formula, runs: Lit, condition: &Condition) -> Lit {
        if condition.is_true() {
            return runs;
        }
        let fires = self.auxiliary(formula, "fires");
        self.define_firing(formula, fires, runs, condition);
        fires
    }

    /// An integer from 1 to `most` if `runs`, and else 0.
    fn count(&self, formula: &mut Formula, runs: Lit, most: i64) -> Term {
        let count = Linear::variable(formula.new_numeric(Sort::Integer, || self.name("count ")));
        let number = |value: i64| Linear::constant(value.into());
        for (guard, low, high) in [
            (Lit::TRUE, &number(0), &count),
            (Lit::TRUE, &count, &number(most)),
            (runs, &number(1), &count),
            (!runs, &count, &number(0)),
        ] {
            self.assert_if(formula, guard, Constraint::new(low, Relation::AtMost, high));
        }
        count
    }

    /// A variable that equals `then` if `choice`, and else `otherwise`; `then - otherwise` is in `gap`.
    ///
    /// If it is known which is larger, that the variable lies between them is stated outright. Without
    /// this, refuting a sum of n such variables takes a conflict for each of the 2^n choices.
    fn either(
        &self,
        formula: &mut Formula,
        choice: Lit,
        [then, otherwise]: [&Term; 2],
        gap: &Interval,
        fluent: FluentId,
    ) -> Term {
        let result = self.variable_like(formula, &[then, otherwise], fluent);
        for (guard, distance) in [(choice, then - &result), (!choice, &result - otherwise)] {
            for side in Side::BOTH {
                let may_pass = side.exceeds(gap.bound(side), Some(&Rational::ZERO));
                let guard = if may_pass { guard } else { Lit::TRUE };
                self.assert_if(formula, guard, side.limit(&distance, &Rational::ZERO));
            }
        }
        result
    }
}
