//! Small random tasks with time, and their meaning, written apart from the planner's own validator.

use itertools::Itertools;
use mplan::Rational;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// The first variables are facts, with the values 0 and 1. The others are fluents.
const FACTS: usize = 3;
const VARIABLES: usize = 5;

type State = [Rational; VARIABLES];

/// `variable >= limit`, or `<=`.
#[derive(Clone, Copy)]
struct Test {
    variable: usize,
    is_floor: bool,
    limit: i64,
}

#[derive(Clone, Copy)]
struct Change {
    variable: usize,
    sets: bool,
    amount: i64,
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
        Self { variable, is_floor, limit }
    }

    fn holds(&self, state: &State) -> bool {
        let (value, limit) = (&state[self.variable], &Rational::from(self.limit));
        if self.is_floor { value >= limit } else { value <= limit }
    }

    fn pddl(&self) -> String {
        let Self { variable, is_floor, limit } = self;
        match (*variable < FACTS, is_floor) {
            (true, true) => format!("(v{variable})"),
            (true, false) => format!("(not (v{variable}))"),
            (false, true) => format!("(>= (v{variable}) {limit})"),
            (false, false) => format!("(<= (v{variable}) {limit})"),
        }
    }
}

impl Change {
    fn random(random: &mut Random, variables: usize) -> Self {
        let variable = random.random_range(0..variables);
        match variable < FACTS {
            true => Self { variable, sets: true, amount: random.random_bool(0.6).into() },
            false if random.random_bool(0.25) => {
                Self { variable, sets: true, amount: random.random_range(0..4) }
            }
            false => Self { variable, sets: false, amount: [-2, -1, 1, 2][random.random_range(0..4)] },
        }
    }

    fn pddl(&self, set: &str) -> String {
        let Self { variable, sets, amount } = *self;
        match variable < FACTS {
            true => Test { variable, is_floor: amount == 1, limit: amount }.pddl(),
            false => format!("({} (v{variable}) {amount})", if sets { set } else { "increase" }),
        }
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
        let changes = (0..random.random_range(0..=2)).map(|_| Change::random(random, variables));
        Self { needs, changes: changes.unique_by(|change| change.variable).collect() }
    }

    fn disturbs(&self, other: &Self) -> bool {
        self.changes.iter().any(|change| {
            other.needs.iter().flatten().any(|test| test.variable == change.variable)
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
            end.changes.push(Change { amount, ..*lent });
        }
        let rate = (variables > FACTS && random.random_bool(0.2)).then(|| Change {
            variable: random.random_range(FACTS..VARIABLES),
            sets: false,
            amount: [-1, 1][random.random_range(0..2)],
        });
        let during =
            Happening { needs: random_needs(random, variables, 1), changes: rate.into_iter().collect() };
        Self { shortest, longest: shortest + i64::from(random.random_bool(0.2)), start, during, end }
    }

    fn pddl(&self, name: usize) -> String {
        let Self { shortest, longest, start, during, end } = self;
        if *longest == 0 {
            let effects = start.changes.iter().map(|change| change.pddl("assign")).join(" ");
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
            phase.changes.iter().map(move |change| format!("({when} {})", change.pddl("assign")))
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
        let model = Self { actions, initial, events, goal };
        if model.accepts(&[], &Rational::from(1)) { Self::random(random) } else { model }
    }

    pub fn event_times(&self) -> impl Iterator<Item = i64> {
        self.events.iter().map(|event| event.0)
    }

    pub fn domain(&self) -> String {
        let actions = self.actions.iter().enumerate().map(|(name, action)| action.pddl(name)).join("\n");
        format!("(define (domain d) (:predicates (v0) (v1) (v2)) (:functions (v3) (v4))\n{actions})")
    }

    pub fn problem(&self) -> String {
        let values = self.initial.iter().enumerate().map(|(variable, &amount)| Change {
            variable,
            sets: true,
            amount,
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
        let mut all =
            self.events.iter().map(|(time, event)| (Rational::from(*time), event, false)).collect_vec();
        for Use { action, start, duration } in plan {
            let action = &self.actions[*action];
            if *duration < Rational::from(action.shortest) || *duration > Rational::from(action.longest) {
                return false;
            }
            all.extend([(start.clone(), &action.start, true), (start + duration, &action.end, true)]);
        }
        let interfere = all.iter().array_combinations().any(|[one, other]| {
            (one.2 || other.2)
                && (one.1.disturbs(other.1) || other.1.disturbs(one.1))
                && (&one.0 - &other.0).max(&other.0 - &one.0) < *epsilon
        });
        all.sort_by(|one, other| one.0.cmp(&other.0));
        let (mut state, mut now) = (self.initial.map(Rational::from), Rational::from(0));
        let runs = all.chunk_by(|one, other| one.0 == other.0).all(|point| {
            let time = &point[0].0;
            let running = plan.iter().filter(|one| one.start < *time && *time <= &one.start + &one.duration);
            let running = running.map(|one| &self.actions[one.action].during).collect_vec();
            let held_at_first = running.iter().all(|during| hold(&during.needs, &state));
            for rate in running.iter().flat_map(|during| &during.changes) {
                state[rate.variable] += &((time - &now) * Rational::from(rate.amount));
            }
            let mut tested = running.iter().copied().chain(point.iter().map(|happening| happening.1));
            let applies = tested.all(|happening| hold(&happening.needs, &state));
            for Change { variable, sets, amount } in point.iter().flat_map(|happening| &happening.1.changes) {
                let base = if *sets { Rational::from(0) } else { state[*variable].clone() };
                state[*variable] = base + Rational::from(*amount);
            }
            now = time.clone();
            held_at_first && applies
        });
        !interfere && runs && hold(&self.goal, &state)
    }
}
