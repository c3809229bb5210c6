//! Small random tasks with time, and their meaning, written apart from the planner's own validator.

use itertools::Itertools;
use mplan::Rational;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// The first variables are facts, with the values 0 and 1. The others are fluents.
const FACTS: usize = 3;
const VARIABLES: usize = 5;

/// A test may also read the derived fact `(d)`, which holds if the first fact does and the second does not.
const DERIVED: usize = VARIABLES;

type State = [Rational; VARIABLES];

/// `variable >= limit`, or `<=`; or strictly so.
#[derive(Clone, Copy)]
struct Test {
    variable: usize,
    is_floor: bool,
    limit: i64,
    is_strict: bool,
}

#[derive(Clone, Copy)]
struct Change {
    variable: usize,
    sets: bool,
    amount: i64,
    /// The condition of its `when`.
    guard: Option<Test>,
}

#[derive(Default)]
struct Happening {
    /// A conjunction of disjunctions.
    needs: Vec<Vec<Test>>,
    changes: Vec<Change>,
}

pub struct Action {
    /// Both 0 if it is not durative.
    pub shortest: i64,
    pub longest: i64,
    start: Happening,
    /// Its changes are rates.
    during: Happening,
    end: Happening,
}

pub struct Model {
    pub actions: Vec<Action>,
    initial: [i64; VARIABLES],
    events: Vec<(i64, Happening)>,
    goal: Vec<Vec<Test>>,
    /// Whether `(d)` also follows from itself, which changes nothing but keeps the rule from being inlined.
    is_recursive: bool,
}

#[derive(Clone, Debug)]
pub struct Use {
    pub action: usize,
    pub start: Rational,
    pub duration: Rational,
}

impl Test {
    fn random(random: &mut Random, variables: usize) -> Self {
        let (variable, is_floor) = (random.random_range(0..variables), random.random_bool(0.65));
        let limit = if variable < FACTS { is_floor.into() } else { random.random_range(0..4) };
        let is_strict = variable >= FACTS && random.random_bool(0.3);
        let variable = if variable < FACTS && random.random_bool(0.12) { DERIVED } else { variable };
        Self { variable, is_floor, limit, is_strict }
    }

    fn holds(&self, state: &State) -> bool {
        let derived = Rational::from(i64::from(state[0] > state[1]));
        let (value, limit) = (state.get(self.variable).unwrap_or(&derived), &Rational::from(self.limit));
        if value == limit { !self.is_strict } else { (value > limit) == self.is_floor }
    }

    fn mentions(&self, variable: usize) -> bool {
        self.variable == variable || self.variable == DERIVED && variable < 2
    }

    fn pddl(&self) -> String {
        let Self { variable, is_floor, limit, is_strict } = self;
        let or_equal = if *is_strict { "" } else { "=" };
        match (*variable < FACTS, is_floor) {
            (_, true) if *variable == DERIVED => "(d)".into(),
            (_, false) if *variable == DERIVED => "(not (d))".into(),
            (true, true) => format!("(v{variable})"),
            (true, false) => format!("(not (v{variable}))"),
            (false, true) => format!("(>{or_equal} (v{variable}) {limit})"),
            (false, false) => format!("(<{or_equal} (v{variable}) {limit})"),
        }
    }
}

impl Change {
    fn random(random: &mut Random, variables: usize) -> Self {
        let variable = random.random_range(0..variables);
        match variable < FACTS {
            true => Self { variable, sets: true, amount: random.random_bool(0.6).into(), guard: None },
            false if random.random_bool(0.25) => {
                Self { variable, sets: true, amount: random.random_range(0..4), guard: None }
            }
            false => {
                Self { variable, sets: false, amount: [-2, -1, 1, 2][random.random_range(0..4)], guard: None }
            }
        }
    }

    fn pddl(&self, set: &str) -> String {
        let Self { variable, sets, amount, .. } = *self;
        match variable < FACTS {
            true => Test { variable, is_floor: amount == 1, limit: amount, is_strict: false }.pddl(),
            false => format!("({} (v{variable}) {amount})", if sets { set } else { "increase" }),
        }
    }

    /// As an effect of an action. `timed` puts a condition or an effect at its end of a durative one.
    fn effect(&self, timed: impl Fn(String) -> String) -> String {
        let effect = timed(self.pddl("assign"));
        self.guard.map_or(effect.clone(), |guard| format!("(when {} {effect})", timed(guard.pddl())))
    }

    fn clashes_with(&self, other: &Self) -> bool {
        let commutes =
            if self.variable < FACTS { self.amount == other.amount } else { !self.sets && !other.sets };
        self.variable == other.variable && !commutes
    }
}

fn random_needs(random: &mut Random, variables: usize, most: usize) -> Vec<Vec<Test>> {
    let clause = |random: &mut Random| match random.random_bool(0.15) {
        true => vec![Test::random(random, FACTS), Test::random(random, FACTS)],
        false => vec![Test::random(random, variables)],
    };
    (0..random.random_range(0..=most)).map(|_| clause(random)).collect()
}

