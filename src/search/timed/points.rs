//! LPSAT on the encoding with time, with one time point after another.

use crate::encode::TimedEncoding;
use crate::lcnf::{Direction, Formula, Lit, Model, Objective, Optimum};
use crate::lpsat::{self, Optimization, Optimizer, Options, Solver};
use crate::num::Linear;
use crate::num::Rational;
use crate::search::effort::Effort;
use crate::search::horizon::{Preparation, Prepared, bytes_of};
use crate::search::member::{Answer, Cause, Member, Note, Proof, Turn};
use crate::semantics::Semantics;
use crate::task::Analyses;
use crate::timed::Snaps;

/// Where no claim depends on it, a horizon gets this much for each pair of its points.
const PATIENCE: u64 = 200_000;
const SPARE_POINTS: usize = 6;
const POLISHING_TICKS: u64 = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    AnyPlan,
    /// The plan with the fewest points, if one has at most `cap`.
    Fewest {
        cap: Option<usize>,
    },
    /// The best plan within `cap`, or else with the fewest points.
    Optimal {
        cap: Option<usize>,
    },
    /// Ever better plans, of somewhat more points than the best so far, which has so many.
    Better {
        points: usize,
    },
}

enum Stage {
    Growing,
    Solving { goal: Lit },
    Optimizing(Box<Optimizer>),
    Ended(Answer),
}

pub struct PointSearch<'t> {
    snaps: &'t Snaps<'t>,
    aim: Aim,
    preparation: Preparation<'t>,
    encoding: Option<TimedEncoding<'t>>,
    formula: Formula,
    solver: Solver,
    stage: Stage,
    /// The horizon that was tried last, and the solver's ticks when that began.
    tried: Option<(usize, u64)>,
    /// The best value of any horizon, as something to minimize.
    least_cost: Option<Rational>,
    free_bytes: u64,
}

impl<'t> PointSearch<'t> {
    pub const NAME: &'static str = "time points";

    pub fn new(snaps: &'t Snaps<'t>, aim: Aim, engine: &Options, memory_bytes: u64) -> Self {
        let preparation = Preparation::new(Analyses::new(&snaps.task), Semantics::Forall);
        let (formula, solver) = (Formula::default(), Solver::new(engine));
        Self {
            snaps,
            aim,
            preparation,
            encoding: None,
            formula,
            solver,
            stage: Stage::Growing,
            tried: None,
            least_cost: None,
            free_bytes: memory_bytes,
        }
    }

    fn ticks(&self) -> u64 {
        self.solver.statistics().ticks
    }

    fn load(&mut self) {
        self.solver.load(&self.formula);
        self.formula.clear_constraints();
    }

    /// Adds a state, or begins to solve.
    fn grow(&mut self, encoding: &mut TimedEncoding<'t>, turn: &mut Turn) -> Answer {
        let first = if let Aim::Optimal { cap: Some(cap) } = self.aim { cap } else { 0 };
        let wanted = self
            .tried
            .map_or(first, |tried| tried.0 + 1 + if self.aim == Aim::AnyPlan { tried.0 / 8 } else { 0 });
        match self.aim {
            Aim::Fewest { cap: Some(cap) } | Aim::Optimal { cap: Some(cap) } if wanted > cap => {
                return Answer::Proof(Proof::NoPlanWithinHorizon);
            }
            Aim::Better { points } if wanted > points + points / 2 + SPARE_POINTS => return Answer::GivesUp,
            _ => {}
        }
        if encoding.horizon() < wanted {
            let variables = self.formula.boolean_count();
            encoding.add_point(&mut self.formula);
            let bytes = bytes_of(&self.formula, variables);
            turn.meter.charge(bytes / 8 + self.snaps.task.actions.len() as u64);
            self.load();
            let Some(left) = self.free_bytes.checked_sub(bytes) else { return Answer::GivesUp };
            self.free_bytes = left;
            return Answer::NotYet;
        }
        let goal = self.formula.new_boolean(String::new);
        encoding.require_goal(&mut self.formula, goal);
        self.load();
        (self.tried, self.stage) = (Some((wanted, self.ticks())), Stage::Solving { goal });
        (turn.report)(Note::Trying { steps: wanted });
        Answer::NotYet
    }

    fn is_out_of_patience(&self) -> bool {
        let (horizon, began) = self.tried.unwrap_or_default();
        matches!(self.aim, Aim::AnyPlan | Aim::Better { .. })
            && self.ticks() - began > PATIENCE * (horizon * horizon) as u64
    }

    fn solve(&mut self, encoding: &TimedEncoding, goal: Lit, turn: &mut Turn) -> Answer {
        let answer = self.solver.solve(&[goal], turn.meter.left());
        let (steps, began) = self.tried.unwrap_or_default();
        if answer != lpsat::Answer::Unknown {
            (turn.report)(Note::Horizon {
                steps,
                has_plan: answer == lpsat::Answer::Sat,
                ticks: self.ticks() - began,
            });
        }
        match (answer, self.aim) {
            (lpsat::Answer::Sat, Aim::AnyPlan | Aim::Fewest { .. }) => {
                self.stage = Stage::Ended(Answer::GivesUp);
                let model = self.polished(encoding, goal);
                return Answer::Schedule(encoding.symbols().schedule(&model).into());
            }
            (lpsat::Answer::Sat, aim) => {
                self.stage = Stage::Optimizing(
                    Optimizer::new(encoding.objective(&mut self.formula), vec![goal]).into(),
                );
                self.load();
                if aim == (Aim::Optimal { cap: None }) {
                    return Answer::Proof(Proof::FewestSteps(steps));
                }
            }
            (lpsat::Answer::Unknown, _) if !self.is_out_of_patience() => {}
            _ => self.stage = Stage::Growing,
        }
        Answer::NotYet
    }

