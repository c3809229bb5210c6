//! The step encoding: regular actions with explanatory frame axioms, grown one step at a time.
//!
//! For each step `t`, action `a`, conditional effect `e` of `a`, and literal `l`:
//!
//! ```text
//! preconditions   a@t -> precondition@t
//! effects         e@t <-> a@t and condition@t        a@t -> l@t+1, e@t -> l@t+1 for their literals
//! frame axioms    not l@t and l@t+1 -> some achiever of l at t
//! mutex           no two switches that interfere; a@t -> l@t+1 if a needs l and leaves it alone
//! invariants      at most one literal of each mutex group at t+1; each fluent within its interval
//! ```
//!
//! What the relaxed graph rules out is the constant false, and a fact or fluent that nothing can
//! change in a step keeps its variable.

use std::sync::Arc;

use super::analysis::Analysis;
use super::cardinality::{at_most_one, chain};
use super::clausify::Clausify;
use super::fluents::Transition;
use super::moment::Moment;
use super::switches::Switch;
use super::symbols::{ActionSymbol, SymbolTable, leave_floats_open};
use super::undisturbed::add_undisturbed_conditions;
use crate::lcnf::{Formula, Lit, Model, NumVar, Sort};
use crate::num::Linear;
use crate::semantics::Semantics;
use crate::task::{FactId, FactLit, FluentId, GroundPlan, RelaxedGraph};

/// The variables of one step.
pub struct Step {
    /// The facts before it.
    pub facts: Vec<Lit>,
    pub switches: Vec<Lit>,
    /// The float parameters of its actions, in ascending order.
    parameters: Vec<(FluentId, NumVar)>,
}

pub struct StepEncoding<'t> {
    pub analysis: Arc<Analysis<'t>>,
    pub steps: Vec<Step>,
    /// The state after the last step.
    pub now: Moment<'t>,
    chosen: Vec<(FluentId, NumVar)>,
}

impl<'t> StepEncoding<'t> {
    /// The encoding of no steps. The initial state is folded in as constants, unless
    /// `explicit_start` asks for variables and unit clauses that people can read.
    pub fn new(analysis: Arc<Analysis<'t>>, formula: &mut Formula, explicit_start: bool) -> Self {
        let task = analysis.task;
        formula.begin_group(|| "initial state".into());
        let facts = task.initial.facts.iter().zip(&task.facts).map(|(&holds, name)| {
            if !(explicit_start && holds) {
                return Lit::constant(holds);
            }
            let fact = formula.new_boolean(|| format!("{name}@0"));
            formula.add_clause([fact]);
            fact
        });
        let facts = facts.collect();
        let mut values: Vec<_> = task.initial.values.iter().cloned().map(Linear::constant).collect();
        let chosen = leave_floats_open(task, &mut values, formula);
        let graph = RelaxedGraph::new(task, analysis.semantics);
        let mut now = Moment { task, time: 0, facts, values, graph, tests: Default::default() };
        if !chosen.is_empty() {
            now.derive(formula);
        }
        Self { analysis, steps: Vec::new(), now, chosen }
    }

    pub fn horizon(&self) -> usize {
        self.steps.len()
    }

    /// A literal that implies the goal after the steps so far; false if the goal cannot hold yet.
    pub fn goal(&mut self, formula: &mut Formula) -> Lit {
        if !self.now.may_hold(&self.analysis.task.goal) {
            return Lit::FALSE;
        }
        let goal = formula.new_boolean(|| format!("goal@{}", self.horizon()));
        self.require_goal(formula, goal);
        goal
    }

    /// Adds `guard -> goal` for the state after the steps so far.
    pub fn require_goal(&mut self, formula: &mut Formula, guard: Lit) {
        formula.begin_group(|| "goal".into());
        self.now.require(formula, guard, &self.analysis.task.goal);
    }

