use itertools::{Itertools, iproduct, izip};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::input::{Diagnostic, Severity, Source};
use crate::lcnf::Formula;
use crate::lcnf::text;
use crate::lpsat::{Answer, Options, Solver};

const VARIABLES: &str = "(declare-const p Bool) (declare-fun q () Bool) (declare-const r Bool)
    (declare-const x Real) (declare-const y Real) (declare-const |n| Int)";

fn parse(commands: &str) -> Result<Script, Diagnostic> {
    read(&Source::new("test.smt2", format!("{VARIABLES} {commands}")).unwrap(), Formula::default())
}

fn answers(script: &Script) -> String {
    let mut solver = Solver::new(&Options::default());
    solver.load(&script.formula);
    let mut out = Vec::new();
    for query in &script.queries {
        let satisfiable = solver.solve(&query.assumptions, u64::MAX) == Answer::Sat;
        out.extend(if satisfiable { "sat " } else { "unsat " }.bytes());
        if satisfiable {
            assert!(script.is_satisfied(query, &solver.model()));
            script.respond(query, &solver.model(), None, false, &mut out).unwrap();
        }
    }
    String::from_utf8(out).unwrap().trim_end().to_owned()
}

#[test]
fn each_operator_obeys_its_laws() {
    let functions = "(define-fun larger ((x Real) (other Real)) Real (ite (< x other) other x))
        (define-fun above-y ((value Real)) Bool (> (larger value value) y))";
    for law in [
        "(= (=> p q r) (or (not p) (not q) r))",
        "(= (xor p q r) (= p (= q r)))",
        "(= (ite p q r) (or (and p q) (and (not p) r)))",
        "(= (= p q r) (or (and p q r) (not (or p q r))))",
        "(not (distinct p q r))",
        "(= (distinct x y 1) (not (or (= x y) (= y 1) (= 1 x))))",
        "(= (> 3 x y) (and (< y x) (not (>= x 3))))",
        "(= (- x y 1) (+ (- y) (* 0.5 x 2) (/ -6 3 2)))",
        "(>= (abs x) (larger x (- x)) 0)",
        "(=> (= n (- 7)) (and (= (div n 2) (- 4)) (= (div n (- 2)) 4) (= (mod n (- 2)) 1)))",
        "(=> (= x (- 1.5)) (and (= (to_int x) (- 2)) (not (is_int x)) (is_int (* 2 x))))",
        "(=> (and ((_ divisible 3) n) (< 0 (to_real n) 5)) (= n 3))",
        "(= (let ((x y) (y x)) (let ((x (- x y))) x)) (- y x))",
        "(= (let ((y 0)) (above-y x)) (> x y))",
        "(= (! (AND p TRUE) :named same :weight (1 2)) same p)",
    ] {
        let denied = parse(&format!("{functions} (assert (not {law}))")).unwrap();
        assert_eq!(answers(&denied), "unsat", "{law}");
        assert_eq!(answers(&parse(&format!("{functions} (assert {law})")).unwrap()), "sat", "{law}");
    }
}

#[test]
fn scopes_and_requests_are_answered_in_order() {
    let script = parse(
        r#"(set-info :source |a ) b|) (echo "say ""("" ;") (assert (= (* 3 x) (- 1)))
        (push 2) (declare-const z Real) (assert (< z x z)) (check-sat)
        (pop 1) (declare-const z Bool) (check-sat-assuming (p (not p)))
        (assert (and z p q r (= y 2) (= n 2))) (check-sat) (get-value ((+ x 1) (not z))) (get-model)
        (pop 1) (check-sat-assuming ((not p))) (assert false) (exit) ignored"#,
    );
    let expected = "unsat unsat sat (((+ x 1) (/ 2.0 3.0))\n ((not z) false))\n(
  (define-fun p () Bool true)\n  (define-fun q () Bool true)\n  (define-fun r () Bool true)
  (define-fun x () Real (- (/ 1.0 3.0)))\n  (define-fun y () Real 2.0)\n  (define-fun |n| () Int 2)
  (define-fun z () Bool true)\n)\nsat";
    assert_eq!(answers(&script.unwrap()), expected);
}

#[test]
fn clauses_get_no_new_variables_and_triggers_stay_positive() {
    let script = parse("(assert (and (=> p (and (< x 1) q)) (or p (not (< x 1)) (or r (distinct x y)))))");
    let mut written = Vec::new();
    text::write(&script.unwrap().formula, &[], &mut written).unwrap();
    let expected = "lcnf 1\n\nreal x0 x1\nint x2\nbool b1 b2 b3\nb4 => x0 < 1\nb5 => x0 >= 1\nb6 => x1 < x0\n\
        b7 => x1 > x0\n~b1 | b2\n~b1 | b4\nb1 | b5 | b3 | b6 | b7\n";
    assert_eq!(String::from_utf8(written).unwrap(), expected);
}