    /// The solution at hand without the actions that it can do without, and as early as it can be.
    fn polished(&mut self, encoding: &TimedEncoding, goal: Lit) -> Model {
        let (mut model, deadline) = (self.solver.model(), self.ticks() + POLISHING_TICKS);
        let starts: Vec<_> = encoding.symbols().steps.iter().flatten().map(|symbol| symbol.runs).collect();
        let absent = |model: &Model| {
            starts
                .iter()
                .filter(|&&runs| !model.is_true(runs))
                .map(|&runs| !runs)
                .chain([goal])
                .collect::<Vec<_>>()
        };
        for &runs in &starts {
            if let Some(ticks) = deadline.checked_sub(self.ticks()).filter(|_| model.is_true(runs))
                && self.solver.solve(&[absent(&model), vec![!runs]].concat(), ticks / 4) == lpsat::Answer::Sat
            {
                model = self.solver.model();
            }
        }
        let spaced = encoding.spacing(&mut self.formula, &self.snaps.timed.epsilon);
        self.load();
        let expression = encoding.times.iter().fold(Linear::default(), |sum, time| &sum + time);
        let mut optimizer = Optimizer::new(
            Objective { direction: Direction::Minimize, expression },
            [absent(&model), vec![spaced]].concat(),
        );
        let deadline = self.ticks() + POLISHING_TICKS;
        while let Some(ticks) = deadline.checked_sub(self.ticks())
            && optimizer.advance(&mut self.solver, ticks) == Optimization::Improved
        {}
        optimizer.best().map_or(model, |best| best.0.clone())
    }

    fn optimize(
        &mut self,
        encoding: &TimedEncoding,
        mut optimizer: Box<Optimizer>,
        turn: &mut Turn,
    ) -> Answer {
        let optimum = match optimizer.advance(&mut self.solver, turn.meter.left()) {
            Optimization::Finished(optimum) => optimum,
            Optimization::Infeasible => Optimum::Unproved,
            Optimization::Searching if self.is_out_of_patience() => Optimum::Unproved,
            step => {
                let better = optimizer
                    .best()
                    .filter(|_| step == Optimization::Improved)
                    .map(|best| encoding.symbols().schedule(best.0));
                self.stage = Stage::Optimizing(optimizer);
                return better.map_or(Answer::NotYet, |schedule| Answer::Schedule(schedule.into()));
            }
        };
        let metric = self.snaps.task.metric.as_ref();
        let cost = optimizer
            .best()
            .map(|best| metric.map_or(best.1.clone(), |metric| metric.oriented(best.1.clone())));
        if let (Aim::Better { points }, Some(cost)) = (&mut self.aim, cost)
            && self.least_cost.as_ref().is_none_or(|least| cost < *least)
        {
            (*points, self.least_cost) = (encoding.horizon().max(*points), Some(cost));
        }
        match self.aim {
            Aim::Better { .. } if optimum == Optimum::Unbounded => {
                self.stage = Stage::Ended(Answer::Proof(Proof::Unbounded))
            }
            Aim::Better { .. } => {}
            _ => {
                self.stage =
                    Stage::Ended(Answer::Proof(Proof::Optimum { optimum, horizon: encoding.horizon() }))
            }
        }
        Answer::NotYet
    }
}

impl Member for PointSearch<'_> {
    fn name(&self) -> &'static str {
        Self::NAME
    }

    fn work(&mut self, turn: &mut Turn) -> Answer {
        let Some(mut encoding) = self.encoding.take() else {
            match self.preparation.advance(turn.meter) {
                Prepared::NotYet => {}
                Prepared::Unsolvable => return Answer::Proof(Proof::NoPlan(Cause::Analysis)),
                Prepared::Ready(analysis) => {
                    self.encoding = Some(TimedEncoding::new(self.snaps, analysis, &mut self.formula, false))
                }
            }
            return Answer::NotYet;
        };
        let before = self.ticks();
        let answer = match std::mem::replace(&mut self.stage, Stage::Growing) {
            Stage::Growing => self.grow(&mut encoding, turn),
            Stage::Solving { goal } => {
                self.stage = Stage::Solving { goal };
                self.solve(&encoding, goal, turn)
            }
            Stage::Optimizing(optimizer) => self.optimize(&encoding, optimizer, turn),
            Stage::Ended(answer) => {
                self.stage = Stage::Ended(Answer::GivesUp);
                answer
            }
        };
        self.encoding = Some(encoding);
        turn.meter.charge(1 + self.ticks() - before);
        answer
    }

    fn effort(&self) -> Effort {
        self.solver.statistics().into()
    }
}