fn hold(needs: &[Vec<Test>], state: &State) -> bool {
    needs.iter().all(|clause| clause.iter().any(|test| test.holds(state)))
}

fn clauses(needs: &[Vec<Test>]) -> impl Iterator<Item = String> {
    needs.iter().map(|clause| match &clause[..] {
        [test] => test.pddl(),
        tests => format!("(or {})", tests.iter().map(Test::pddl).join(" ")),
    })
}

impl Happening {
    fn random(random: &mut Random, variables: usize) -> Self {
        let needs = random_needs(random, variables, 1);
        let changes = (0..random.random_range(0..=2)).map(|_| Change {
            guard: random.random_bool(0.12).then(|| Test::random(random, variables)),
            ..Change::random(random, variables)
        });
        Self { needs, changes: changes.unique_by(|change| change.variable).collect() }
    }

    fn firing(&self, state: &State) -> Vec<Change> {
        self.changes
            .iter()
            .copied()
            .filter(|change| change.guard.is_none_or(|guard| guard.holds(state)))
            .collect()
    }
}

/// A happening in a plan, and the changes that it has made.
struct Happened<'m> {
    time: Rational,
    happening: &'m Happening,
    is_action: bool,
    changes: Vec<Change>,
}

impl Happened<'_> {
    fn disturbs(&self, other: &Self) -> bool {
        let guards = other.happening.changes.iter().filter_map(|change| change.guard.as_ref());
        let read = other.happening.needs.iter().flatten().chain(guards).collect_vec();
        self.changes.iter().any(|change| {
            read.iter().any(|test| test.mentions(change.variable))
                || other.changes.iter().any(|rival| rival.clashes_with(change))
        })
    }
}

impl Action {
    fn random(random: &mut Random, variables: usize) -> Self {
        let start = Happening::random(random, variables);
        if random.random_bool(0.15) {
            return Self {
                shortest: 0,
                longest: 0,
                start,
                during: Happening::default(),
                end: Happening::default(),
            };
        }
        let (shortest, mut end) = (random.random_range(1..=4), Happening::random(random, variables));
        if let Some(lent) = start.changes.first().filter(|_| random.random_bool(0.4)) {
            let amount = if lent.variable < FACTS { 1 - lent.amount } else { -lent.amount };
            end.changes.retain(|change| change.variable != lent.variable);
            end.changes.push(Change { amount, guard: None, ..*lent });
        }
        let rate = (variables > FACTS && random.random_bool(0.35)).then(|| Change {
            variable: random.random_range(FACTS..VARIABLES),
            sets: false,
            amount: [-1, 1][random.random_range(0..2)],
            guard: None,
        });
        let mut needs = random_needs(random, variables, 1);
        if let Some(rate) = rate.filter(|_| random.random_bool(0.6)) {
            let (is_floor, is_strict) = (random.random_bool(0.5), random.random_bool(0.5));
            needs.push(vec![Test {
                variable: rate.variable,
                is_floor,
                limit: random.random_range(0..3),
                is_strict,
            }]);
        }
        let during = Happening { needs, changes: rate.into_iter().collect() };
        Self { shortest, longest: shortest + i64::from(random.random_bool(0.2)), start, during, end }
    }

    fn pddl(&self, name: usize) -> String {
        let Self { shortest, longest, start, during, end } = self;
        if *longest == 0 {
            let effects = start.changes.iter().map(|change| change.effect(|text| text)).join(" ");
            let needs = clauses(&start.needs).join(" ");
            return format!(
                "(:action a{name} :parameters () :precondition (and {needs}) :effect (and {effects}))"
            );
        }
        let phases = [("at start", start), ("at end", end), ("over all", during)];
        let mut needs = phases
            .iter()
            .flat_map(|(when, phase)| clauses(&phase.needs).map(move |text| format!("({when} {text})")));
        let changes = phases[..2].iter().flat_map(|(when, phase)| {
            phase.changes.iter().map(move |change| change.effect(|text| format!("({when} {text})")))
        });
        let rates = during
            .changes
            .iter()
            .map(|rate| format!("(increase (v{}) (* #t {}))", rate.variable, rate.amount));
        let duration = match shortest == longest {
            true => format!("(= ?duration {shortest})"),
            false => format!("(and (>= ?duration {shortest}) (<= ?duration {longest}))"),
        };
        let (needs, effects) = (needs.join(" "), changes.chain(rates).join(" "));
        format!(
            "(:durative-action a{name} :parameters () :duration {duration}\n :condition (and {needs})\n :effect (and {effects}))"
        )
    }
}

