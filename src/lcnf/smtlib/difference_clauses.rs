//! A direct reader for scripts that are plain clauses of `(<= (- x y) c)`, as temporal problems are.
//!
//! Most large ones take less time to solve than to read, and this needs no graph of terms. It gives
//! up on anything else, mistakes included, and leaves that to the general reader.

use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token};
use super::operators::Operator;
use crate::input::{Source, parse_number};
use crate::lcnf::{Formula, Lit, NumVar, Sort};
use crate::num::{Constraint, Linear, Rational};

/// The script's formula, with named numeric variables, if it has this form and one `check-sat`.
pub fn read_difference_clauses(source: &Source) -> Option<Formula> {
    let mut reader =
        Reader { lexer: Lexer::new(source), formula: Formula::named(), points: FxHashMap::default() };
    let mut clause = Vec::new();
    loop {
        match reader.head()? {
            "assert" => reader.assert(&mut clause)?,
            "declare-const" => reader.declare(false)?,
            "declare-fun" => reader.declare(true)?,
            "set-logic" => reader.symbol().filter(|logic| matches!(*logic, "QF_IDL" | "QF_RDL")).map(drop)?,
            "set-info" => {
                reader.lexer.skip_list().ok()?;
                continue;
            }
            "check-sat" => break,
            _ => return None,
        }
        reader.expect(Token::Close)?;
    }
    reader.expect(Token::Close)?;
    while reader.lexer.peek() != Token::End {
        reader.head().filter(|command| matches!(*command, "get-model" | "exit"))?;
        reader.expect(Token::Close)?;
    }
    Some(reader.formula)
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    formula: Formula,
    points: FxHashMap<&'a str, NumVar>,
}

impl<'a> Reader<'a> {
    fn declare(&mut self, with_parameters: bool) -> Option<()> {
        let name = self.symbol()?;
        let spelt = self.lexer.since(self.lexer.start);
        if with_parameters {
            self.expect(Token::Open)?;
            self.expect(Token::Close)?;
        }
        let sort = match self.symbol()? {
            "Int" => Sort::Integer,
            "Real" => Sort::Real,
            _ => return None,
        };
        let point = self.formula.new_numeric(sort, || spelt.to_owned());
        self.points.insert(name, point).is_none().then_some(())
    }

    fn assert(&mut self, clause: &mut Vec<Lit>) -> Option<()> {
        match self.head()? {
            "or" => {
                while self.lexer.another_list().ok()? {
                    let relation = self.symbol()?;
                    clause.push(self.atom(relation)?);
                }
            }
            relation => clause.push(self.atom(relation)?),
        }
        self.formula.add_clause(clause.drain(..));
        Some(())
    }

    /// Reads `(- x y) c)`.
    fn atom(&mut self, relation: &str) -> Option<Lit> {
        let Operator::Compare(relation, reversed) = Operator::named(relation)? else { return None };
        self.head().filter(|&operator| operator == "-")?;
        let (x, y) = (self.point()?, self.point()?);
        self.expect(Token::Close)?;
        let bound = self.constant()?;
        self.expect(Token::Close)?;
        let (x, y, constant) = if reversed { (y, x, bound) } else { (x, y, -bound) };
        let expression = Linear::new(vec![(x, Rational::ONE), (y, Rational::MINUS_ONE)], constant);
        Some(self.formula.new_trigger(Constraint { expression, relation }, String::new))
    }

    /// Reads `c` or `(- c)`.
    fn constant(&mut self) -> Option<Rational> {
        match self.lexer.next() {
            Token::Number(digits) => parse_number(digits).ok(),
            Token::Open => match [self.lexer.next(), self.lexer.next(), self.lexer.next()] {
                [Token::Symbol("-"), Token::Number(digits), Token::Close] => {
                    Some(-parse_number(digits).ok()?)
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn point(&mut self) -> Option<NumVar> {
        let name = self.symbol()?;
        self.points.get(name).copied()
    }

    /// Reads `(` and a symbol.
    fn head(&mut self) -> Option<&'a str> {
        self.expect(Token::Open)?;
        self.symbol()
    }

    #[inline]
    fn symbol(&mut self) -> Option<&'a str> {
        if let Token::Symbol(name) = self.lexer.next() { Some(name) } else { None }
    }

    #[inline]
    fn expect(&mut self, token: Token) -> Option<()> {
        (self.lexer.next() == token).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    const SCRIPT: &str = "(set-info :status sat) (set-logic QF_RDL) (declare-fun a () Real) ; two points
        (declare-const |b c| Real) (assert (< (- a |b c|) 2.5))
        (assert (or (>= (- a |b c|) (- 3)) (> (- |b c| a) 0) (<= (- |b c| a) (- 7)))) (check-sat) (exit)";

    fn clauses(formula: &Formula) -> Vec<Vec<Constraint<NumVar>>> {
        let constraint = |literal: &Lit| {
            formula.triggers().iter().find(|entry| entry.0.positive() == *literal).unwrap().1.clone()
        };
        formula.clauses().map(|clause| clause.iter().map(constraint).collect()).collect_vec()
    }

    #[test]
    fn it_reads_what_the_general_reader_does() {
        let source = Source::new("script", SCRIPT).unwrap();
        let general = super::super::read(&source, Formula::default()).unwrap().formula;
        assert_eq!(clauses(&read_difference_clauses(&source).unwrap()), clauses(&general));
    }

    #[test]
    fn it_gives_up_on_anything_else() {
        for (part, changed) in [
            ("(exit)", "(assert false)"),
            ("(check-sat)", ""),
            ("(or", "(and"),
            ("(< (- a", "(= (- a"),
            ("(< (- a", "(< (+ a"),
            ("(< (- a", "(< (- z"),
            ("2.5)", "2.5 3)"),
            ("(- 3)", "(- 3 1)"),
            ("; two points", "(declare-const a Int)"),
        ] {
            let source = Source::new("script", SCRIPT.replace(part, changed)).unwrap();
            assert!(read_difference_clauses(&source).is_none(), "{changed}");
        }
    }
}