    pub fn add_step(&mut self, formula: &mut Formula) {
        let (analysis, time) = (Arc::clone(&self.analysis), self.horizon());
        let begin =
            |formula: &mut Formula, what: &str| formula.begin_group(|| format!("step {}: {what}", time + 1));
        begin(formula, "preconditions");
        let mut step = self.add_preconditions(formula);

        begin(formula, "effects");
        self.add_effect_conditions(formula, &mut step.switches);
        let next = self.add_fact_effects(formula, &step.switches);
        let transitions: Vec<_> = (analysis.changes.iter())
            .filter_map(|changes| Transition::new(formula, &self.now, changes, &step.switches))
            .collect();
        for transition in transitions.iter() {
            transition.add_effects(formula, &self.now);
        }

        begin(formula, "frame axioms");
        self.add_explanatory_frame_axioms(formula, &step.switches, &next);
        for transition in transitions.iter() {
            transition.add_frame_axioms(formula, &self.now.graph.region());
        }

        begin(formula, "mutex");
        self.add_conflict_exclusion(formula, &step.switches, &next);
        add_undisturbed_conditions(&analysis, &mut self.now, &step.switches, formula);

        step.facts = std::mem::replace(&mut self.now.facts, next);
        self.now.time += 1;
        self.now.tests.clear();
        self.now.graph.advance();
        begin(formula, "invariants");
        self.add_mutex_groups(formula);
        for transition in transitions {
            transition.add_bounds(formula, self.now.graph.interval(transition.fluent));
            self.now.values[transition.fluent.index()] = transition.next;
        }
        if !analysis.task.derivation.is_empty() {
            begin(formula, "derived facts");
            self.now.derive(formula);
        }
        self.steps.push(step);
    }

    fn add_preconditions(&mut self, formula: &mut Formula) -> Step {
        let (task, time) = (self.analysis.task, self.horizon());
        let switches = vec![Lit::FALSE; self.analysis.switches.len()];
        let mut step = Step { facts: Vec::new(), switches, parameters: Vec::new() };
        for id in task.action_ids() {
            if !(self.analysis.usable[id.index()] && self.now.graph.is_enabled(id)) {
                continue;
            }
            let action = task.action(id);
            for &parameter in &action.parameters {
                let name =
                    || format!("{}{}@{time}", task.fluents[parameter.index()].name, task.action_name(id));
                let variable = formula.new_numeric(Sort::Real, name);
                self.now.values[parameter.index()] = Linear::variable(variable);
                step.parameters.push((parameter, variable));
            }
            let switch = formula.new_boolean(|| format!("{}@{time}", task.action_name(id)));
            self.now.require(formula, switch, &action.precondition);
            step.switches[id.index()] = switch;
        }
        step
    }

    fn add_effect_conditions(&mut self, formula: &mut Formula, switches: &mut [Lit]) {
        let (task, time) = (self.analysis.task, self.horizon());
        for (switch, action, index) in self.analysis.switches.conditional() {
            let (runs, condition) = (switches[action.index()], &task.action(action).effects[index].condition);
            if runs == Lit::FALSE || !self.now.may_hold(condition) {
                continue;
            }
            let fires = formula.new_boolean(|| format!("when-{index}{}@{time}", task.action_name(action)));
            self.now.define_firing(formula, fires, runs, condition);
            switches[switch.index()] = fires;
        }
    }

    fn achievers<'a>(&'a self, literal: FactLit, switches: &'a [Lit]) -> impl Iterator<Item = Lit> + 'a {
        let achievers = self.analysis.switches.achievers(literal).iter();
        achievers.map(|switch| switches[switch.index()]).filter(|&switch| switch != Lit::FALSE)
    }

