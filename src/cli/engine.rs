//! The switches of the engine, which `solve` and the planning command share.

use std::num::NonZeroU64;

use clap::ValueEnum;

use super::console;
use crate::lpsat::{Learning, Options, PaperOptions, RestartPolicy, Splitting};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Switch {
    On,
    Off,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Research switches")]
pub struct EngineSwitches {
    /// What the engine makes of a conflict
    #[arg(long, default_value = "minimal")]
    learning: Learning,
    /// How triggers count in the choice of the splitting variable
    #[arg(long, default_value = "default")]
    splitting: Splitting,
    /// What --splitting adds to a trigger's score or multiplies it by
    #[arg(long, value_name = "NUMBER", value_parser = finite, allow_negative_numbers = true)]
    #[arg(default_value_t = PaperOptions::default().trigger_preference)]
    trigger_preference: f64,
    /// Ask the simplex only once the clauses imply nothing more
    #[arg(long, default_value = "on", value_name = "SWITCH")]
    delayed_commitment: Switch,
    /// When the search starts over
    #[arg(long, default_value = "adaptive")]
    restarts: RestartPolicy,
    /// The conflicts before a fixed or the first doubling restart
    #[arg(long, value_name = "CONFLICTS", default_value_t = PaperOptions::default().cutoff)]
    cutoff: NonZeroU64,
    /// Reason about bounds outside the simplex too [default: on with minimal learning and no trace]
    #[arg(long, value_name = "SWITCH")]
    bound_propagation: Option<Switch>,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number such as 2 or -0.5")
}

impl EngineSwitches {
    pub fn options(&self, seed: u64, traceable: bool) -> Options {
        let papers = PaperOptions {
            learning: self.learning,
            splitting: self.splitting,
            trigger_preference: self.trigger_preference,
            delayed_commitment: self.delayed_commitment == Switch::On,
            restarts: self.restarts,
            cutoff: self.cutoff,
            traceable,
        };
        // It would find most conflicts before the simplex does, and hide what these options are about.
        let suits = self.learning == Learning::Minimal && !traceable;
        let bound_propagation = self.bound_propagation.map_or(suits, |switch| switch == Switch::On);
        Options { seed, bound_propagation, papers, on_progress: Some(console::show_solving) }
    }
}
