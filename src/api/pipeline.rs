//! From a checked model to a validated plan: ground, search, tidy, validate.

use std::time::Instant;

use super::claims::{covers_every_plan, horizon_verdict, optimality};
use super::{Error, Interim, NoPlan, Options, Outcome, finish};
use crate::explain::{self, Reason};
use crate::ground::{Grounding, ground};
use crate::lpsat;
use crate::pddl::Model;
use crate::plan::{Optimality, Plan};
use crate::search::{
    Improvement, PlanOptimizer, Progress, Schedule, StepSearch, StepSettings, Strategy, portfolio, tidy,
};
use crate::semantics::Semantics;
use crate::task::GroundPlan;

/// The work between two looks at the clock: about 50 ms.
const SLICE_TICKS: u64 = 5_000_000;

pub fn run(model: &Model, options: &Options, interim: &Interim) -> Result<Outcome, Error> {
    let started = Instant::now();
    interim.begin("grounding");
    let grounding = ground(model, options.optimize)?;
    interim.statistics().note_task(&grounding.task);

    interim.begin("searching");
    let semantics = options.semantics.unwrap_or_default();
    let run = Run { model, grounding: &grounding, options, semantics, interim, started };
    let outcome = if options.optimize {
        run.optimize()
    } else if matches!(options.schedule, Some(Schedule::B | Schedule::C)) {
        run.find_by_schedule()
    } else if options.horizon.is_some()
        || options.shortest
        || options.schedule.is_some()
        || semantics == Semantics::Simultaneous
    {
        run.find_shortest()
    } else if options.heuristic.is_some() || semantics == Semantics::Exists {
        run.find_by_schedule()
    } else {
        run.find_any()
    };
    options.discard(grounding);
    outcome
}

struct Run<'a> {
    model: &'a Model,
    grounding: &'a Grounding<'a>,
    options: &'a Options,
    semantics: Semantics,
    interim: &'a Interim,
    started: Instant,
}

