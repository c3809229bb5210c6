//! The two promises: what a release wrote still opens, and what its command offered still works.
//!
//! Each folder of `tests/released` holds files that the release of that name wrote for the bakery task.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::Folder;

/// A bakery with the files of each release.
fn releases() -> Vec<Folder> {
    let all = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")).unwrap();
    let with_files = |release: fs::DirEntry| {
        let folder = Folder::bakery();
        for file in fs::read_dir(release.path()).unwrap().map(Result::unwrap) {
            folder.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
        }
        folder
    };
    let releases: Vec<_> = all.map(Result::unwrap).map(with_files).collect();
    assert!(!releases.is_empty());
    releases
}

#[test]
fn formulas_and_solutions_open_whole() {
    for folder in releases() {
        for name in ["steps", "optimized", "pattern"] {
            let decoded = folder.run(&format!("decode {name}.lcnf {name}.solution")).expect(0, "");
            assert_eq!(decoded.out, folder.read(&format!("{name}.decoded")));
            folder.run(&format!("solve {name}.lcnf -o fresh")).expect(0, "sat");
            folder.run(&format!("decode {name}.lcnf fresh")).expect(0, "(bake)");
        }
        folder.run("decode short.lcnf short.solution").expect(13, "no plan exists within 1 step");
    }
}

#[test]
fn plans_open_whole_in_every_format() {
    for folder in releases() {
        let written: Value = serde_json::from_str(&folder.read("solved.json")).unwrap();
        let actions = |plan: &Value| -> Vec<Value> {
            let steps = plan["steps"].as_array().unwrap().iter();
            steps.flat_map(|step| step["actions"].as_array().unwrap().clone()).collect()
        };
        for name in ["text.plan", "ipc.plan", "file.plan", "solved.json"] {
            let read =
                folder.run(&format!("validate domain problem {name} --format json")).expect(0, "").json();
            assert_eq!((actions(&read), &read["floats"]), (actions(&written), &written["floats"]), "{name}");
        }
    }
}

/// Each field of `old` is in `new`, with a value of the same kind.
fn assert_has_fields(new: &Value, old: &Value, path: &str) {
    assert_eq!(std::mem::discriminant(new), std::mem::discriminant(old), "{path}");
    match old {
        Value::Object(fields) => fields.iter().for_each(|(name, old)| {
            assert_has_fields(
                new.get(name).unwrap_or_else(|| panic!("{path}.{name} is gone")),
                old,
                &format!("{path}.{name}"),
            );
        }),
        Value::Array(items) => items.iter().take(1).for_each(|old| assert_has_fields(&new[0], old, path)),
        _ => {}
    }
}

/// `commands.tsv` has a line for each: the exit code, the file of its JSON or `-`, and the arguments.
#[test]
fn commands_keep_their_exit_codes_and_json_fields() {
    for folder in releases() {
        for line in folder.read("commands.tsv").lines() {
            let [code, json, arguments] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
            let run = folder.run(arguments);
            assert_eq!(run.code.to_string(), code, "{arguments}: {run:?}");
            if json != "-" {
                let (new, old) = (run.json(), serde_json::from_str::<Value>(&folder.read(json)).unwrap());
                assert_has_fields(&new, &old, json);
                assert_eq!((&new["version"], &new["status"]), (&old["version"], &old["status"]), "{json}");
            }
        }
    }
}

/// `flags.tsv` has each option that was new in the release's help, after its command.
#[test]
fn every_released_flag_is_among_the_commands() {
    for folder in releases() {
        let commands = folder.read("commands.tsv");
        for (command, flag) in folder.read("flags.tsv").lines().map(|line| line.split_once('\t').unwrap()) {
            let mut lines = commands.lines().map(|line| line.rsplit('\t').next().unwrap());
            let uses = |line: &str| line.starts_with(command) && line.split(' ').any(|word| word == flag);
            assert!(lines.any(uses), "{command} {flag}");
        }
    }
}

/// The releases that know time have files for the task `timed-domain` and `timed-problem` too.
#[test]
fn plans_and_formulas_with_time_open_whole() {
    let with_time: Vec<_> =
        releases().into_iter().filter(|folder| folder.path("timed.lcnf").exists()).collect();
    assert!(!with_time.is_empty());
    for folder in with_time {
        let decoded = folder.run("decode timed.lcnf timed.solution").expect(0, "");
        assert_eq!(decoded.out, folder.read("timed.decoded"));
        folder.run("solve timed.lcnf -o fresh").expect(0, "sat");
        folder.run("decode timed.lcnf fresh").expect(0, "makespan");
        let written: Value = serde_json::from_str(&folder.read("timed.json")).unwrap();
        for name in ["timed-text.plan", "timed-ipc.plan", "timed-file.plan", "timed.json"] {
            let command = format!("validate timed-domain timed-problem {name} --format json");
            assert_eq!(folder.run(&command).expect(0, "").json()["steps"], written["steps"], "{name}");
        }
    }
}
