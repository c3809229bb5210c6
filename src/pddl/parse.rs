//! From two sources to a model: the order of the checks.

use itertools::Itertools;

use super::checker::{Checker, Table};
use super::continuous::check_linearity;
use super::model::*;
use super::problem::Problem;
use super::report::Report;
use super::requirements::Requirements;
use super::sections::{Definition, Role, header_of};
use super::syntax::{self, Node};
use super::types::Types;
use super::{foreign, parentheses};
use crate::input::{Diagnostic, Diagnostics, Source};

/// The model and its warnings. Without a problem, the model has no initial state and no goal.
pub fn parse(domain: Source, problem: Option<Source>) -> Result<(Model, Vec<Diagnostic>), Diagnostics> {
    let problem = problem.map(|problem| problem.after(&domain));
    let sources = std::iter::once(domain).chain(problem).collect_vec();
    let (model, warnings) = parse_all(&sources)
        .map_err(|errors| sources.iter().find_map(foreign::template).map_or(errors, Diagnostics::from))?;
    let model = Model { sources, ..model };
    let (schemas, objects, facts) = (model.schemas.len(), model.objects.len(), model.initial_facts.len());
    tracing::info!(schemas, objects, facts, values = model.initial_values.len(), "parsed");
    Ok((model, warnings))
}

fn parse_all(sources: &[Source]) -> Result<(Model, Vec<Diagnostic>), Diagnostics> {
    let mut folded = sources.iter().map(|source| syntax::fold_case(source.text())).collect_vec();
    let commas = folded.iter_mut().map(syntax::blank_commas).collect_vec();
    let texts = || sources.iter().zip(&folded);
    let unbalanced = texts().flat_map(|(source, text)| parentheses::check(source, text)).collect_vec();
    if !unbalanced.is_empty() {
        return Err(Diagnostics(unbalanced));
    }
    let files: Vec<_> = texts().map(|(source, text)| syntax::read(source, text)).try_collect()?;
    let (model, mut report) = check(sources, &files);
    for (source, at) in sources.iter().zip(commas).filter_map(|(source, at)| Some((source, at?))) {
        report
            .warning(source.span(at..at + 1), "commas are read as spaces")
            .help("PDDL separates names by spaces alone");
    }
    if report.error_count() > 0
        && let Some((span, name)) = files.iter().find_map(|file| foreign::dialect(file))
    {
        report = Report::new(sources);
        report
            .unsupported(span, name)
            .help("this is another dialect of PDDL, which needs another kind of planner");
    }
    let warnings = report.finish()?;
    Ok((model.expect("a model is missing only after an error"), warnings))
}

fn check<'a>(sources: &'a [Source], files: &'a [Vec<Node<'a>>]) -> (Option<Model>, Report<'a>) {
    let mut report = Report::new(sources);
    if let [first, second] = files
        && let (None, Some(header)) = (header_of(first, Role::Domain), header_of(first, Role::Problem))
        && header_of(second, Role::Domain).is_some()
    {
        let help = format!("give the domain first: {} {}", sources[1].name(), sources[0].name());
        report.invalid(header, "the domain and the problem are swapped").help(help);
        return (None, report);
    }
    let domain = Definition::find(&sources[0], &files[0], Role::Domain, &mut report);
    let problem =
        files.get(1).and_then(|file| Definition::find(&sources[1], file, Role::Problem, &mut report));
    let Some(domain) = domain else { return (None, report) };
    let mut checker = Checker {
        report,
        requirements: Requirements::default(),
        types: Types::new(),
        objects: Table::default(),
        constants: 0,
        predicates: Table::default(),
        functions: Table::default(),
        memos: Vec::new(),
        lookups: Vec::new(),
    };
    checker.declarations(&domain);
    if let Some(problem) = &problem {
        checker.problem_declarations(problem, &domain);
    }
    let (rules, schemas) = (checker.rules(&domain), checker.schemas(&domain));
    check_linearity(&schemas, &rules, &mut checker.report);
    let Problem { facts, values, events, goal, metric } =
        problem.as_ref().map(|problem| checker.problem(problem)).unwrap_or_default();

    let Checker { mut report, requirements, types, objects, predicates, functions, memos, .. } = checker;
    if report.error_count() > 0 {
        return (None, report);
    }
    requirements.warn_of_missing(&mut report);
    let model = Model {
        original: None,
        sources: Vec::new(),
        domain_name: domain.name.to_owned(),
        problem_name: problem.map_or("", |problem| problem.name).to_owned(),
        types: types.populate(objects.values().map(|object| &object.types[..])),
        objects: objects.keys().map(|&name| Object { name: name.into() }).collect(),
        predicates: predicates.into_values().chain(memos).collect(),
        functions: functions.into_values().collect(),
        schemas,
        rules,
        events,
        initial_facts: facts.into_keys().collect(),
        initial_values: values.into_iter().map(|(fluent, (value, _))| (fluent, value)).collect(),
        goal,
        metric,
    };
    (Some(model), report)
}