#[test]
fn deep_and_shared_terms_take_linear_space_and_no_stack() {
    const DEPTH: usize = 20_000;
    for (opening, innermost, closing) in [
        ("(or p (and q ", "r", "))"),
        ("(let ((p (xor p q)) (x (+ x x (- x)))) ", "(or p (< x 0))", ")"),
        ("(ite p (not ", "r", ") q)"),
    ] {
        let term = [&opening.repeat(DEPTH), innermost, &closing.repeat(DEPTH)].concat();
        let formula = parse(&format!("(assert {term})")).unwrap().formula;
        assert!(formula.clauses().flatten().count() <= 12 * DEPTH, "{opening}");
    }
}

#[test]
fn faults_are_named_and_told_from_what_is_unsupported() {
    use Severity::{Invalid, Unsupported};
    let squares = format!("(assert (let ((x 3)) {}", "(let ((x (* x x))) ".repeat(40));
    for (commands, severity, cause) in [
        ("(assert (< x z))", Invalid, "`z` is not declared"),
        ("(assert (or p x))", Invalid, "takes a Boolean"),
        ("(assert (not p q))", Invalid, "takes one argument"),
        ("(assert x)", Invalid, "only a Boolean"),
        ("(assert (or p q)", Invalid, "the file ends"),
        ("(assert |p)", Invalid, "never closed"),
        ("(assert (< x 1,5))", Invalid, "decimal comma"),
        ("(declare-const p Real)", Invalid, "declared twice"),
        ("(define-fun f ((a Real)) Bool (f a)) (assert (f 1))", Invalid, "not yet defined"),
        ("(define-fun f ((a Real)) Bool p) (assert (f p))", Invalid, "1 argument"),
        ("(push 1) (pop 2)", Invalid, "pops more"),
        (&squares, Invalid, "beyond the limit"),
        ("(assert (< (* x y) 1))", Unsupported, "not linear"),
        ("(assert (< (mod n 0) 1))", Unsupported, "divides by zero"),
        ("(declare-fun f (Real) Real)", Unsupported, "uninterpreted"),
        ("(assert (forall ((z Real)) p))", Unsupported, "quantifiers"),
        ("(minimize x) (maximize y)", Unsupported, "more than one objective"),
    ] {
        let error = parse(commands).unwrap_err();
        assert!(error.severity == severity && error.message.contains(cause), "{error}");
    }
}

#[test]
fn the_writer_inlines_positive_triggers_and_keeps_sorts_apart() {
    let lcnf = "lcnf 1\nreal x\nint n\nonce => x + n/2 > 1\ntwice => n/2 <= 1/3\nboth => x = 0\n\
        [goal]\nonce | twice\ntwice | ~both\nmaximize n - 1";
    let mut written = Vec::new();
    write(&text::read(&Source::new("test", lcnf).unwrap()).unwrap().formula, &mut written).unwrap();
    let expected = "(set-info :smt-lib-version 2.6)\n(set-logic QF_LIRA)
(declare-const x0 Real) ; x\n(declare-const x1 Int) ; n
(define-fun b2 () Bool (<= (* 3 x1) 2)) ; twice
(declare-const b3 Bool) ; both\n(assert (=> b3 (= x0 0.0)))
; goal\n(assert (or (> (+ x0 (* (/ 1.0 2.0) (to_real x1))) 1.0) b2))\n(assert (or b2 (not b3)))
(maximize (+ x1 (- 1)))\n(check-sat)\n(get-objectives)\n";
    assert_eq!(String::from_utf8(written).unwrap(), expected);
    assert_eq!(
        answers(&read(&Source::new("back", expected).unwrap(), Formula::default()).unwrap()),
        "sat (objectives\n)"
    );
}

#[test]
fn a_script_may_define_what_its_logic_lacks() {
    for name in ["abs", "to_int", "to_real"] {
        let own =
            format!("(define-fun {name} ((a Real)) Real (+ a 0.5)) (assert (= ({name} (- 2)) (- 1.5)))");
        assert_eq!(answers(&parse(&own).unwrap()), "sat", "{name}");
    }
    for name in ["mod", "div"] {
        let own = format!("(define-fun {name} ((a Real) (b Real)) Real a) (assert (= ({name} 7 2) 7))");
        assert_eq!(answers(&parse(&own).unwrap()), "sat", "{name}");
    }
    let scoped = "(push) (define-fun abs ((a Real)) Real a) (assert (< (abs x) 0)) (check-sat) (pop)
        (assert (< (abs x) 0)) (check-sat)";
    assert_eq!(answers(&parse(scoped).unwrap()), "sat unsat");
}

