//! What a command has at hand: the shared options, its input and output, and a last word.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::failure::{Failure, UsageError};
use super::options::GlobalOptions;
use super::{Exit, console, ending, files};
use crate::input::{Diagnostic, Diagnostics, Severity, Source};
use crate::interrupt::CancelToken;
use crate::lock::lock;
use crate::output::text::Look;
use crate::pddl::{self, Model};

type LastWord = Box<dyn FnOnce(&Failure) -> Result<Exit> + Send>;

pub struct Session {
    pub options: GlobalOptions,
    /// Set while a plan that has been found is being tidied and validated. The time limit then only cancels `hurry`.
    pub is_finishing: AtomicBool,
    pub hurry: CancelToken,
    started: Instant,
    /// The inputs so far, which no output may replace.
    inputs: Mutex<Vec<PathBuf>>,
    warnings: Mutex<Vec<Diagnostic>>,
    last_word: Mutex<Option<LastWord>>,
}

impl Session {
    /// Starts the clock and the log.
    pub fn start(options: GlobalOptions) -> &'static Self {
        let started = Instant::now();
        console::start(&options, started);
        let (is_finishing, hurry, inputs, warnings, last_word) = Default::default();
        Box::leak(Box::new(Self { options, is_finishing, hurry, started, inputs, warnings, last_word }))
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Reads and decodes a file, or standard input for `-`.
    pub fn read(&self, path: &Path) -> Result<Source> {
        let mut inputs = lock(&self.inputs);
        if files::is_standard(path) && inputs.iter().any(|earlier| files::is_standard(earlier)) {
            return Err(UsageError("only one input can be `-`, the standard input".into()).into());
        }
        inputs.push(path.to_owned());
        drop(inputs);
        Ok(Source::read(path)?)
    }

    /// Reads and checks a task, and prints its warnings. The model lasts until the process ends.
    pub fn read_task(&self, domain: &Path, problem: Option<&Path>) -> Result<&'static Model> {
        console::set_status("parsing".into());
        let domain = self.read(domain)?;
        let problem = problem.map(|path| self.read(path)).transpose()?;
        let (model, warnings) = pddl::parse(domain, problem)?;
        self.warn_of_input(warnings)?;
        Ok(Box::leak(Box::new(model)))
    }

    /// With `--strict` they are errors.
    pub fn warn_of_input(&self, warnings: Vec<Diagnostic>) -> Result<(), Diagnostics> {
        if self.options.strict && !warnings.is_empty() {
            return Err(Diagnostics(
                warnings
                    .into_iter()
                    .map(|warning| Diagnostic { severity: Severity::Invalid, ..warning })
                    .collect(),
            ));
        }
        for warning in warnings.into_iter() {
            self.warn(warning);
        }
        Ok(())
    }

    /// Of text on the standard output. `--verbose` unfolds it.
    pub fn look(&self) -> Look {
        Look {
            colour: console::has_colour(&io::stdout()),
            folds: io::stdout().is_terminal() && self.options.verbose == 0,
        }
    }

    pub fn warn(&self, warning: Diagnostic) {
        if !self.options.quiet {
            console::show(&warning);
        }
        lock(&self.warnings).push(warning);
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        lock(&self.warnings).clone()
    }

    /// Fails if `path` is an input that was read, or cannot be written. Call it before long work.
    pub fn check_output(&self, path: &Path) -> Result<()> {
        let inputs = lock(&self.inputs).clone();
        files::check_output(path, &inputs)
    }

    /// Writes to a file, whole or not at all; or to standard output for `None` and for `-`.
    pub fn write(
        &self,
        path: Option<&Path>,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        match path.filter(|path| !files::is_standard(path)) {
            Some(path) => {
                self.check_output(path)?;
                let patience =
                    self.options.time_limit.map(|limit| (limit, limit.saturating_sub(self.elapsed())));
                files::write_whole(path, patience, content)
            }
            None => files::write_standard_output(content),
        }
    }

    /// Says that the result is ready: from here on no limit stops the command, and no last word
    /// follows an error, so that nothing is printed twice.
    pub fn commit(&self) {
        ending::claim();
        lock(&self.last_word).take();
    }

    /// Sets what to do instead of [`Self::report`] if the command fails or is stopped before it
    /// commits. It may run on another thread.
    pub fn on_failure(&self, last_word: impl FnOnce(&Failure) -> Result<Exit> + Send + 'static) {
        *lock(&self.last_word) = Some(Box::new(last_word));
    }

    /// Prints a failure's messages.
    pub fn report(&self, failure: &Failure) -> Exit {
        let is_shown = |diagnostic: &&Diagnostic| !self.options.quiet || diagnostic.is_error();
        failure.diagnostics.iter().filter(is_shown).for_each(console::show);
        failure.exit
    }

    pub(super) fn fail(&self, error: &anyhow::Error) -> Exit {
        let failure = Failure::of(error);
        let last_word = lock(&self.last_word).take();
        match last_word {
            Some(last_word) => last_word(&failure).unwrap_or_else(|error| self.report(&Failure::of(&error))),
            None => self.report(&failure),
        }
    }
}
