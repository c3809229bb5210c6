//! Imports run one way: along the pipeline between modules, and never in a circle between files.
//! Test code may import anything.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// Each top-level module with those that it builds on, all of them listed before it. It may import
/// those, and whatever they may.
const PIPELINE: &[(&str, &[&str])] = &[
    ("num", &[]),
    ("semantics", &["num"]),
    ("lock", &[]),
    ("index", &[]),
    ("access", &[]),
    ("clock", &[]),
    ("interrupt", &["clock"]),
    ("input", &["num"]),
    ("lcnf", &["input"]),
    ("lpsat", &["lcnf"]),
    ("dtp", &["lpsat"]),
    ("pddl", &["input", "access"]),
    ("plan", &["pddl"]),
    ("validate", &["plan", "semantics"]),
    ("task", &["input", "semantics", "lock", "index", "access"]),
    ("timed", &["task"]),
    ("ground", &["pddl", "timed", "interrupt"]),
    ("lint", &["ground"]),
    ("heuristic", &["task"]),
    ("transform", &["heuristic", "timed"]),
    ("encode", &["transform", "lcnf"]),
    ("search", &["encode", "lpsat", "interrupt"]),
    ("explain", &["ground", "search"]),
    ("api", &["explain", "validate"]),
    ("output", &["api"]),
    ("front", &["output", "lint"]),
    ("cli", &["output", "lint", "dtp"]),
];
/// The crate's roots, and the modules that serve only tests.
const OUTSIDE: [&str; 4] = ["lib", "main", "mutation", "testing"];

fn may_import(module: &str, imported: &str) -> bool {
    let row = PIPELINE.iter().find(|row| row.0 == module);
    let (_, bases) = row.unwrap_or_else(|| panic!("`{module}` has no place in the pipeline"));
    module == imported || bases.iter().any(|base| may_import(base, imported))
}

/// A module's path from the crate's root.
type Module = Vec<String>;

fn is_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The paths of a `use` tree such as `a::{b, c::{self, d}}`.
fn expand(tree: &str) -> Vec<Module> {
    let (mut paths, mut path, mut open) = (Vec::new(), Module::new(), Vec::new());
    for piece in tree.split_inclusive(['{', '}', ',']).chain([","]) {
        let names = piece.trim_end_matches(['{', '}', ',']).split(" as ").next().unwrap().trim();
        path.extend(names.split("::").filter(|name| !["", "self"].contains(name)).map(String::from));
        if piece.ends_with('{') {
            open.push(path.clone());
            continue;
        }
        paths.extend((!names.is_empty()).then(|| path.clone()));
        if piece.ends_with('}') {
            open.pop();
        }
        path = open.last().cloned().unwrap_or_default();
    }
    paths
}

/// One source file, without its comments and its tests.
struct File {
    /// What `use` and `pub use` name, and the longer paths in the rest of the code.
    used: Vec<Module>,
    passed_on: Vec<Module>,
    words: BTreeSet<String>,
}

impl File {
    fn new(text: &str) -> Self {
        let lines = text.split("mod tests {").next().unwrap().lines();
        let code: Vec<_> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        let (mut used, mut passed_on, mut rest) = (Vec::new(), Vec::new(), String::new());
        for statement in code.join("\n").split(';') {
            match statement
                .split_once("use ")
                .map(|(before, tree)| (before.rsplit('\n').next().unwrap(), tree))
            {
                Some(("pub ", tree)) => passed_on.extend(expand(tree)),
                Some((before, tree)) if before.trim().is_empty() => used.extend(expand(tree)),
                _ => rest += &format!("{statement};"),
            }
        }
        let paths = rest.split(|character| !is_name(character) && character != ':');
        used.extend(paths.filter(|path| path.contains("::")).flat_map(expand));
        Self {
            used,
            passed_on,
            words: rest.split(|character| !is_name(character)).map(String::from).collect(),
        }
    }
}

struct Sources(BTreeMap<Module, File>);

impl Sources {
    fn read() -> Self {
        let mut sources = Self(BTreeMap::new());
        sources.add_folder(Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[]);
        sources.0.retain(|module, _| !OUTSIDE.contains(&&*module[0]) && !module.contains(&"tests".into()));
        sources
    }

