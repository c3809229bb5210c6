//! The commands of a script.
//!
//! `push`, `pop` and `check-sat` cut the assertions into segments. One that every query sees becomes
//! plain clauses; any other is guarded by a literal, which the queries that see it assume.

use indexmap::IndexMap;

use super::globals::Global;
use super::lexer::{Parsed, Token};
use super::operators::Builder;
use super::parser::{Function, Parser, compact};
use super::script::{Query, Request, Script, Segment};
use super::terms::{Term, Value};
use super::tseitin::Tseitin;
use crate::input::Source;
use crate::lcnf::sum::Sum;
use crate::lcnf::{Direction, Formula, Lit, Objective, Sort};

/// What `pop` goes back to. `(push n)` opens `n` levels at once.
struct Level {
    copies: usize,
    segments: usize,
    names: usize,
    objective: Option<(Objective, String)>,
}

struct Reader<'a> {
    parser: Parser<'a>,
    constants: Vec<(String, Value)>,
    assertions: Vec<Term>,
    /// The finished segments in scope, and the last one to be finished.
    scope: Vec<Segment>,
    previous: Segment,
    levels: Vec<Level>,
    objective: Option<(Objective, String)>,
    queries: Vec<Query>,
    /// `:global-declarations`: names outlive the level that they were declared in.
    keeps_declarations: bool,
}

/// Reads a script into `formula`, which must be empty.
pub fn read(source: &Source, formula: Formula) -> Parsed<Script> {
    let mut reader = Reader {
        parser: Parser::new(source, formula),
        constants: Vec::new(),
        assertions: Vec::new(),
        scope: Vec::new(),
        previous: Segment::default(),
        levels: Vec::new(),
        objective: None,
        queries: Vec::new(),
        keeps_declarations: false,
    };
    while reader.command()? {}
    if reader.queries.is_empty() {
        reader.check();
    }
    Ok(reader.into_script())
}

impl<'a> Reader<'a> {
    /// Says whether more commands may follow.
    fn command(&mut self) -> Parsed<bool> {
        match self.parser.lexer.next() {
            Token::End => return Ok(false),
            Token::Open => {}
            _ => return Err(self.parser.lexer.expected("`(` and a command")),
        }
        let name = self.parser.lexer.symbol()?;
        let lower_case = (name != "assert").then(|| name.to_ascii_lowercase());
        match lower_case.as_deref().unwrap_or(name) {
            "assert" => self.assert()?,
            "declare-const" => self.declare(false)?,
            "declare-fun" => self.declare(true)?,
            "define-const" => self.define(false)?,
            "define-fun" => self.define(true)?,
            "minimize" => self.optimize(Direction::Minimize)?,
            "maximize" => self.optimize(Direction::Maximize)?,
            "push" => self.push()?,
            "pop" => self.pop()?,
            "check-sat" => self.check(),
            "check-sat-assuming" => self.check_assuming()?,
            "get-model" => self.request(Request::Model),
            "get-objectives" => self.request(Request::Objectives),
            "get-value" => self.get_value()?,
            "get-unsat-core"
            | "get-unsat-assumptions"
            | "get-proof"
            | "get-assignment"
            | "get-assertions" => {
                self.request(Request::Unsupported);
            }
            "set-option" if self.parser.lexer.peek() == Token::Symbol(":global-declarations") => {
                self.parser.lexer.next();
                self.keeps_declarations = self.parser.lexer.symbol()?.eq_ignore_ascii_case("true");
            }
            "reset-assertions" => self.reset(self.keeps_declarations),
            "reset" => {
                self.reset(false);
                self.keeps_declarations = false;
            }
            "set-logic" | "set-info" | "set-option" | "get-info" | "get-option" | "echo" => {
                return self.parser.lexer.skip_list().map(|()| true);
            }
            "exit" => return Ok(false),
            "declare-sort" | "define-sort" | "declare-datatype" | "declare-datatypes" | "define-fun-rec"
            | "define-funs-rec" | "assert-soft" => {
                return Err(self.parser.lexer.unsupported(&format!("`{name}`")));
            }
            "define" => {
                let help = "this looks like PDDL; plan with `mplan DOMAIN PROBLEM`";
                return Err(self.parser.lexer.expected("an SMT-LIB command").with_help(help));
            }
            _ => return Err(self.parser.lexer.expected("an SMT-LIB command")),
        }
        self.parser.lexer.close().map(|()| true)
    }

