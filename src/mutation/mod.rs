//! Mutation tests: no damaged input may make a parser panic, hang, or fail without a message.
//!
//! Each test tries a fixed number of seeded cases. With `MPLAN_FUZZ_SECONDS` set it runs for that
//! long instead, from the seed in `MPLAN_FUZZ_SEED`. A failure prints the input that caused it.

mod mutate;

use std::io::Write;
use std::panic::{self, RefUnwindSafe};
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::api::{self, Error, Event, Options};
use crate::input::{Diagnostics, Source, limits};
use crate::lcnf::{self, Formula};
use crate::semantics::Semantics;
use crate::validate::validate_file;
use crate::{ground, lint, pddl};

const CASES: usize = 1500;
/// The inputs are a few kilobytes, so a case that takes this long has found a blow-up.
const HANG: Duration = Duration::from_secs(60);

const DOMAIN: &str = include_str!("../../tests/tasks/bakery-domain.pddl");
const PROBLEM: &str = include_str!("../../tests/tasks/bakery-problem.pddl");
const TIMED_DOMAIN: &str = include_str!("../../tests/tasks/plant-domain.pddl");
const TIMED_PROBLEM: &str = include_str!("../../tests/tasks/plant-problem.pddl");
const TIMED_FILES: [&str; 4] = [
    TIMED_DOMAIN,
    TIMED_PROBLEM,
    include_str!("../../domains/timed-logistics.pddl"),
    include_str!("../../problems/express.pddl"),
];

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect("a whole number"))
}

/// Ends the process unless it hears of the next input in time: a thread that hangs cannot fail its test.
fn watchdog() -> Sender<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    let patience = setting("MPLAN_FUZZ_HANG_MS").map_or(HANG, Duration::from_millis);
    std::thread::spawn(move || {
        let mut input = Vec::new();
        loop {
            match receiver.recv_timeout(patience) {
                Ok(next) => input = next,
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    // Past the test harness, which would keep this to itself.
                    _ = writeln!(std::io::stderr(), "a hang on the input {}", input.escape_ascii());
                    std::process::exit(1);
                }
            }
        }
    });
    sender
}

/// Feeds mutants of `samples` to `parse`, which also learns which sample each came from.
fn fuzz(samples: &[&str], parse: impl Fn(usize, Source) -> Result<(), Diagnostics> + Sync + RefUnwindSafe) {
    let attempt = |sample: usize, bytes: &[u8]| {
        let outcome =
            Source::new("input", bytes).map_err(Diagnostics::from).and_then(|source| parse(sample, source));
        outcome.map_err(|errors| {
            assert!(errors.iter().any(|error| error.is_error() && !error.message.is_empty()));
            errors.to_string()
        })
    };
    limits::on_large_stack(|| {
        (0..).zip(samples).for_each(|(sample, text)| assert_eq!(attempt(sample, text.as_bytes()), Ok(())));
        let mut random = Xoshiro256PlusPlus::seed_from_u64(setting("MPLAN_FUZZ_SEED").unwrap_or(0));
        let (started, duration) = (Instant::now(), setting("MPLAN_FUZZ_SECONDS").map(Duration::from_secs));
        let (mut cases, mut accepted, watchdog) = (0, 0, watchdog());
        while duration.map_or(cases < CASES, |duration| started.elapsed() < duration) {
            let sample = random.random_range(0..samples.len());
            let bytes = mutate::mutant(samples[sample], samples, &mut random);
            let shown = || bytes.escape_ascii();
            watchdog.send(bytes.clone()).expect("the watchdog outlives the test");
            let outcome = panic::catch_unwind(|| attempt(sample, &bytes));
            accepted += usize::from(outcome.unwrap_or_else(|_| panic!("on the input {}", shown())).is_ok());
            cases += 1;
        }
        println!("{cases} cases, {accepted} accepted");
        assert!(0 < accepted && accepted < cases, "the mutants should reach both success and failure");
    });
}

fn sample(text: &str) -> Source {
    Source::new("sample", text).expect("samples are text")
}

#[test]
#[ignore = "it hangs, for the next test to notice"]
fn a_parser_that_hangs() {
    fuzz(&["sample"], |_, source| {
        while source.text() != "sample" {
            std::thread::park();
        }
        Ok(())
    });
}

#[test]
fn a_hang_is_noticed() {
    let mut tests = Command::new(std::env::current_exe().unwrap());
    let run =
        tests.args(["--ignored", "a_parser_that_hangs"]).env("MPLAN_FUZZ_HANG_MS", "200").output().unwrap();
    assert!(!run.status.success() && String::from_utf8_lossy(&run.stderr).contains("a hang on the input"));
}

/// `files` are domains and problems in turn.
fn with_the_other_file(files: &[&str], index: usize, source: Source) -> Result<pddl::Model, Diagnostics> {
    let other = sample(files[index ^ 1]);
    let (domain, problem) = if index.is_multiple_of(2) { (source, other) } else { (other, source) };
    Ok(pddl::parse(domain, Some(problem))?.0)
}

#[test]
fn pddl() {
    let untimed = [
        DOMAIN,
        PROBLEM,
        include_str!("../../domains/truck.pddl"),
        include_str!("../../problems/truck-deliver.pddl"),
    ];
    let files = [untimed, TIMED_FILES].concat();
    fuzz(&files, |index, source| {
        let model = with_the_other_file(&files, index, source)?;
        lint::uninitialized_fluents(&model);
        let grounding = ground::ground(&model, true).or_else(|_| ground::ground_with_terms(&model))?;
        lint::unreachable_parts(&model, &grounding);
        Ok(())
    });
}

