//! Imports run one way along the pipeline. Test code may import anything.

use std::fs;
use std::path::{Path, PathBuf};

/// Each top-level module with those that it builds on, all of them listed before it. It may import
/// those, and whatever they may.
const PIPELINE: [(&str, &[&str]); 19] = [
    ("num", &[]),
    ("semantics", &[]),
    ("input", &["num"]),
    ("lcnf", &["input"]),
    ("lpsat", &["lcnf"]),
    ("dtp", &["lpsat"]),
    ("pddl", &["input"]),
    ("plan", &["pddl"]),
    ("validate", &["plan", "semantics"]),
    ("task", &["num", "semantics"]),
    ("ground", &["pddl", "task"]),
    ("lint", &["ground"]),
    ("heuristic", &["task"]),
    ("encode", &["heuristic", "lcnf"]),
    ("search", &["encode", "lpsat"]),
    ("explain", &["ground", "search"]),
    ("api", &["explain", "validate"]),
    ("output", &["api"]),
    ("cli", &["output", "lint", "dtp"]),
];
/// The crate's roots, and a module that holds only tests.
const OUTSIDE: [&str; 3] = ["lib", "main", "mutation"];

fn may_import(module: &str, imported: &str) -> bool {
    let row = PIPELINE.iter().find(|row| row.0 == module);
    let (_, bases) = row.unwrap_or_else(|| panic!("`{module}` has no place in the pipeline"));
    module == imported || bases.iter().any(|base| may_import(base, imported))
}

/// The first name of each path that starts at the crate's root, in a module `depth` levels below it.
fn imports(code: &str, depth: usize) -> Vec<&str> {
    let ends_name = |character: char| !character.is_alphanumeric() && character != '_';
    let mut names = Vec::new();
    for root in ["crate::", &"super::".repeat(depth)] {
        for path in code.split(root).skip(1) {
            // `crate::{a, b::c}` has several.
            let group = path.strip_prefix('{').and_then(|rest| rest.split_once(';'));
            let members = group.map_or(vec![path], |(members, _)| members.split(',').collect());
            let firsts = members.into_iter().filter_map(|member| member.trim_start().split(ends_name).next());
            names.extend(firsts.filter(|name| !name.is_empty()));
        }
    }
    names
}

/// Each file at or under `path` that is not for tests, with the depth of its module.
fn files(path: PathBuf, depth: usize) -> Vec<(PathBuf, usize)> {
    match path.file_stem().unwrap().to_str().unwrap() {
        "tests" => Vec::new(),
        "mod" => vec![(path, depth - 1)],
        _ if path.is_dir() => entries(&path).flat_map(|entry| files(entry, depth + 1)).collect(),
        _ => vec![(path, depth)],
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let all = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    all.filter(|path| path.is_dir() || path.extension().is_some_and(|extension| extension == "rs"))
}

#[test]
fn no_module_imports_against_the_pipeline() {
    let (mut checked, mut faults) = (0, Vec::new());
    for top in entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")) {
        let module = top.file_stem().unwrap().to_str().unwrap();
        if OUTSIDE.contains(&module) {
            continue;
        }
        for (path, depth) in files(top.clone(), 1) {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("mod tests {").next().unwrap();
            for imported in imports(code, depth) {
                checked += 1;
                if !may_import(module, imported) {
                    faults.push(format!("{} imports `{imported}`", path.display()));
                }
            }
        }
    }
    assert!(checked > 100 && faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_back_edge_is_found_in_every_spelling() {
    let code = "use crate::task::Task; use crate::{num, plan::Plan}; use super::super::cli; use super::own;";
    assert_eq!(imports(code, 2), ["task", "num", "plan", "cli"]);
    assert!(may_import("lpsat", "num") && !may_import("lpsat", "task") && !may_import("num", "input"));
}
