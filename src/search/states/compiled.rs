//! The task, compiled for searching: flat arrays over machine integers. All forward searches share one.

use super::checks::{Check, Checks};
use super::left_sides::LeftSides;
use super::numbers::{Code, FormId, Forms, Numbers};
use super::successors::Successors;
use super::unpacked::{Mark, UnpackedState};
use crate::heuristic::Relaxation;
use crate::num::Rational;
use crate::task::{
    ActionId, Derivable, Derivation, Expression, FactId, FactLit, FluentId, Outdated, Rows, Rule, Side, Term,
    UpdateKind,
};

/// An action that cannot roll is repeated at most so often at a time.
pub const MOST_SINGLE_USES: u32 = 256;

struct Write {
    fluent: FluentId,
    amount: FormId,
    kind: UpdateKind,
}

pub struct CompiledTask {
    pub forms: Forms,
    pub left_sides: LeftSides,
    pub resources: Vec<(FluentId, Side)>,
    successors: Successors,
    checks: Checks,
    /// By action: its precondition, and the part of that which `successors` does not test.
    preconditions: Vec<[Check; 2]>,
    has_further_checks: bool,
    can_roll: Vec<bool>,
    /// By action: the condition and the number of each effect.
    effects: Rows<(Check, u32)>,
    /// By effect.
    literals: Rows<FactLit>,
    writes: Rows<Write>,
    /// By goal of the relaxed task.
    pub goals: Vec<Check>,
    derivation: Derivation,
    /// By rule.
    bodies: Vec<Check>,
}

impl CompiledTask {
    pub fn cost_of_building(relaxation: &Relaxation) -> u64 {
        2_000 + 8 * relaxation.relaxed.size
    }

    pub fn new(relaxation: &Relaxation) -> Self {
        let Relaxation { task, relaxed, .. } = relaxation;
        let (mut forms, mut checks) = (Forms::new(task), Checks::new());
        let (mut preconditions, mut effects) = (Vec::new(), Rows::default());
        let (mut literals, mut writes) = (Rows::default(), Rows::default());
        for action in &task.actions {
            let whole = checks.add(&action.precondition, &mut forms);
            preconditions.push([whole, checks.without_literals(whole)]);
            effects.push(action.effects.iter().map(|effect| {
                writes.push(effect.updates.iter().map(|update| Write {
                    fluent: update.fluent,
                    amount: forms.add_amount(update.fluent, &update.value),
                    kind: update.kind,
                }));
                (checks.add(&effect.condition, &mut forms), literals.push(effect.facts.iter().copied()))
            }));
        }

        Self {
            bodies: task.derivation.rules().iter().map(|rule| checks.add(&rule.body, &mut forms)).collect(),
            derivation: task.derivation.clone(),
            goals: relaxed.goals.iter().map(|goal| checks.add(&goal.0, &mut forms)).collect(),
            left_sides: LeftSides::new(relaxation, &mut forms),
            resources: task.resources(),
            successors: Successors::new(task),
            can_roll: task.actions.iter().map(|action| action.can_roll()).collect(),
            has_further_checks: preconditions.iter().any(|checks| checks[1] != Check::ALWAYS),
            forms,
            checks,
            preconditions,
            effects,
            literals,
            writes,
        }
    }
}

/// A compiled task at work on one current.
pub struct Simulator<'m> {
    pub compiled: &'m CompiledTask,
    pub numbers: Numbers<'m>,
    pub current: UnpackedState,
    firing: Vec<u32>,
    amounts: Vec<Code>,
    outdated: Outdated,
    pub ticks: u64,
}

impl<'m> Simulator<'m> {
    pub fn new(compiled: &'m CompiledTask, numbers: Numbers<'m>, current: UnpackedState) -> Self {
        Self {
            compiled,
            numbers,
            current,
            firing: Vec::new(),
            amounts: Vec::new(),
            outdated: Outdated::default(),
            ticks: 0,
        }
    }

    #[inline]
    pub fn holds(&self, check: Check) -> bool {
        self.compiled.checks.holds(check, &self.current, &self.numbers)
    }

    pub fn can_apply(&self, action: ActionId) -> bool {
        self.holds(self.compiled.preconditions[action.index()][0])
    }

    pub fn applicable(&mut self, found: &mut Vec<ActionId>) {
        self.firing.clear();
        self.ticks += self.compiled.successors.candidates(&self.current.facts, &mut self.firing, found);
        if self.compiled.has_further_checks {
            self.ticks += found.len() as u64 * if self.numbers.is_exact() { 8 } else { 1 };
            found.retain(|action| self.holds(self.compiled.preconditions[action.index()][1]));
        }
    }