    fn add_folder(&mut self, folder: PathBuf, parent: &[String]) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap();
            let module: Module = parent.iter().cloned().chain((name != "mod").then(|| name.into())).collect();
            if path.is_dir() {
                self.add_folder(path, &module);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                self.0.insert(module, File::new(&fs::read_to_string(path).unwrap()));
            }
        }
    }

    /// The file that defines what `path` names in `from`, past all re-exports; `None` outside the crate.
    fn definer(&self, from: &Module, path: &[String]) -> Option<Module> {
        let mut module = from.clone();
        for (position, name) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(name)].concat();
            match name.as_str() {
                "crate" => module.clear(),
                "super" => _ = module.pop(),
                _ if self.0.contains_key(&child) => module = child,
                _ => {
                    let file = self.0.get(&module)?;
                    let imports = file.passed_on.iter().chain(&file.used);
                    let mut origins =
                        imports.filter(|origin| origin.last() == Some(name) && origin[0] != *name);
                    return match origins.find(|origin| !origin[0].starts_with(char::is_uppercase)) {
                        Some(origin) => self.definer(&module, &[origin, &path[position + 1..]].concat()),
                        None if position == 0 => None,
                        None => self.behind_glob(&module, name).or(Some(module)),
                    };
                }
            }
        }
        Some(module)
    }

    fn behind_glob(&self, module: &Module, name: &str) -> Option<Module> {
        let globs = self.0[module].passed_on.iter().filter_map(|path| path.strip_suffix(&["*".to_owned()]));
        globs.filter_map(|glob| self.definer(module, glob)).find(|origin| self.0[origin].words.contains(name))
    }

    /// A re-export counts as an import only if the file's own code mentions it.
    fn imports(&self, module: &Module) -> BTreeSet<Module> {
        let file = &self.0[module];
        let own = file.passed_on.iter().filter(|path| file.words.contains(path.last().unwrap()));
        let found = file.used.iter().chain(own).filter_map(|path| self.definer(module, path));
        found.filter(|other| other != module && self.0.contains_key(other)).collect()
    }

    /// The files from which imports lead back to themselves.
    fn in_circles(&self) -> Vec<String> {
        let imports: BTreeMap<_, _> = self.0.keys().map(|module| (module, self.imports(module))).collect();
        let leads_to = |first: &Module, target: &Module| {
            let (mut seen, mut pending) = (BTreeSet::new(), vec![first]);
            while let Some(next) = pending.pop() {
                pending.extend(imports[next].iter().filter(|&further| seen.insert(further)));
            }
            seen.contains(target)
        };
        let edges = imports.iter().flat_map(|(&module, all)| all.iter().map(move |other| (module, other)));
        let circular = edges.filter(|(module, other)| leads_to(other, module));
        circular.map(|(module, other)| format!("{} -> {}", module.join("/"), other.join("/"))).collect()
    }
}

#[test]
fn no_module_imports_against_the_pipeline() {
    let (sources, mut checked, mut faults) = (Sources::read(), 0, Vec::new());
    for module in sources.0.keys() {
        for imported in sources.imports(module) {
            checked += 1;
            if !may_import(&module[0], &imported[0]) {
                faults.push(format!("{} imports {}", module.join("/"), imported.join("/")));
            }
        }
    }
    assert!(checked > 500 && faults.is_empty(), "{checked} imports, {faults:#?}");
}

#[test]
fn the_validator_shares_nothing_with_the_search() {
    for module in ["ground", "task", "heuristic", "encode", "search"] {
        assert!(!may_import("validate", module) && !may_import("plan", module), "{module}");
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles = Sources::read().in_circles();
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn a_circle_is_found_in_every_spelling() {
    let circles = |back: &str| {
        let files = [("a", "pub use one::One;"), ("a/one", "use super::two::Two;"), ("a/two", back)];
        let files = files.map(|(path, text)| (path.split('/').map(String::from).collect(), File::new(text)));
        Sources(files.into()).in_circles()
    };
    for back in ["use super::One;", "use crate::{a::{one::One, two}};", "fn f() { crate::a::One::new() }"] {
        assert_eq!(circles(back), ["a/one -> a/two", "a/two -> a/one"], "{back}");
    }
    assert!(circles("// use super::One;\nuse std::fmt;").is_empty());
}
