//! From two sources to a model: the order of the checks.

use itertools::Itertools;

use super::checker::{Checker, Table};
use super::model::*;
use super::parentheses;
use super::problem::Problem;
use super::report::Report;
use super::requirements::Requirements;
use super::sections::{Definition, Role, header_of};
use super::syntax::{self, Node};
use super::types::Types;
use crate::input::{Diagnostic, Diagnostics, Source};

/// The model and its warnings. Without a problem, the model has no initial state and no goal.
pub fn parse(domain: Source, problem: Option<Source>) -> Result<(Model, Vec<Diagnostic>), Diagnostics> {
    let problem = problem.map(|problem| problem.after(&domain));
    let sources = std::iter::once(domain).chain(problem).collect_vec();
    let folded = sources.iter().map(|source| syntax::fold_case(source.text())).collect_vec();
    let texts = || sources.iter().zip(&folded);
    let unbalanced = texts().flat_map(|(source, text)| parentheses::check(source, text)).collect_vec();
    if !unbalanced.is_empty() {
        return Err(Diagnostics(unbalanced));
    }
    let files: Vec<_> = texts().map(|(source, text)| syntax::read(source, text)).try_collect()?;
    let (model, report) = check(&sources, &files);
    let warnings = report.finish()?;
    let model = Model { sources, ..model.expect("a model is missing only after an error") };
    let (schemas, objects, facts) = (model.schemas.len(), model.objects.len(), model.initial_facts.len());
    tracing::info!(schemas, objects, facts, values = model.initial_values.len(), "parsed");
    Ok((model, warnings))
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
    };
    checker.declarations(&domain);
    if let Some(problem) = &problem {
        checker.problem_declarations(problem, &domain);
    }
    let schemas = checker.schemas(&domain);
    let Problem { facts, values, goal, metric } =
        problem.as_ref().map(|problem| checker.problem(problem)).unwrap_or_default();

    let Checker { mut report, requirements, types, objects, predicates, functions, .. } = checker;
    if report.has_errors() {
        return (None, report);
    }
    requirements.warn_of_missing(&mut report);
    let model = Model {
        sources: Vec::new(),
        domain_name: domain.name.to_owned(),
        problem_name: problem.map_or("", |problem| problem.name).to_owned(),
        types: types.populate(objects.values().map(|object| &object.types[..])),
        objects: objects.keys().map(|&name| Object { name: name.into() }).collect(),
        predicates: predicates.into_values().collect(),
        functions: functions.into_values().collect(),
        schemas,
        initial_facts: facts.into_keys().collect(),
        initial_values: values.into_iter().map(|(fluent, (value, _))| (fluent, value)).collect(),
        goal,
        metric,
    };
    (Some(model), report)
}