    /// Applies an action whose precondition holds. False if a value grows too large; the current state is then as before.
    #[inline]
    pub fn apply(&mut self, action: ActionId) -> bool {
        let (compiled, mark) = (self.compiled, self.current.mark());
        let effects = compiled.effects.row(action.0);
        self.ticks += 1 + effects.len() as u64 / 2;
        self.firing.clear();
        for &(condition, effect) in effects {
            if self.holds(condition) {
                self.firing.push(effect);
            }
        }
        if !self.current.codes.is_empty() && self.write_values(1).is_none() {
            self.current.undo_to(mark);
            return false;
        }
        for &effect in &self.firing {
            for &literal in compiled.literals.row(effect).iter() {
                self.current.make(literal);
            }
        }
        compiled.derivation.is_empty() || self.derive(mark)
    }

    /// Works out the terms and rules that read what has changed since `before`.
    #[inline(never)]
    fn derive(&mut self, before: Mark) -> bool {
        let derivation = &self.compiled.derivation;
        let mut outdated = std::mem::take(&mut self.outdated);
        let (flipped, written) = self.current.log_since(before);
        for &fact in flipped {
            derivation.note_fact(FactId(fact), &mut outdated);
        }
        for &(fluent, _) in written {
            derivation.note_fluent(FluentId(fluent), &mut outdated);
        }
        let mark = self.current.mark();
        let ticks = derivation.catch_up(self, &mut outdated);
        self.outdated = outdated;
        let Some(ticks) = ticks else {
            self.numbers.has_rounded = true;
            self.current.undo_to(before);
            return false;
        };
        self.ticks += 1 + ticks;
        self.current.condense_flips(mark);
        true
    }

    pub fn value(&self, expression: &Expression) -> Rational {
        self.numbers.evaluate(expression, &self.current.codes)
    }

    /// Makes the updates of the firing effects, each influence `times` over.
    fn write_values(&mut self, times: u32) -> Option<()> {
        let writes = || self.firing.iter().flat_map(|&effect| self.compiled.writes.row(effect));
        self.amounts.clear();
        for write in writes() {
            self.amounts.push(self.numbers.amount(write.fluent, write.amount, &self.current.codes)?);
        }
        self.ticks += self.amounts.len() as u64;
        for (write, &amount) in writes().zip(&self.amounts) {
            let code = match write.kind {
                UpdateKind::Set => amount,
                UpdateKind::Influence => self.numbers.plus(
                    write.fluent,
                    self.current.codes[write.fluent.index()],
                    amount,
                    times,
                )?,
            };
            self.current.write(write.fluent.0, code);
        }
        Some(())
    }

    /// Applies an action up to `count` times, and returns how often it did. One that can roll takes
    /// logarithmic time, since the states in which it applies lie on a line without gaps.
    pub fn repeat(&mut self, action: ActionId, count: u32) -> u32 {
        if count <= 3 || !self.compiled.can_roll[action.index()] {
            let uses =
                (0..count.min(MOST_SINGLE_USES)).take_while(|_| self.can_apply(action) && self.apply(action));
            return uses.count() as u32;
        }
        if !self.can_apply(action) {
            return 0;
        }
        // The action applies `works` times, and not `fails` times.
        let (mut works, mut fails, mut tried) = (1, count + 1, count);
        while works + 1 < fails {
            let mark = self.current.mark();
            if self.skip(action, tried - 1) && self.can_apply(action) {
                works = tried;
            } else {
                fails = tried;
            }
            self.current.undo_to(mark);
            tried = works + (fails - works) / 2;
        }
        let mark = self.current.mark();
        if self.skip(action, works - 1) && self.apply(action) {
            return works;
        }
        self.current.undo_to(mark);
        0
    }

    /// Makes the updates of an action that can roll `times` over, without a look at its precondition.
    fn skip(&mut self, action: ActionId, times: u32) -> bool {
        self.firing.clear();
        self.firing.push(self.compiled.effects.row(action.0)[0].1);
        self.ticks += 3;
        times == 0 || self.write_values(times).is_some()
    }
}

impl Derivable for Simulator<'_> {
    #[inline]
    fn has(&self, literal: FactLit) -> bool {
        self.current.has(literal)
    }

    #[inline]
    fn make(&mut self, literal: FactLit) {
        self.current.make(literal);
    }

    #[inline]
    fn fires(&self, position: usize, _: &Rule) -> bool {
        self.holds(self.compiled.bodies[position])
    }

    fn refresh(&mut self, term: &Term) -> Option<bool> {
        let value = term.value(|operand| self.value(operand))?;
        let code = self.numbers.code(term.fluent, &value);
        let has_changed = code != self.current.codes[term.fluent.index()];
        if has_changed {
            self.current.write(term.fluent.0, code);
        }
        Some(has_changed)
    }
}