    /// Returns the facts after the step.
    fn add_fact_effects(&self, formula: &mut Formula, switches: &[Lit]) -> Vec<Lit> {
        let mut next = self.now.facts.clone();
        for (fact, after) in (0..).map(FactId).zip(&mut next) {
            let literals = [true, false].map(|value| FactLit::new(fact, value));
            let can_become = |&literal: &FactLit| {
                self.now.fact(literal) != Lit::TRUE && self.achievers(literal, switches).next().is_some()
            };
            if literals.iter().any(can_become) {
                *after = formula
                    .new_boolean(|| format!("{}@{}", self.now.task.facts[fact.index()], self.horizon() + 1));
            }
            for literal in literals {
                for achiever in self.achievers(literal, switches) {
                    formula.add_clause([!achiever, after.with_sign(literal.is_positive())]);
                }
            }
        }
        next
    }

    fn add_explanatory_frame_axioms(&self, formula: &mut Formula, switches: &[Lit], next: &[Lit]) {
        for (fact, (&before, &after)) in (0..).map(FactId).zip(self.now.facts.iter().zip(next)) {
            for value in [true, false].into_iter().filter(|_| before != after) {
                let unchanged = [before.with_sign(value), !after.with_sign(value)];
                formula.add_clause(
                    unchanged.into_iter().chain(self.achievers(FactLit::new(fact, value), switches)),
                );
            }
        }
    }

    fn add_conflict_exclusion(&self, formula: &mut Formula, switches: &[Lit], next: &[Lit]) {
        if self.analysis.semantics == Semantics::Sequential {
            let actions = switches[..self.now.task.actions.len()].iter().copied();
            at_most_one(formula, &actions.filter(|&action| action != Lit::FALSE).collect::<Vec<_>>());
        }
        for &(switch, literal) in &self.analysis.exclusion.held {
            let after = next[literal.fact().index()].with_sign(literal.is_positive());
            if after != self.now.fact(literal) {
                formula.add_clause([!switches[switch.index()], after]);
            }
        }
        let mut live = Vec::new();
        for links in &self.analysis.exclusion.chains {
            live.clear();
            live.extend(
                links
                    .iter()
                    .map(|link| (switches[link.switch.index()], link.writes))
                    .filter(|link| link.0 != Lit::FALSE),
            );
            chain(formula, &live);
        }
    }

    fn add_mutex_groups(&self, formula: &mut Formula) {
        let mut live = Vec::new();
        for group in self.analysis.invariants.groups() {
            live.clear();
            live.extend(
                group.iter().map(|&literal| self.now.fact(literal)).filter(|&literal| literal != Lit::FALSE),
            );
            at_most_one(formula, &live);
        }
    }

    /// The variable of the literal at `time`, which is at most the horizon.
    #[inline]
    pub fn literal_at(&self, literal: FactLit, time: usize) -> Lit {
        let facts = self.steps.get(time).map_or(&self.now.facts, |step| &step.facts);
        facts[literal.fact().index()].with_sign(literal.is_positive())
    }

    #[inline]
    pub fn switch_at(&self, switch: Switch, time: usize) -> Lit {
        self.steps[time].switches[switch.index()]
    }

    /// The symbols of the first `horizon` steps, for the actions whose variables `include` accepts.
    pub fn symbols(&self, horizon: usize, include: impl Fn(Lit) -> bool) -> SymbolTable {
        let symbols_of = |step: &Step| {
            let argument = |parameter: &FluentId| {
                Linear::variable(
                    step.parameters[step.parameters.partition_point(|entry| entry.0 < *parameter)].1,
                )
            };
            let actions =
                self.analysis.exclusion.order.iter().map(|&action| (action, step.switches[action.index()]));
            (actions.filter(|&(_, runs)| runs != Lit::FALSE && include(runs)))
                .map(|(action, runs)| {
                    let arguments = self.now.task.action(action).parameters.iter().map(argument).collect();
                    ActionSymbol { action, runs, count: None, times: None, arguments }
                })
                .collect()
        };
        SymbolTable {
            steps: self.steps[..horizon].iter().map(symbols_of).collect(),
            chosen: self.chosen.clone(),
        }
    }

    pub fn decode(&self, model: &Model, horizon: usize) -> GroundPlan {
        self.symbols(horizon, |runs| model.is_true(runs)).decode(model)
    }
}
