//! Runs every `console` block of the README and of docs/.
//!
//! A line that starts with `$ ` is a command, and the lines below it are all that it prints. In them,
//! `[..]` stands for any text within a line, and a line `...` for any lines. A command that fails must
//! be followed by `echo $?`. The commands of one page share a scratch copy of the example files.
#![cfg(feature = "cli")]
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const EXAMPLES: [&str; 3] = ["domains", "problems", "docs"];

struct Example<'a> {
    command: String,
    expected: Vec<&'a str>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let (mut examples, mut is_inside) = (Vec::<Example>::new(), false);
    for line in page.lines() {
        if line.starts_with("```") {
            is_inside = line == "```console";
        } else if let Some(command) = line.strip_prefix("$ ").filter(|_| is_inside) {
            examples.push(Example { command: command.to_owned(), expected: Vec::new() });
        } else if is_inside {
            let last = examples.last_mut().expect("a block starts with a command");
            match line.strip_prefix("> ") {
                Some(more) if last.expected.is_empty() => last.command += &format!("\n{more}"),
                _ => last.expected.push(line),
            }
        }
    }
    examples
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("[..]") else {
        return pattern.trim_end() == line.trim_end();
    };
    line.strip_prefix(start).is_some_and(|tail| {
        (0..=tail.len()).filter_map(|at| tail.get(at..)).any(|end| line_matches(rest, end))
    })
}

fn lines_match(patterns: &[&str], lines: &[&str]) -> bool {
    match (patterns, lines) {
        ([], _) => lines.iter().all(|line| line.is_empty()),
        (["...", rest @ ..], _) => (0..=lines.len()).any(|skipped| lines_match(rest, &lines[skipped..])),
        ([pattern, rest @ ..], [line, later @ ..]) => line_matches(pattern, line) && lines_match(rest, later),
        (_, []) => patterns.iter().all(|pattern| pattern.is_empty()),
    }
}

/// Runs a page's commands, and describes each that does not do what the page shows.
fn faults(page: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let copy = Command::new("cp").current_dir(ROOT).arg("-R").args(EXAMPLES).arg(folder.path()).status();
    assert!(copy.unwrap().success());
    let programs = Path::new(env!("CARGO_BIN_EXE_mplan")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let (examples, mut faults, mut code) = (examples(page), Vec::new(), 0);
    // Each command has a shell of its own, which is given the last one's directory and exit code.
    let mut directories = String::new();
    for (index, Example { command, expected }) in examples.iter().enumerate() {
        let script = format!("exec 2>&1\n{directories}(exit {code})\n{command}");
        let mut shell = Command::new("sh");
        let output = shell.args(["-c", &script]).current_dir(&folder).env("PATH", &path).output().unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        code = output.status.code().unwrap_or(-1);
        let shows_code = examples.get(index + 1).is_some_and(|next| next.command == "echo $?");
        if !lines_match(expected, &printed.lines().collect::<Vec<_>>()) || (code != 0 && !shows_code) {
            faults.push(format!("$ {command}\nexited with {code} and printed:\n{printed}"));
        }
        if command.starts_with("cd ") {
            directories += &format!("{command}\n");
        }
    }
    faults
}

#[test]
fn commands_print_what_the_pages_show() {
    let manual = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = manual.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let (mut commands, mut report) = (0, String::new());
    for path in pages.chain([Path::new(ROOT).join("README.md")]) {
        let page = fs::read_to_string(&path).unwrap();
        commands += examples(&page).len();
        report.extend(faults(&page).iter().map(|fault| format!("\n{}:\n{fault}", path.display())));
    }
    assert!(commands > 0 && report.is_empty(), "{report}");
}

#[test]
fn a_page_that_is_wrong_fails() {
    let count = |block: &str| faults(&format!("```console\n{block}\n```")).len();
    assert_eq!(count("$ printf 'one two\\nthree\\nfour\\n'\none [..]o\n...\n$ false\n$ echo $?\n1"), 0);
    assert_eq!(count("$ echo one\ntwo\n$ echo one\n$ echo one\n[..]x\n$ false"), 4);
}
