//! A scratch folder with a task in it, and the program run there.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const MPLAN: &str = env!("CARGO_BIN_EXE_mplan");
pub const BAKERY_DOMAIN: &str = include_str!("../tasks/bakery-domain.pddl");
pub const BAKERY_PROBLEM: &str = include_str!("../tasks/bakery-problem.pddl");

/// Holds the files `domain` and `problem`.
pub struct Folder(TempDir);

#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    /// The exit code, or minus the signal that the program died of.
    pub code: i32,
    pub out: String,
    pub errors: String,
}

impl Folder {
    pub fn with_files(domain: impl AsRef<[u8]>, problem: impl AsRef<[u8]>) -> Self {
        let folder = Self(tempfile::Builder::new().prefix("a folder ").tempdir().unwrap());
        folder.write("domain", domain);
        folder.write("problem", problem);
        folder
    }

    /// From the sections of a domain and of a problem.
    pub fn with_sections(domain: &str, problem: &str) -> Self {
        Self::with_files(
            format!("(define (domain d) (:requirements :adl :fluents) {domain})"),
            format!("(define (problem p) (:domain d) {problem})"),
        )
    }

    pub fn bakery() -> Self {
        Self::with_files(BAKERY_DOMAIN, BAKERY_PROBLEM)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn file_count(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    /// Any program, to be run in this folder with all three streams piped.
    pub fn program(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// `arguments` are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(MPLAN);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }
}

#[cfg(unix)]
fn negated_signal(status: ExitStatus) -> Option<i32> {
    std::os::unix::process::ExitStatusExt::signal(&status).map(|signal| -signal)
}

#[cfg(not(unix))]
fn negated_signal(_: ExitStatus) -> Option<i32> {
    None
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code().or(negated_signal(output.status)).unwrap(), out, errors }
    }
}

impl Run {
    #[track_caller]
    pub fn expect(self, code: i32, words: &str) -> Self {
        let said = format!("{}{}", self.out, self.errors);
        assert!(
            self.code == code && said.contains(words),
            "wanted {code} and `{words}`, got {}:\n{said}",
            self.code
        );
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}