impl Run<'_> {
    /// The default: every strategy of the portfolio races for any plan.
    fn find_any(&self) -> Result<Outcome, Error> {
        let task = &self.grounding.task;
        let threads =
            self.options.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
        let finished =
            portfolio(task, &self.options.engine(), self.options.formula_bytes(), threads, &|engine| {
                self.note_effort(engine);
                !self.is_out_of_time()
            });
        self.note_effort(finished.statistics);
        log_effort(finished.statistics);
        finished.winner.inspect(|strategy| tracing::info!(strategy, "won the race"));
        let mut plan = match finished.progress {
            Progress::Found(plan) => {
                self.interim.begin("tidying");
                tidy(task, plan, None)
            }
            Progress::Searching => return Err(Error::OutOfTime),
            Progress::Unsolvable => return Ok(self.unsolvable()),
            _ => return Err(Error::Internal("the search gave up without a proof".into())),
        };
        if self.semantics == Semantics::Sequential {
            plan.steps = plan.steps.into_iter().flatten().map(|action| vec![action]).collect();
        }
        self.validate(&plan).map(Outcome::Solved)
    }

    /// Rintanen's planner alone. Unless steps of some kind are asked for, its `exists` steps are regrouped.
    fn find_by_schedule(&self) -> Result<Outcome, Error> {
        let (task, options) = (&self.grounding.task, self.options);
        let defaults = StepSettings::fastest(options.formula_bytes(), options.engine());
        let semantics = options.semantics.or(options.horizon.map(|_| self.semantics));
        let settings = StepSettings {
            semantics: semantics.unwrap_or(defaults.semantics),
            schedule: options.schedule.unwrap_or(defaults.schedule),
            heuristic: options.heuristic.unwrap_or(defaults.heuristic),
            cap: options.horizon,
            gives_up: false,
            ..defaults
        };
        let plan = match self.search(StepSearch::new(task, settings))? {
            Progress::Found(plan) => tidy(task, plan, semantics),
            Progress::Unsolvable => return Ok(self.unsolvable()),
            _ => return Ok(self.beyond_horizon()),
        };
        self.validate(&plan).map(Outcome::Solved)
    }

    fn find_shortest(&self) -> Result<Outcome, Error> {
        match self.search(StepSearch::new(&self.grounding.task, self.shortest_settings()))? {
            Progress::Found(plan) => {
                let plan = self.validate(&self.tidy(plan))?;
                Ok(Outcome::Solved(Plan { has_fewest_steps: covers_every_plan(self.semantics), ..plan }))
            }
            Progress::Unsolvable => Ok(self.unsolvable()),
            _ => Ok(self.beyond_horizon()),
        }
    }

    fn optimize(&self) -> Result<Outcome, Error> {
        let mut optimizer = PlanOptimizer::new(&self.grounding.task, self.shortest_settings());
        let claim = loop {
            let news = optimizer.advance(SLICE_TICKS);
            self.note_effort(optimizer.statistics());
            match news {
                Improvement::Searching => {}
                Improvement::Better(plan, value) => {
                    tracing::info!(target: "progress", "improving on {value}");
                    let mut plan = finish(self.model, self.grounding, &self.tidy(plan), self.semantics)?;
                    plan.has_fewest_steps =
                        covers_every_plan(self.semantics) && optimizer.fewest_steps == Some(plan.steps.len());
                    let best = plan.claiming(Optimality::BestFound);
                    *self.interim.best() = Some(best.clone());
                    self.options.on_better_plan.inspect(|report| report(&best));
                    tracing::info!(%value, "found a better plan");
                }
                Improvement::Finished { optimum, horizon } => {
                    break optimality(optimum, self.semantics, horizon);
                }
                Improvement::Unsolvable => return Ok(self.unsolvable()),
                Improvement::NoPlanWithinHorizon => return Ok(self.beyond_horizon()),
            }
            if self.is_out_of_time() {
                break Optimality::BestFound;
            }
        };
        log_effort(optimizer.statistics());
        self.options.discard(optimizer);
        let best = self.interim.best().clone().ok_or(Error::OutOfTime)?;
        Ok(Outcome::Solved(best.claiming(claim)))
    }

    fn shortest_settings(&self) -> StepSettings {
        let defaults = StepSettings::shortest(self.semantics, self.options.horizon, self.options.engine());
        StepSettings { heuristic: self.options.heuristic.unwrap_or(defaults.heuristic), ..defaults }
    }

    /// Advances the strategy until it has anything to say but [`Progress::Searching`].
    fn search(&self, mut strategy: impl Strategy) -> Result<Progress, Error> {
        loop {
            let (progress, _) = strategy.advance(SLICE_TICKS);
            self.note_effort(strategy.statistics());
            if !matches!(progress, Progress::Searching) {
                log_effort(strategy.statistics());
                self.options.discard(strategy);
                return Ok(progress);
            }
            if self.is_out_of_time() {
                return Err(Error::OutOfTime);
            }
        }
    }

    fn is_out_of_time(&self) -> bool {
        self.options.time_limit.is_some_and(|limit| self.started.elapsed() >= limit)
    }

    /// Publishes the effort so far, for the progress line and for a run that is cut short.
    fn note_effort(&self, engine: lpsat::Statistics) {
        tracing::info!(target: "effort", "{} conflicts", engine.conflicts);
        self.interim.statistics().engine = engine;
    }

    fn tidy(&self, plan: GroundPlan) -> GroundPlan {
        tidy(&self.grounding.task, plan, Some(self.semantics))
    }

    fn validate(&self, plan: &GroundPlan) -> Result<Plan, Error> {
        self.interim.begin("validating");
        finish(self.model, self.grounding, plan, self.semantics)
    }

    fn unsolvable(&self) -> Outcome {
        self.explained(Outcome::Unsolvable, "no plan exists".into(), || {
            explain::why_unsolvable(self.model, self.grounding, self.semantics, self.options.horizon)
        })
    }

    fn beyond_horizon(&self) -> Outcome {
        let horizon = self.options.horizon.unwrap_or_default();
        self.explained(Outcome::NoPlanWithinHorizon, horizon_verdict(self.semantics, horizon), || {
            let ticks = self.interim.statistics().engine.ticks;
            explain::why_beyond_horizon(self.model, self.grounding, self.semantics, horizon, ticks)
        })
    }

    fn explained(
        &self,
        outcome: fn(NoPlan) -> Outcome,
        verdict: String,
        explain: impl FnOnce() -> Vec<Reason>,
    ) -> Outcome {
        self.interim
            .proved
            .get_or_init(|| outcome(NoPlan { verdict: verdict.clone(), explanation: Vec::new() }));
        self.interim.begin("explaining");
        outcome(NoPlan { verdict, explanation: explain() })
    }
}

fn log_effort(engine: lpsat::Statistics) {
    let lpsat::Statistics {
        decisions,
        propagations,
        conflicts,
        theory_conflicts,
        restarts,
        pivots,
        ticks,
        ..
    } = engine;
    tracing::info!(decisions, propagations, conflicts, theory_conflicts, restarts, pivots, ticks, "searched");
}
