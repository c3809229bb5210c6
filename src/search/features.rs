//! What a task uses, as far as that decides who can search it.

use enumset::{EnumSet, EnumSetType};

use super::variants::{Variant, Variants};
use crate::semantics::Semantics;
use crate::task::Analyses;
use crate::transform::Compilations;

#[derive(EnumSetType, Debug)]
pub enum Feature {
    Fluents,
    Floats,
    Rules,
    Terms,
    Time,
    TimedLiterals,
    Envelopes,
    UnitsMaySuffice,
    RulesWithTime,
    ValuesInTime,
    StatesDependOnTime,
    NoFormula,
    MetricOfState,
}

pub type Features = EnumSet<Feature>;

impl Feature {
    /// To follow "the task has".
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Fluents => "numeric fluents",
            Self::Floats => "values that the solver picks",
            Self::Rules => "rules that cannot be inlined",
            Self::Terms => "terms that are not linear",
            Self::Time => "time",
            Self::TimedLiterals => "timed literals",
            Self::Envelopes => "actions that offer something only while they run",
            Self::UnitsMaySuffice => "a goal that actions might reach without overlapping",
            Self::RulesWithTime => "both time and rules that cannot be inlined",
            Self::ValuesInTime => "continuous effects or durations that are no constants",
            Self::StatesDependOnTime => "values that depend on times",
            Self::NoFormula => "a construct that no formula with time can express",
            Self::MetricOfState => "a metric that reads fluents",
        }
    }
}

fn those_that_hold<const N: usize>(features: [(Feature, bool); N]) -> Features {
    features.into_iter().filter(|entry| entry.1).map(|entry| entry.0).collect()
}

/// `plain` are the analyses of [`Variant::Plain`].
pub fn features_of(variants: &Variants, plain: &Analyses) -> Features {
    let task = variants.task;
    debug_assert!(variants.get(Variant::Plain).is_some_and(|(own, _)| std::ptr::eq(own, plain.task)));
    let common = those_that_hold([
        (Feature::Fluents, !plain.task.fluents.is_empty()),
        (Feature::Floats, plain.task.has_picked_values()),
        (Feature::Rules, !task.derivation.rules().is_empty()),
        (Feature::Terms, !task.derivation.terms().is_empty()),
        (
            Feature::MetricOfState,
            task.metric.as_ref().is_some_and(|metric| metric.expression.as_constant().is_none()),
        ),
    ]);
    common
        | variants
            .compilations
            .map_or(Features::empty(), |compilations| features_with_time(compilations, plain))
}

fn features_with_time(compilations: &Compilations, units: &Analyses) -> Features {
    let (timed, has_envelopes) = (compilations.timed, compilations.has_envelopes());
    let derivation = &timed.task.derivation;
    those_that_hold([
        (Feature::Time, true),
        (Feature::TimedLiterals, !timed.events.is_empty()),
        (Feature::Envelopes, has_envelopes),
        (
            Feature::UnitsMaySuffice,
            !has_envelopes || units.reachable(Semantics::Sequential).admits(&units.task.goal),
        ),
        (Feature::RulesWithTime, !derivation.rules().is_empty()),
        (Feature::ValuesInTime, timed.needs_formula()),
        (Feature::StatesDependOnTime, timed.has_states_that_depend_on_time()),
        (Feature::NoFormula, !derivation.terms().is_empty() || timed.obstacle_to_encoding().is_some()),
    ])
}