#[test]
fn global_declarations_outlive_their_level_and_assertions_do_not() {
    let script = "(push 1) (declare-const z Int) (assert (! (< z 0) :named low)) (pop 1)
        (assert (and (not low) (< z 1))) (check-sat) (get-model)";
    let said = answers(&parse(&format!("(set-option :global-declarations true) {script}")).unwrap());
    assert!(said.starts_with("sat") && said.contains("(define-fun z () Int 0)"), "{said}");
    assert!(parse(script).unwrap_err().message.contains("`low` is not declared"));
}

#[test]
fn a_reset_takes_back_the_assertions_and_the_names() {
    for reset in ["(reset)", "(reset-assertions)"] {
        let script = format!(
            "(assert false) (push) (check-sat) {reset} (declare-const x Bool) (assert x) (check-sat)"
        );
        assert_eq!(answers(&parse(&script).unwrap()), "unsat sat");
    }
}

#[test]
fn a_name_may_be_any_attribute() {
    let script = "(assert (! (> x 0) :flag :pattern (f (:named b)) :named a :weight 1)) (assert (not a))";
    assert_eq!(answers(&parse(script).unwrap()), "unsat");
}

/// A random term over `p`, `q`, `i` and `j`, with its value for each of `points`.
fn random_choice(random: &mut Random, depth: u32, points: &[[i64; 4]]) -> (String, Vec<i64>) {
    let constant = random.random_range(-3..=3_i64);
    let numeral = if constant < 0 { format!("(- {})", -constant) } else { constant.to_string() };
    if depth == 0 {
        return match random.random_range(0..4) {
            at @ 2.. => (["i", "j"][at - 2].into(), points.iter().map(|point| point[at]).collect()),
            _ => (numeral, vec![constant; points.len()]),
        };
    }
    let [(left, lefts), (right, rights)] = [0, 1].map(|_| {
        let depth = random.random_range(0..depth);
        random_choice(random, depth, points)
    });
    let each = |value: &dyn Fn(&[i64; 4], i64, i64) -> i64| {
        izip!(points, &lefts, &rights).map(|(point, &left, &right)| value(point, left, right)).collect()
    };
    match random.random_range(0..7) {
        0 => (format!("(+ {left} (* {numeral} {right}))"), each(&|_, left, right| left + constant * right)),
        1 => (format!("(* {numeral} {left})"), each(&|_, left, _| constant * left)),
        2 => (format!("(ite (< {left} {right}) {right} {left})"), each(&|_, left, right| left.max(right))),
        3 => (
            format!("(ite (= {right} 1) {left} (- {left} (* 2 {numeral})))"),
            each(&|_, left, right| if right == 1 { left } else { left - 2 * constant }),
        ),
        4 => (
            format!("(ite (not q) {left} {right})"),
            each(&|point, left, right| [left, right][point[1] as usize]),
        ),
        _ => {
            (format!("(ite p {left} {right})"), each(&|point, left, right| [right, left][point[0] as usize]))
        }
    }
}

#[test]
fn comparisons_of_choices_agree_with_evaluation() {
    let points = iproduct!(0..2, 0..2, -1..2, -1..2).map(<[i64; 4]>::from).collect_vec();
    let mut random = Random::seed_from_u64(1);
    for round in 0..300 {
        let (term, values) = random_choice(&mut random, 5, &points);
        let (sort, bound) = (["Int", "Real"][round % 2], random.random_range(0..3));
        let (relation, holds): (_, fn(&i64, &i64) -> bool) =
            [("=", i64::eq as _), ("<", i64::lt as _), (">=", i64::ge as _)][round % 3];
        let mut script =
            format!("(declare-const i {sort}) (declare-const j {sort}) (assert ({relation} {term} {bound}))");
        for [p, q, i, j] in &points {
            let at = format!("(= p (= {p} 1)) (= q (= {q} 1)) (= (+ i 1) {}) (= (+ j 1) {})", i + 1, j + 1);
            script += &format!("(push) (assert (and {at})) (check-sat) (pop)");
        }
        let expected =
            values.iter().map(|value| if holds(value, &bound) { "sat" } else { "unsat" }).join(" ");
        assert_eq!(answers(&parse(&script).unwrap()), expected, "({relation} {term} {bound})");
    }
}

#[test]
fn a_choice_that_only_a_request_mentions_has_its_value() {
    let script = parse(
        "(assert (and p (= (ite p 3 4) 3))) (check-sat) (get-value ((ite p 3 4) (ite p (ite p 5 6) x)))",
    );
    assert_eq!(answers(&script.unwrap()), "sat (((ite p 3 4) 3)\n ((ite p (ite p 5 6) x) 5.0))");
}