    fn assert(&mut self) -> Parsed<()> {
        let Value::Boolean(term) = self.parser.term()? else {
            return Err(self.parser.lexer.error("only a Boolean term can be asserted"));
        };
        self.assertions.push(term);
        Ok(())
    }

    /// `None` stands for `Bool`.
    fn sort(&mut self) -> Parsed<Option<Sort>> {
        let lexer = &mut self.parser.lexer;
        match lexer.next() {
            Token::Symbol(name) if name.eq_ignore_ascii_case("Bool") => Ok(None),
            Token::Symbol(name) if name.eq_ignore_ascii_case("Real") => Ok(Some(Sort::Real)),
            Token::Symbol(name) if name.eq_ignore_ascii_case("Int") => Ok(Some(Sort::Integer)),
            Token::Open | Token::Symbol("String") => {
                Err(lexer.unsupported("sorts other than Bool, Real and Int"))
            }
            _ => Err(lexer.expected("`Bool`, `Real` or `Int`")),
        }
    }

    fn declare(&mut self, with_parameters: bool) -> Parsed<()> {
        let name = self.parser.new_name()?;
        let spelt = self.parser.lexer.since(self.parser.lexer.start);
        if with_parameters {
            self.parser.lexer.open()?;
            if self.parser.lexer.next() != Token::Close {
                return Err(self.parser.lexer.unsupported("uninterpreted functions"));
            }
        }
        let sort = self.sort()?;
        let Builder { formula, terms, .. } = &mut self.parser.builder;
        let value = match sort {
            Some(sort) => Value::Number(Sum::variable(formula.new_numeric(sort, || name.to_owned()))),
            None => Value::Boolean(terms.variable(formula.new_boolean(|| name.to_owned()))),
        };
        self.constants.push((spelt.to_owned(), value.clone()));
        self.parser.globals.define(name, value.into());
        Ok(())
    }

    fn define(&mut self, with_parameters: bool) -> Parsed<()> {
        let name = self.parser.new_name()?;
        let mut parameters = Vec::new();
        if with_parameters {
            self.parser.lexer.open()?;
            while self.parser.lexer.another_list()? {
                parameters.push((self.parser.lexer.symbol()?, self.sort()?.is_none()));
                self.parser.lexer.close()?;
            }
        }
        let boolean = self.sort()?.is_none();
        let parser = &mut self.parser;
        let global = if parameters.is_empty() {
            let value = compact(parser.term()?);
            if matches!(value, Value::Boolean(_)) != boolean {
                return Err(parser.lexer.error(format!("the body of `{name}` is not of the declared sort")));
            }
            value.into()
        } else {
            parser.functions.push(Function { parameters, body: parser.lexer.position });
            if parser.lexer.next() == Token::Open {
                parser.lexer.skip_list()?;
            }
            Global::Function(parser.functions.len() - 1)
        };
        parser.globals.define(name, global);
        Ok(())
    }

    /// A term, and how the script spells it.
    fn spelt_term(&mut self) -> Parsed<(String, Value)> {
        let start = self.parser.lexer.position;
        let value = self.parser.term()?;
        if let Value::Number(sum) = &value {
            self.parser.builder.define_choices(&sum.clone().finish());
        }
        Ok((self.parser.lexer.since(start).to_owned(), value))
    }

    fn optimize(&mut self, direction: Direction) -> Parsed<()> {
        if self.objective.is_some() {
            return Err(self.parser.lexer.unsupported("more than one objective"));
        }
        let (text, Value::Number(sum)) = self.spelt_term()? else {
            return Err(self.parser.lexer.error("an objective must be a number"));
        };
        self.objective = Some((Objective { direction, expression: sum.finish() }, text));
        Ok(())
    }

    fn finish_segment(&mut self) {
        let assertions = self.previous.assertions.end..self.assertions.len();
        let constants = self.previous.constants.end..self.constants.len();
        if !assertions.is_empty() || !constants.is_empty() {
            self.previous = Segment { assertions, constants };
            self.scope.push(self.previous.clone());
        }
    }

