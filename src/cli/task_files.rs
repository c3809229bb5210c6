//! The two files of a task, as arguments.

use std::path::PathBuf;

use clap::Args;
use clap::ValueHint::FilePath;

use super::session::Session;
use crate::pddl::Model;

#[derive(Args)]
pub struct TaskFiles {
    /// The PDDL domain
    #[arg(value_hint = FilePath)]
    domain: PathBuf,
    /// The PDDL problem
    #[arg(value_hint = FilePath)]
    problem: PathBuf,
}

impl TaskFiles {
    pub fn read(&self, session: &Session) -> anyhow::Result<&'static Model> {
        session.read_task(&self.domain, Some(&self.problem))
    }
}
