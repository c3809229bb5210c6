//! What the user asks, worked out once from the options.

use super::options::Options;
use super::outcome::Error;
use crate::search::{HorizonSchedule, Search, StepSettings};
use crate::semantics::Semantics;

#[derive(Clone, Debug)]
pub struct Mode {
    pub question: Question,
    /// Of the steps of the plan.
    pub semantics: Semantics,
}

#[derive(Clone, Debug)]
pub enum Question {
    /// Is there a plan? The portfolio races for one.
    AnyPlan,
    /// Which plan is best, of any length? To polish a first plan, a few members are asked that for a moment.
    Best { only_polishes: bool },
    /// Is there a plan, asked of Rintanen's planner alone. Unless steps of some kind are asked for, its `exists`
    /// steps are regrouped.
    Scheduled { settings: StepSettings, keeps_steps: bool },
    /// In how few steps?
    Shortest(StepSettings),
    /// Which plan is best within the horizon, or else at the fewest steps?
    Optimal(StepSettings),
}

impl Mode {
    pub fn of(options: &Options) -> Result<Self, Error> {
        let &Options { horizon, shortest, optimize, schedule, branching, without, .. } = options;
        let semantics = options.semantics.unwrap_or_default();
        let skips_horizons = matches!(schedule, Some(HorizonSchedule::B | HorizonSchedule::C));
        if skips_horizons && (shortest || optimize) {
            let message =
                "--shortest and --optimize need `--schedule sequential`, since the others skip horizons";
            return Err(Error::Options(message.into()));
        }
        let fewest_steps = || {
            let defaults = StepSettings::shortest(semantics, horizon, options.engine());
            StepSettings { branching: branching.unwrap_or(defaults.branching), without, ..defaults }
        };
        let counts_steps =
            horizon.is_some() || shortest || schedule.is_some() || semantics == Semantics::Simultaneous;
        if options.best && (horizon.is_some() || shortest || optimize) {
            let message = "--best is for plans of any length; for the best within --horizon, or at the fewest steps, \
                           use --optimize instead";
            return Err(Error::Options(message.into()));
        } else if options.best && (counts_steps || branching.is_some()) {
            let message = "--best does not go with --schedule, --branching or `--semantics simultaneous`; --optimize does";
            return Err(Error::Options(message.into()));
        } else if options.search == Search::Forward && (counts_steps || optimize || branching.is_some()) {
            let message = "`--search forward` knows nothing of steps: --horizon, --shortest, --optimize, --schedule, \
                           --branching and `--semantics simultaneous` need LPSAT";
            return Err(Error::Options(message.into()));
        }
        let question = if options.best {
            Question::Best { only_polishes: false }
        } else if optimize {
            Question::Optimal(fewest_steps())
        } else if counts_steps && !skips_horizons {
            Question::Shortest(fewest_steps())
        } else if skips_horizons
            || branching.is_some()
            || semantics == Semantics::Exists && options.search != Search::Forward
        {
            let defaults = StepSettings::fastest(options.search_bytes() / 8 * 7, options.engine());
            let keeps_steps = options.semantics.is_some() || horizon.is_some();
            let settings = StepSettings {
                semantics: if keeps_steps { semantics } else { defaults.semantics },
                schedule: schedule.unwrap_or(defaults.schedule),
                branching: branching.unwrap_or(defaults.branching),
                without,
                cap: horizon,
                gives_up: false,
                ..defaults
            };
            Question::Scheduled { settings, keeps_steps }
        } else {
            Question::AnyPlan
        };
        let mode = Self { question, semantics };
        let has_old_plan = options.from.is_some() || options.from_file.is_some();
        if options.keep_until.is_some() && !has_old_plan {
            return Err(Error::Options("--keep-until needs --from".into()));
        } else if has_old_plan && !mode.is_for_the_roster() {
            let message = "--from is for plans of any length: it does not go with --horizon, --shortest, --optimize, \
                --schedule, --branching, or `--semantics exists` or `simultaneous`";
            return Err(Error::Options(message.into()));
        }
        Ok(mode)
    }

    pub fn horizon(&self) -> Option<usize> {
        match &self.question {
            Question::Scheduled { settings, .. }
            | Question::Shortest(settings)
            | Question::Optimal(settings) => settings.cap,
            Question::AnyPlan | Question::Best { .. } => None,
        }
    }

    /// Whether the question goes to the whole race, and not to one formula.
    pub fn is_for_the_roster(&self) -> bool {
        matches!(self.question, Question::AnyPlan | Question::Best { .. })
    }

    /// Whether the plan keeps the steps in which it was found.
    pub fn keeps_steps(&self) -> bool {
        !self.is_for_the_roster() && !matches!(self.question, Question::Scheduled { keeps_steps: false, .. })
    }

    pub fn needs_metric(&self) -> bool {
        matches!(self.question, Question::Optimal(_))
    }

    /// Whether the answer speaks of all plans with so many steps of this kind.
    pub fn counts_steps(&self) -> bool {
        matches!(self.question, Question::Shortest(_) | Question::Optimal(_)) || self.horizon().is_some()
    }
}
