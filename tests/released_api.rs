//! A program against the Rust interface of 719cec5. It names every public item of that release, and may
//! never be edited to make it pass.

use std::fmt::{Debug, Display};
use std::num::NonZeroUsize;
use std::time::Duration;

use mplan::{
    Action, Change, Diagnostic, Diagnostics, Error, Fault, Lcnf, LcnfSolution, Location, Metric, NoPlan,
    Optimality, Optimum, Options, Outcome, ParseRationalError, Plan, Rational, Reason, Semantics, Severity,
    Step, Task,
};

const DOMAIN: &str = "(define (domain d) (:requirements :fluents) (:predicates (on)) (:functions (x))
    (:action up :effect (and (on) (increase (x) 1.5))))";

fn task(goal: &str) -> Task {
    let problem =
        format!("(define (problem p) (:domain e) (:init (= (x) 0)) (:goal {goal}) (:metric minimize (x)))");
    Task::parse(DOMAIN, &problem).unwrap()
}

fn number(text: &str) -> Rational {
    text.parse::<Rational>().map_err(|error: ParseRationalError| error.to_string()).unwrap()
}

#[test]
fn planning() {
    let mut options = Options::default();
    (options.horizon, options.shortest, options.optimize) = (Some(3usize), true, true);
    (options.semantics, options.time_limit) = (Some(Semantics::Forall), Some(Duration::from_secs(60)));
    (options.threads, options.seed) = (NonZeroUsize::new(1), 7u64);
    let Ok(Outcome::Solved(plan)) = task("(and (on) (> (x) 2))").solve(&options) else { panic!("no plan") };
    let Plan { steps, floats, metric, has_fewest_steps, works_in_order, warnings, .. } = &plan;
    assert_eq!((floats.len(), *has_fewest_steps, *works_in_order, warnings.len()), (0, true, true, 0));
    assert_eq!((plan.actions().count(), plan.cost()), (2, number("3")));
    let Step { actions, changes, added, deleted, .. } = &steps[0];
    let (Action { name, arguments, .. }, Change { fluent, before, after, .. }) = (&actions[0], &changes[0]);
    assert_eq!((&**name, arguments.len(), &*added[0], deleted.len()), ("up", 0, "(on)", 0));
    assert_eq!((&**fluent, before, after), ("(x)", &Some(Rational::ZERO), &number("3/2")));
    let Some(Metric { expression, minimize: true, value: Some(_), optimality, .. }) = metric else {
        panic!()
    };
    assert_eq!((&**expression, optimality), ("(x)", &Optimality::Optimal { horizon: 3 }));
    for other in [
        Optimality::NotOptimized,
        Optimality::BestFound,
        Optimality::Unbounded { horizon: 3 },
        Optimality::NotAttained { horizon: 3, bound: Rational::ONE },
    ] {
        assert_ne!(*optimality, other);
    }

    assert!(matches!(task("(> (x) 9)").solve(&options), Ok(Outcome::NoPlanWithinHorizon(_))));
    let Ok(Outcome::Unsolvable(NoPlan { verdict, explanation, .. })) = task("(< (x) 0)").solve(&options)
    else {
        panic!()
    };
    let Reason { text, location: Some(Location { file, line, column, source_line, .. }), .. } =
        &explanation[0]
    else {
        panic!()
    };
    assert_eq!((&*verdict, &**file, *line), ("no plan exists", "problem", 1));
    assert!(text.contains("(< (x) 0)") && source_line[column - 1..].starts_with("(< (x) 0)"));
}

#[test]
fn errors_and_faults() {
    let Err(Error::Input(found)) = Task::read("no such file", "nor this") else { panic!() };
    assert_eq!((found.severity(), found.iter().count()), (Severity::Unreadable, 1));
    let task = task("(on)");
    let Diagnostic { severity, message, location, help: _, related: _, .. } = &task.warnings()[0];
    assert!(*severity == Severity::Warning && message.contains("domain") && location.is_some());
    assert_ne!(Severity::Invalid, Severity::Unsupported);
    assert_eq!(
        [Error::OutOfTime, Error::Internal("bug".into())].map(|error| error.to_string()),
        ["out of time", "bug"]
    );
    for semantics in [Semantics::default(), Semantics::Exists, Semantics::Sequential, Semantics::Simultaneous]
    {
        assert_eq!(task.validate("(up)", semantics).unwrap().unwrap().cost().to_f64(), 1.5);
    }
    let fault: Box<Fault> = task.validate("(down)", Semantics::Exists).unwrap().unwrap_err();
    let Fault { message, step, action: _, location, .. } = *fault;
    assert!(message.contains("down") && step == Some(1) && location.is_some());
}

#[test]
fn formulas_and_numbers() {
    let formula = Lcnf::parse("lcnf 1\nreal x\na => x < 2\na\nmaximize x").unwrap();
    let solution: LcnfSolution = formula.solve().unwrap();
    assert!(solution.is_true("a") == Some(true) && solution.value("x") < Some(&2.into()));
    assert_eq!(solution.objective().unwrap().1, &Optimum::Approached(2.into()));
    assert!(![Optimum::Attained, Optimum::Unbounded].contains(&Optimum::Unproved));
    assert!(Lcnf::read("no such file").is_err());
    let (mut sum, third) =
        ([Rational::ONE, Rational::default()].into_iter().sum::<Rational>(), number("1/3"));
    sum += &third;
    assert_eq!((-(&sum * &third) / third.clone() + sum - third).to_string(), "-1/3");
}

/// It has only to compile.
const _: () = {
    const fn is_plain<T: Clone + Debug + Send + Sync>() {}
    const fn is_shown<T: Display + Send + Sync>() {}
    const fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
    is_plain::<(Task, Options, Outcome, Plan, Lcnf, LcnfSolution, Diagnostics, Fault, Rational, Semantics)>();
    let _ =
        (is_shown::<Action>, is_shown::<Change>, is_shown::<Metric>, is_shown::<NoPlan>, is_shown::<Reason>);
    let _ = (
        is_shown::<Location>,
        is_error::<Error>,
        is_error::<Diagnostics>,
        is_error::<Diagnostic>,
        is_error::<Fault>,
    );
};

/// What 215703f added for time.
#[test]
fn time() {
    let task = Task::parse(
        "(define (domain d) (:requirements :durative-actions :fluents :continuous-effects) (:functions (x))
           (:durative-action fill :duration (= ?duration 2) :effect (increase (x) (* #t 3))))",
        "(define (problem p) (:domain d) (:init (= (x) 0)) (:goal (= (x) 6)))",
    )
    .unwrap();
    let mut options = Options::default();
    options.epsilon = Some(number("0.5"));
    let Ok(Outcome::Solved(plan)) = task.solve(&options) else { panic!("no plan") };
    let (Action { time, duration, .. }, Step { time: end, flows, .. }) =
        (&plan.steps[0].actions[0], &plan.steps[1]);
    assert_eq!((time, duration), (&Some(number("0")), &Some(number("2"))));
    assert_eq!((end, &flows[0].after), (&plan.makespan, &number("6")));
    assert!(task.has_time() && task.validate_with("1: (fill) [2]", &options).unwrap().is_ok());
}
