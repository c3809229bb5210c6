use super::solution::{self, Claim};
use super::*;
use crate::input::{Severity, Source};
use crate::lcnf::Formula;
use crate::lcnf::{Model, Optimum, Sort};
use crate::num::Rational;

fn source(text: &str) -> Source {
    Source::new("test.lcnf", text).unwrap()
}

fn written(formula: &Formula, symbols: &[Symbol]) -> String {
    let mut bytes = Vec::new();
    write(formula, symbols, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn rewritten(text: &str) -> String {
    let document = read(&source(text)).unwrap();
    let symbols: Vec<_> = document.symbols.into_iter().map(|(symbol, _)| symbol).collect();
    written(&document.formula, &symbols)
}

#[test]
fn every_statement_survives_a_round_trip() {
    let by_hand = r#"; a comment first
        LCNF 1
        real x, fuel(truck,a-b)@2
        int n
        bool Go stay
        enough => FUEL(truck,a-b)@2 >= 7 + x / 2   ; and one after
        odd => -(2 * (n - -1)) * 1/3 > x - x + 1e1
        never => 1 < 0
        0 <= x
        [goal]
        go | ~enough
        false
        maximize x - 2*n + 3
        symbol action "(go \"far\"; now)" ~stay, 2*n + 1
    "#;
    let canonical = r#"lcnf 1

real x fuel(truck,a-b)@2
int n
bool Go stay
enough => fuel(truck,a-b)@2 >= 0.5*x + 7
odd => 2/3*n < -32/3
bool never
always#6 => x >= 0
~never
always#6

[goal]
Go | ~enough
false

maximize x - 2*n + 3

; The symbol table, which only the decoder reads.
symbol action "(go \"far\"; now)" ~stay, 2*n + 1
"#;
    assert_eq!(rewritten(by_hand), canonical);
    assert_eq!(rewritten(canonical), canonical);
}

#[test]
fn any_names_are_written_as_valid_and_distinct_ones() {
    let mut formula = Formula::named();
    formula.new_numeric(Sort::Real, || "(real x)".into());
    for name in ["(at crème b)@3", "(done)@0", "a", "A", "a#2", "7 up", "true", "x<=3; (", ""] {
        formula.new_boolean(|| name.into());
    }
    let text = written(&formula, &[]);
    assert_eq!(
        text,
        "lcnf 1\n\nreal _real(x)\nbool at(crème,b)@3 done@0 a A#2 a#2#2 b7_up _true x__3___ b\n"
    );
    assert_eq!(rewritten(&text), text);
}

#[test]
fn each_faulty_line_is_reported_with_its_cause() {
    let deep = format!("{}x{} < 1", "(".repeat(5000), ")".repeat(5000));
    let faults = [
        ("a | bb", "`bb` is not declared"),
        ("a x", "expected `|`"),
        ("a | x", "is a number"),
        ("-a | t", "negate it with `~`"),
        ("t => x < 2", "triggers a constraint already"),
        ("true => x < 2", "expected a new name"),
        ("bool X", "declared twice"),
        ("x * x < 1", "not linear"),
        ("x / (1 - 1) < 1", "divides by zero"),
        ("x-1 < 1", "put a space"),
        ("x < 1,5", "decimal comma"),
        ("x < −1", "typographic minus"),
        ("x < 1 < 2", "the end of the line"),
        ("[goal", "does not end"),
        ("symbol action \"open\\", "double quotes"),
        (&deep, "nest deeper"),
    ];
    let lines: Vec<_> = faults.iter().map(|fault| fault.0).collect();
    let text = format!("lcnf 1\nbool a\nreal x\nt => x < 1\n{}", lines.join("\n"));
    let reader = std::thread::Builder::new().stack_size(crate::input::limits::STACK_BYTES);
    let errors = reader.spawn(move || read(&source(&text)).unwrap_err()).unwrap().join().unwrap();
    assert_eq!(errors.iter().count(), faults.len());
    for (index, (error, (_, cause))) in errors.iter().zip(faults).enumerate() {
        assert_eq!(error.location.as_ref().unwrap().line, 5 + index);
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_later_version_is_unsupported_rather_than_misread() {
    assert_eq!(read(&source("lcnf 2\nbool a")).unwrap_err().severity(), Severity::Unsupported);
    assert_eq!(read(&source("bool a")).unwrap_err().severity(), Severity::Invalid);
}

const FORMULA: &str = "lcnf 1\nreal objective\nlow => objective > -1/3\nlow\nminimize objective\n";
const SOLUTION: &str = "sat\nsolution 1\nformula d3b5b3547850a5cd\nobjective -0.25 approaches -1/3\n\
    objective = -0.25\nlow = true\n";

fn claim(formula: &str, solution: &str) -> Result<Claim, String> {
    let file = source(formula);
    solution::read(&source(solution), &file, &read(&file).unwrap()).map_err(|error| error.message)
}

#[test]
fn a_solution_is_read_as_it_was_written_whatever_the_layout_of_the_formula() {
    let model = Model { booleans: vec![true, true], numerics: vec![Rational::fraction(-1, 4)] };
    let optimum = Optimum::Approached(Rational::fraction(-1, 3));
    let (file, mut bytes) = (source(FORMULA), b"sat\n".to_vec());
    solution::write(&file, &read(&file).unwrap().formula, Some(&model), Some(&optimum), &mut bytes).unwrap();
    assert_eq!(String::from_utf8(bytes).unwrap(), SOLUTION);
    let restyled = FORMULA.to_uppercase().replace('\n', "  ; note\r\n\r\n");
    let Ok(Claim::Satisfiable(read_model, read_optimum)) = claim(&restyled, SOLUTION) else { panic!() };
    assert_eq!((read_model, read_optimum), (model, Some(optimum)));
}

#[test]
fn only_a_whole_and_true_solution_of_the_same_formula_is_accepted() {
    assert!(claim(&FORMULA.replace("1/3", "1/2"), SOLUTION).unwrap_err().contains("another formula"));
    for (from, to, cause) in [
        ("= -0.25", "= -5", "does not satisfy"),
        ("low = true\n", "", "without a value"),
        ("low = true\n", "low = true\nlow = false", "a value already"),
        ("low = true", "low = 1", "`true` or `false`"),
        ("solution 1", "solution 2", "version 2"),
    ] {
        assert!(claim(FORMULA, &SOLUTION.replace(from, to)).unwrap_err().contains(cause), "{cause}");
    }
}
