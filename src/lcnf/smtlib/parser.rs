//! Reads terms, with a stack of its own in place of recursion.
//!
//! A function from `define-fun` is expanded by reading its body again with the parameters bound, once
//! for each distinct list of arguments.

use rustc_hash::FxHashMap;

use super::globals::{Global, Globals};
use super::lexer::{Lexer, Parsed, Token};
use super::operators::{Builder, Misuse, Operator};
use super::terms::{Term, Value};
use crate::input::{Diagnostic, Source, Span, count, parse_number, unknown_name_hint};
use crate::lcnf::Formula;
use crate::lcnf::sum::Sum;

/// Functions that call each other can make a short script stand for an exponentially large term.
const EXPANSION_LIMIT: usize = 2_000_000;

pub struct Function<'a> {
    /// Each name, and whether it is Boolean.
    pub parameters: Vec<(&'a str, bool)>,
    pub body: usize,
}

/// A name from `let` or a parameter. Only the expansion that bound it sees it.
struct Local {
    value: Value,
    expansion_depth: usize,
}

/// A list that is still open. `values` is where its finished elements start on the value stack.
enum Frame {
    Operator { operator: Operator, values: usize, head: Span },
    Call { function: usize, values: usize, head: Span },
    Bindings { values: usize },
    LetBody { bound: usize },
    Expansion { call: (usize, Vec<Value>), resume: usize },
    Annotated,
}