#[test]
fn tasks_with_time() {
    fuzz(&TIMED_FILES, |index, source| {
        let model = with_the_other_file(&TIMED_FILES, index, source)?;
        let (time_limit, threads) = (Some(Duration::from_millis(30)), 1.try_into().ok());
        match api::run(&model, &Options { time_limit, threads, ..Options::default() }, &|_: &Event| {}) {
            Err(Error::Internal(bug)) => panic!("{bug}"),
            _ => Ok(()),
        }
    });
}

#[test]
fn plan() {
    let models = [pddl::parse_text(DOMAIN, PROBLEM), pddl::parse_text(TIMED_DOMAIN, TIMED_PROBLEM)];
    let files = [
        "; float (heat) = 220\n; step 1\n(buy 2.5 rye)\n(light)\n; step 2\n(knead loaf rye)\n(bake)\n; cost = 4\n",
        "0.000: (BUY 1/3 rye) [1.0]\n0.000: (light) [D:1; C:2]\nstep 1: KNEAD LOAF RYE\n",
        r#"{"status":"solved","floats":{"(heat)":"200"},"steps":[{"actions":[{"name":"buy","arguments":["1","rye"]}]}]}"#,
        "ff: found legal plan as follows\nstep    0: LIGHT\n        1: BAKE\n\ntime spent: 0.00 seconds\n",
        "0: (walk day lower)\n1.01: (fill lower) [1]\n2.02: (inspect day lower) [0.333333]\n",
        "b (1.0 | 2.0);;;; Solution Found\n; Cost: 3\n0.000: (walk day lower)\n4/3: (FILL LOWER) [D:2.5; C:1]\n",
        r#"{"steps":[{"time":"1","actions":[{"name":"fill","arguments":["upper"],"time":"1","duration":"2"}]}]}"#,
    ];
    fuzz(&files, |index, source| {
        let model = &models[usize::from(index >= 4)];
        for semantics in [Semantics::Exists, Semantics::Forall, Semantics::Simultaneous] {
            if let Err(fault) = validate_file(model, &source, semantics, None)? {
                assert!(!fault.to_string().is_empty());
            }
        }
        Ok(())
    });
}

#[test]
fn lcnf() {
    let formula = sample(include_str!("../../problems/figure-2.lcnf"));
    let document = lcnf::text::read(&formula).unwrap();
    let mut translated = Formula::named();
    let model = pddl::parse_text(DOMAIN, PROBLEM);
    crate::encode::translate(
        &ground::ground(&model, true).unwrap().task,
        Semantics::Forall,
        1,
        true,
        &mut translated,
    );
    let (mut text, mut solution) = (Vec::new(), b"unsat\n".to_vec());
    lcnf::text::write(&translated, &[], &mut text).unwrap();
    lcnf::text::solution::write(&formula, &document.formula, None, None, &mut solution).unwrap();
    let [text, solution] = [text, solution].map(|bytes| String::from_utf8(bytes).unwrap());
    let dimacs = "c a comment\np cnf 3 3\n1 -2 0\n2 3\n-1 0\n-3 0\n";
    fuzz(&[formula.text(), &text, &solution, dimacs], |index, source| match index {
        2 => Ok(lcnf::text::solution::read(&source, &formula, &document).map(drop)?),
        3 => Ok(lcnf::dimacs::read(&source, Formula::default()).map(drop)?),
        _ => lcnf::text::read(&source).map(drop),
    });
}

#[test]
fn smtlib() {
    let files = [
        "(set-logic QF_LRA)\n(set-info :source |two\nlines|)\n(declare-fun x () Real)\n(declare-const y Real)
         (declare-const p Bool)\n(define-fun half () Real (/ 1 2))
         (assert (let ((s (+ x (* 2 y))) (q (not p))) (and (or q (< s 3.5)) (=> p (>= (- x) half)))))
         (assert (! (= (ite p x y) (- 4)) :named n))\n(assert (xor p (distinct x y 0)))\n(check-sat)\n(exit)\n",
        "(set-logic QF_IDL) ; points\n(declare-fun a () Int)\n(declare-fun |b c| () Int)
         (assert (or (<= (- a |b c|) 3) (> (- |b c| a) (- 2))))\n(check-sat)\n(get-model)\n",
        "(declare-const n Int)\n(declare-const m Int)\n(declare-const p Bool)
         (define-fun wrap ((k Int)) Int (ite (>= k 8) (- k 8) k))
         (assert (= (wrap (+ n (ite p 1 (ite (< m 2) 3 m)))) 5))\n(assert (> (abs (mod m 4)) (div n 2)))\n",
    ];
    fuzz(&files, |_, source| {
        let general = lcnf::smtlib::read(&source, Formula::named());
        assert!(general.is_ok() || lcnf::smtlib::read_difference_clauses(&source).is_none());
        Ok(general.map(drop)?)
    });
}

#[test]
fn dtp() {
    let files = [
        "# two tasks\nb - a >= 5 or a - b >= 2.5\n0 <= a < 1e1\n  or b = a + 1/3 ; or not\n",
        "Start.1 >= -3\nend - start.1 <= 7 or\nend > 20\n2 < end - é <= 4\n",
    ];
    fuzz(&files, |_, source| {
        let formula = crate::dtp::read_text(&source)?;
        let problem = crate::dtp::Problem::new(&formula).expect("the text has only differences");
        if let crate::dtp::Verdict::Sat(model) = crate::dtp::solve_auto(&problem, &Default::default()).verdict
        {
            assert!(model.satisfies(&formula));
            assert_eq!(crate::dtp::time_windows(&problem, &model).len(), model.numerics.len());
        }
        Ok(())
    });
}