    fn level_count(&mut self) -> Parsed<usize> {
        let lexer = &mut self.parser.lexer;
        let Token::Number(digits) = lexer.peek() else { return Ok(1) };
        lexer.next();
        digits.parse().map_err(|_| lexer.expected("a number of levels"))
    }

    fn open_levels(&mut self, copies: usize) {
        self.finish_segment();
        let (segments, names) = (self.scope.len(), self.parser.globals.names().len());
        self.levels.push(Level { copies, segments, names, objective: self.objective.clone() });
    }

    fn push(&mut self) -> Parsed<()> {
        self.level_count().map(|copies| self.open_levels(copies))
    }

    fn pop(&mut self) -> Parsed<()> {
        self.level_count().and_then(|count| self.close_levels(count))
    }

    fn close_levels(&mut self, mut count: usize) -> Parsed<()> {
        self.finish_segment();
        while count > 0 {
            let level =
                self.levels.pop().ok_or_else(|| self.parser.lexer.error("this pops more than was pushed"))?;
            self.forget_after(level.segments, level.names, self.keeps_declarations);
            self.objective = level.objective;
            if level.copies > count {
                self.open_levels(level.copies - count);
            }
            count = count.saturating_sub(level.copies);
        }
        Ok(())
    }

    /// Takes back all but the first few segments and names.
    fn forget_after(&mut self, segments: usize, names: usize, keeps_declarations: bool) {
        let later = self.scope.split_off(segments.min(self.scope.len()));
        if keeps_declarations {
            let declaring = later.into_iter().filter(|segment| !segment.constants.is_empty());
            self.scope.extend(declaring.map(|segment| Segment { assertions: 0..0, ..segment }));
        } else {
            self.parser.globals.truncate(names);
        }
    }

    fn reset(&mut self, keeps_declarations: bool) {
        self.finish_segment();
        self.forget_after(0, 0, keeps_declarations);
        (self.levels, self.objective) = (Vec::new(), None);
    }

    fn check(&mut self) {
        self.finish_segment();
        let (objective, text) = self.objective.clone().unzip();
        self.queries.push(Query {
            assumptions: Vec::new(),
            objective,
            objective_text: text.unwrap_or_default(),
            scope: self.scope.clone(),
            requests: Vec::new(),
        });
    }

    fn check_assuming(&mut self) -> Parsed<()> {
        self.open_levels(1);
        self.parser.lexer.open()?;
        while self.parser.lexer.peek() != Token::Close {
            self.assert()?;
        }
        self.parser.lexer.close()?;
        self.check();
        self.close_levels(1)
    }

    fn get_value(&mut self) -> Parsed<()> {
        let mut terms = Vec::new();
        self.parser.lexer.open()?;
        while self.parser.lexer.peek() != Token::Close {
            terms.push(self.spelt_term()?);
        }
        self.request(Request::Values(terms));
        self.parser.lexer.close()
    }

    fn request(&mut self, request: Request) {
        if let Some(query) = self.queries.last_mut() {
            query.requests.push(request);
        }
    }

    fn into_script(self) -> Script {
        let Self { parser, constants, assertions, mut queries, .. } = self;
        let Builder { mut formula, terms, definitions, .. } = parser.builder;
        let mut seen_by = IndexMap::<Segment, Vec<usize>>::new();
        for (index, query) in queries.iter().enumerate() {
            for segment in query.scope.iter() {
                seen_by.entry(segment.clone()).or_default().push(index);
            }
        }
        let mut guarded = Vec::new();
        for (segment, seers) in seen_by {
            let mut guard = Lit::TRUE;
            if seers.len() < queries.len() {
                guard = formula.new_boolean(|| "scope".to_owned());
                for index in seers.into_iter() {
                    queries[index].assumptions.push(guard);
                }
            }
            guarded.push((guard, &assertions[segment.assertions]));
        }
        guarded.push((Lit::TRUE, &definitions));
        let mut tseitin = Tseitin::new(&terms, assertions.iter().chain(&definitions).copied(), &mut formula);
        for (guard, roots) in guarded {
            for &root in roots.iter() {
                tseitin.require(guard, root);
            }
        }
        Script { formula, constants, queries, terms, assertions }
    }
}