pub struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub builder: Builder,
    pub globals: Globals<'a>,
    pub functions: Vec<Function<'a>>,
    redefines_operators: bool,
    locals: FxHashMap<&'a str, Local>,
    /// Each local binding in force, with the one that it hides.
    hidden: Vec<(&'a str, Option<Local>)>,
    /// The names of the `let` bindings whose values are on the value stack.
    unbound: Vec<&'a str>,
    /// The functions being expanded, outermost first.
    expanding: Vec<usize>,
    expansions: FxHashMap<(usize, Vec<Value>), Value>,
    frames: Vec<Frame>,
    values: Vec<Value>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source, formula: Formula) -> Self {
        Self {
            lexer: Lexer::new(source),
            builder: Builder::new(formula),
            globals: Globals::default(),
            functions: Vec::new(),
            redefines_operators: false,
            locals: FxHashMap::default(),
            hidden: Vec::new(),
            unbound: Vec::new(),
            expanding: Vec::new(),
            expansions: FxHashMap::default(),
            frames: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Reads a name that is about to be defined.
    pub fn new_name(&mut self) -> Parsed<&'a str> {
        let name = self.lexer.symbol()?;
        if self.globals.get(name).is_some() {
            return Err(self.lexer.error(format!("`{name}` is declared twice")));
        }
        self.redefines_operators |= Operator::named(name).is_some();
        Ok(name)
    }

    pub fn term(&mut self) -> Parsed<Value> {
        loop {
            let mut finished = match self.lexer.next() {
                Token::Open => self.open().map(|()| None)?,
                Token::Close => self.close()?,
                Token::Symbol(name) => Some(self.look_up(name)?),
                Token::Number(digits) => Some(self.number(digits)?),
                _ => return Err(self.lexer.expected("a term")),
            };
            while let Some(value) = finished.take() {
                match self.frames.last() {
                    None => return Ok(value),
                    // The commonest term of all needs no trip over the value stack.
                    Some(&Frame::Operator { operator: Operator::Not, values, .. })
                        if values == self.values.len()
                            && value.as_boolean().is_some()
                            && self.lexer.accept_close() =>
                    {
                        self.frames.pop();
                        finished = value.as_boolean().map(|term| Value::Boolean(!term));
                    }
                    Some(Frame::Operator { .. } | Frame::Call { .. }) => self.values.push(value),
                    Some(_) => finished = self.resume(value)?,
                }
            }
        }
    }

    fn number(&self, digits: &str) -> Parsed<Value> {
        let value = parse_number(digits).map_err(|message| self.lexer.error(message))?;
        Ok(Value::Number(Sum::constant(value)))
    }

    #[inline]
    fn look_up(&self, name: &'a str) -> Parsed<Value> {
        if let Some(local) =
            self.locals.get(name).filter(|local| local.expansion_depth == self.expanding.len())
        {
            return Ok(local.value.clone());
        }
        match self.globals.get(name) {
            Some(Global::Boolean(term)) => Ok(Value::Boolean(*term)),
            Some(Global::Number(sum)) => Ok(Value::Number(Sum::clone(sum))),
            Some(Global::Function(_)) => Err(self.lexer.error(format!("`{name}` needs arguments"))),
            None if name.eq_ignore_ascii_case("true") => Ok(Value::Boolean(Term::TRUE)),
            None if name.eq_ignore_ascii_case("false") => Ok(Value::Boolean(Term::FALSE)),
            // Not standard, but common.
            None if matches!(name.as_bytes(), [b'-', b'0'..=b'9', ..]) => self.number(name),
            None => Err(self.undeclared(name)),
        }
    }

    fn undeclared(&self, name: &str) -> Diagnostic {
        let help = unknown_name_hint(name, self.globals.names().iter().copied());
        self.lexer.error(format!("`{name}` is not declared")).with_optional_help(help)
    }

    fn open(&mut self) -> Parsed<()> {
        let (token, values, head) = (self.lexer.next(), self.values.len(), self.lexer.span());
        let frame = match token {
            Token::Symbol(name) => match Operator::named(name).filter(|_| !self.is_redefined(name)) {
                Some(operator) => Frame::Operator { operator, values, head },
                None => self.open_named(name)?,
            },
            Token::Open if self.lexer.symbol()? == "_" && self.lexer.symbol()? == "divisible" => {
                let Token::Number(digits) = self.lexer.next() else {
                    return Err(self.lexer.expected("a number"));
                };
                self.values.push(self.number(digits)?);
                self.lexer.close()?;
                Frame::Operator { operator: Operator::Divisible, values, head }
            }
            _ => return Err(self.lexer.expected("an operator")),
        };
        self.frames.push(frame);
        Ok(())
    }

    /// A logic has only the operators of its theories, and leaves the other names to the script.
    #[inline]
    fn is_redefined(&self, name: &'a str) -> bool {
        self.redefines_operators
            && matches!(self.globals.get(name), Some(&Global::Function(function)) if self.is_visible(function))
    }

    /// A body sees only the functions that were defined before it.
    fn is_visible(&self, function: usize) -> bool {
        self.expanding.last().is_none_or(|&caller| function < caller)
    }

    fn open_named(&mut self, name: &'a str) -> Parsed<Frame> {
        let (values, head) = (self.values.len(), self.lexer.span());
        match self.globals.get(name) {
            Some(&Global::Function(function)) if self.is_visible(function) => {
                return Ok(Frame::Call { function, values, head });
            }
            Some(Global::Function(_)) => {
                return Err(self.lexer.error(format!("`{name}` is not yet defined here")));
            }
            Some(_) => {
                return Err(self.lexer.error(format!("`{name}` takes no arguments")));
            }
            None => {}
        }
        match name.to_ascii_lowercase().as_str() {
            "let" => {
                self.lexer.open()?;
                self.lexer.open()?;
                self.unbound.push(self.lexer.symbol()?);
                Ok(Frame::Bindings { values })
            }
            "!" => Ok(Frame::Annotated),
            "forall" | "exists" => Err(self.lexer.unsupported("quantifiers")),
            "_" | "as" | "match" | "^" => Err(self.lexer.unsupported(&format!("`{name}`"))),
            lower_case => match Operator::named(lower_case) {
                Some(operator) => Ok(Frame::Operator { operator, values, head }),
                None => Err(self.undeclared(name)),
            },
        }
    }

    fn close(&mut self) -> Parsed<Option<Value>> {
        let source = self.lexer.source;
        match self.frames.pop() {
            Some(Frame::Operator { operator: Operator::Or, values, .. })
                if self.frames.is_empty()
                    && self.values[values..].iter().all(|value| value.as_boolean().is_some()) =>
            {
                let literals = self.values.drain(values..).filter_map(|value| value.as_boolean());
                Ok(Some(Value::Boolean(self.builder.terms.clause(literals))))
            }
            Some(Frame::Operator { operator, values, head }) => {
                self.builder.apply(operator, self.values.drain(values..)).map(Some).map_err(|misuse| {
                    match misuse {
                        Misuse::Takes(wanted) => {
                            source.invalid(head, format!("`{}` takes {wanted}", source.slice(head)))
                        }
                        Misuse::Arithmetic(error) => error.at(source, head),
                    }
                })
            }
            Some(Frame::Call { function, values, head }) => {
                let arguments = self.values.drain(values..).map(compact).collect();
                self.call(function, arguments).map_err(|message| source.invalid(head, message))
            }
            _ => Err(self.lexer.expected("a term")),
        }
    }

    fn call(&mut self, function: usize, arguments: Vec<Value>) -> Result<Option<Value>, String> {
        let parameters = self.functions[function].parameters.clone();
        let given = arguments.iter().map(|argument| matches!(argument, Value::Boolean(_)));
        if !given.eq(parameters.iter().map(|parameter| parameter.1)) {
            return Err(format!(
                "this function takes {} of the declared sorts",
                count(parameters.len(), "argument")
            ));
        }
        let call = (function, arguments);
        if let Some(value) = self.expansions.get(&call) {
            return Ok(Some(value.clone()));
        } else if self.expansions.len() >= EXPANSION_LIMIT {
            return Err(format!("functions are expanded more often than the limit of {EXPANSION_LIMIT}"));
        }
        self.expanding.push(function);
        for ((name, _), argument) in parameters.into_iter().zip(&call.1) {
            self.bind(name, argument.clone());
        }
        let resume = std::mem::replace(&mut self.lexer.position, self.functions[function].body);
        self.frames.push(Frame::Expansion { call, resume });
        Ok(None)
    }

    /// Hands a finished term to the innermost frame, and returns the frame's own value if it has one now.
    fn resume(&mut self, value: Value) -> Parsed<Option<Value>> {
        match self.frames.pop() {
            Some(Frame::Bindings { values }) => {
                self.values.push(compact(value));
                let frame = self.after_binding(values)?;
                self.frames.push(frame);
                return Ok(None);
            }
            Some(Frame::LetBody { bound }) => {
                self.lexer.close()?;
                self.unbind(bound);
            }
            Some(Frame::Expansion { call, resume }) => {
                self.lexer.close()?;
                self.lexer.position = resume;
                self.unbind(call.1.len());
                self.expanding.pop();
                let value = compact(value);
                self.expansions.insert(call, value.clone());
                return Ok(Some(value));
            }
            _ => self.attributes(&value)?,
        }
        Ok(Some(value))
    }

    /// The bindings of one `let` take effect together, after the last.
    fn after_binding(&mut self, values: usize) -> Parsed<Frame> {
        self.lexer.close()?;
        if self.lexer.another_list()? {
            self.unbound.push(self.lexer.symbol()?);
            return Ok(Frame::Bindings { values });
        }
        let bound = self.values.len() - values;
        let names = self.unbound.split_off(self.unbound.len() - bound);
        for (name, value) in names.into_iter().zip(self.values.split_off(values)) {
            self.bind(name, value);
        }
        Ok(Frame::LetBody { bound })
    }

    fn attributes(&mut self, value: &Value) -> Parsed<()> {
        loop {
            match self.lexer.next() {
                Token::Symbol(":named") if self.expanding.is_empty() => {
                    let name = self.new_name()?;
                    self.globals.define(name, compact(value.clone()).into());
                }
                Token::Open => self.lexer.skip_list()?,
                Token::Close => return Ok(()),
                Token::End | Token::Unclosed => return Err(self.lexer.expected("`)`")),
                _ => {}
            }
        }
    }

    fn bind(&mut self, name: &'a str, value: Value) {
        let local = Local { value, expansion_depth: self.expanding.len() };
        self.hidden.push((name, self.locals.insert(name, local)));
    }

    fn unbind(&mut self, bound: usize) {
        for (name, hidden) in self.hidden.drain(self.hidden.len() - bound..).rev() {
            match hidden {
                Some(local) => self.locals.insert(name, local),
                None => self.locals.remove(name),
            };
        }
    }
}

/// Merges repeated variables. A named sum is copied at each use, and would else double with each name.
pub fn compact(value: Value) -> Value {
    match value {
        Value::Number(sum) => Value::Number(sum.finish().into()),
        boolean => boolean,
    }
}
