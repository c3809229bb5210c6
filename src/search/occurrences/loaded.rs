//! An occurrence formula in the engine, and the saving up for it.

use crate::encode::occurrence::{Decoder, OccurrenceFormula, Settings, Source, Unfit};
use crate::lcnf::Model;
use crate::lpsat::{Options, Solver};
use crate::search::meter::Meter;
use crate::transform::FoundPlan;

/// The look at whether each action has a bound takes about this for each unit of the task's size.
const TICKS_TO_LOOK_PER_SIZE: u64 = 15;
/// The first try may write as many literals as the task has, and these more. Each further try may write four times as
/// many as the last.
const LEAST_SIZE: u64 = 20_000;
const GROWTH: u64 = 4;

pub struct Loaded<'t> {
    pub encoding: OccurrenceFormula,
    pub solver: Solver,
    decoder: Decoder<'t>,
}

impl Loaded<'_> {
    pub fn plan(&self, model: &Model) -> FoundPlan {
        self.decoder.decode(&self.encoding.activities, model)
    }
}

/// Encoding cannot be paused. So it is tried within a size that has been paid for, and again within a larger one.
pub struct Loading<'t> {
    pub source: Source<'t>,
    pub settings: Settings,
    pub breaks_symmetries: bool,
    engine: Options,
    task_size: u64,
    size: u64,
    /// Whether the look has found nothing in the way.
    pub has_passed: bool,
}

impl<'t> Loading<'t> {
    pub fn new(source: Source<'t>, settings: Settings, engine: Options) -> Self {
        let task_size = source.task().size();
        let size = LEAST_SIZE + task_size;
        Self {
            source,
            settings,
            breaks_symmetries: false,
            engine,
            task_size,
            size,
            has_passed: !settings.needs_bounds,
        }
    }

    /// `None` while it saves up.
    pub fn advance(&mut self, meter: &mut Meter) -> Option<Result<Loaded<'t>, Unfit>> {
        if !self.has_passed {
            let cost = TICKS_TO_LOOK_PER_SIZE * self.task_size;
            if !meter.affords(cost) {
                return None;
            }
            meter.charge(cost + meter.left());
            let look = OccurrenceFormula::look(self.source, self.settings);
            self.has_passed = look.is_ok();
            return look.err().map(Err);
        }
        let most_size = self.size.min(self.settings.most_size);
        let most_ticks = OccurrenceFormula::ticks_for(self.task_size, most_size);
        if !meter
            .affords(OccurrenceFormula::ticks_for(self.task_size, most_size - most_size.min(LEAST_SIZE)) / 2)
        {
            return None;
        }
        match OccurrenceFormula::new(self.source, Settings { most_size, ..self.settings }) {
            Ok(encoding) => Some(Ok(self.load(encoding, meter))),
            Err(Unfit::TooLarge) if most_size < self.settings.most_size => {
                meter.charge(most_ticks);
                self.size *= GROWTH;
                None
            }
            Err(unfit) => {
                meter.charge(OccurrenceFormula::ticks_for(self.task_size, 0));
                Some(Err(unfit))
            }
        }
    }

    fn load(&self, mut encoding: OccurrenceFormula, meter: &mut Meter) -> Loaded<'t> {
        if let (Source::Untimed(task), true) = (self.source, self.breaks_symmetries) {
            encoding.break_symmetries(task);
        }
        let solver = Solver::with_lazy_clauses(&self.engine, &encoding.formula).unwrap_or_else(|| {
            let mut solver = Solver::new(&self.engine);
            solver.load(&encoding.formula);
            solver
        });
        meter.charge(encoding.ticks + solver.statistics().ticks);
        encoding.formula.log_size("encoded occurrences");
        encoding.formula.clear_constraints();
        Loaded { encoding, solver, decoder: Decoder::new(self.source) }
    }
}