impl Model {
    pub fn random(random: &mut Random) -> Self {
        let variables = if random.random_bool(0.5) { FACTS } else { VARIABLES };
        let mut actions =
            (0..random.random_range(2..=3)).map(|_| Action::random(random, variables)).collect_vec();
        if actions[0].longest == 0 {
            (actions[0].shortest, actions[0].longest) = (2, 2);
        }
        let initial =
            std::array::from_fn(|variable| random.random_range(0..if variable < FACTS { 2 } else { 3 }));
        let mut events = Vec::new();
        for time in 1..=5 {
            if random.random_bool(0.15) {
                let change = Change { sets: true, ..Change::random(random, variables) };
                events.push((time, Happening { needs: Vec::new(), changes: vec![change] }));
            }
        }
        let goal = (0..2).map(|_| vec![Test::random(random, variables)]).collect();
        let model = Self { actions, initial, events, goal, is_recursive: random.random_bool(0.5) };
        if model.accepts(&[], &Rational::from(1)) { Self::random(random) } else { model }
    }

    pub fn event_times(&self) -> impl Iterator<Item = i64> {
        self.events.iter().map(|event| event.0)
    }

    pub fn domain(&self) -> String {
        let actions = self.actions.iter().enumerate().map(|(name, action)| action.pddl(name)).join("\n");
        let rule = if self.is_recursive { "(and (v0) (or (d) (not (v1))))" } else { "(and (v0) (not (v1)))" };
        format!(
            "(define (domain d) (:predicates (v0) (v1) (v2) (d)) (:functions (v3) (v4))\n(:derived (d) {rule})\n{actions})"
        )
    }

    pub fn problem(&self) -> String {
        let values = self.initial.iter().enumerate().map(|(variable, &amount)| Change {
            variable,
            sets: true,
            amount,
            guard: None,
        });
        let events =
            self.events.iter().map(|(time, event)| format!("(at {time} {})", event.changes[0].pddl("=")));
        let initial = values.map(|value| value.pddl("=")).chain(events).join(" ");
        format!(
            "(define (problem p) (:domain d) (:init {initial}) (:goal (and {})))",
            clauses(&self.goal).join(" ")
        )
    }

    /// Whether the plan is valid, if happenings that interfere must be `epsilon` apart.
    pub fn accepts(&self, plan: &[Use], epsilon: &Rational) -> bool {
        let pending =
            |time, happening, is_action| Happened { time, happening, is_action, changes: Vec::new() };
        let mut all = self
            .events
            .iter()
            .map(|(time, event)| pending(Rational::from(*time), event, false))
            .collect_vec();
        for Use { action, start, duration } in plan {
            let action = &self.actions[*action];
            if *duration < Rational::from(action.shortest) || *duration > Rational::from(action.longest) {
                return false;
            }
            all.extend([
                pending(start.clone(), &action.start, true),
                pending(start + duration, &action.end, true),
            ]);
        }
        all.sort_by(|one, other| one.time.cmp(&other.time));
        let (mut state, mut now) = (self.initial.map(Rational::from), Rational::from(0));
        for point in all.chunk_by_mut(|one, other| one.time == other.time) {
            let is_fine = self.let_time_pass(plan, &mut state, &now, &point[0].time)
                && point.iter().all(|one| hold(&one.happening.needs, &state));
            if !is_fine {
                return false;
            }
            for one in point.iter_mut() {
                one.changes = one.happening.firing(&state);
            }
            for Change { variable, sets, amount, .. } in point.iter().flat_map(|one| &one.changes) {
                let base = if *sets { Rational::from(0) } else { state[*variable].clone() };
                state[*variable] = base + Rational::from(*amount);
            }
            now = point[0].time.clone();
        }
        let interfere = |[one, later]: [&Happened; 2]| {
            (one.is_action || later.is_action)
                && &later.time - &one.time < *epsilon
                && (one.disturbs(later) || later.disturbs(one))
        };
        hold(&self.goal, &state) && !all.iter().array_combinations().any(interfere)
    }

    /// Returns whether the `over all` conditions hold meanwhile. At the very ends of an action, a value may touch a
    /// strict limit.
    fn let_time_pass(&self, plan: &[Use], state: &mut State, from: &Rational, to: &Rational) -> bool {
        let running =
            plan.iter().filter(|one| one.start < *to && *to <= &one.start + &one.duration).collect_vec();
        let half = (to - from) / Rational::from(2);
        let mut holds = true;
        for time in [from.clone(), from + &half, to.clone()] {
            for rate in running
                .iter()
                .flat_map(|one| &self.actions[one.action].during.changes)
                .filter(|_| time != *from)
            {
                state[rate.variable] += &(&half * &Rational::from(rate.amount));
            }
            for one in &running {
                let is_within = one.start < time && time < &one.start + &one.duration;
                let passes =
                    |test: &Test| Test { is_strict: test.is_strict && is_within, ..*test }.holds(state);
                holds &= self.actions[one.action].during.needs.iter().all(|clause| clause.iter().any(passes));
            }
        }
        holds
    }
}
