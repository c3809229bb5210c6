//! Reads an LCNF file. Each line is one statement, so that one run reports every faulty line.

use rustc_hash::FxHashSet;

use super::line::{Kind, Line, Parsed, lines};
use super::names::{Meaning, Names, is_keyword};
use super::{Document, Symbol, SymbolValue, VERSION};
use crate::input::{Diagnostics, Source, limits};
use crate::lcnf::{Direction, Formula, Lit, Objective, Sort};

pub fn read(source: &Source) -> Result<Document, Diagnostics> {
    let mut lines = lines(source);
    let missing =
        || source.invalid(source.span(0..0), format!("expected `lcnf {VERSION}`, but the file is empty"));
    lines.next().ok_or_else(missing)?.version("lcnf")?;
    let document = Document { formula: Formula::named(), symbols: Vec::new(), names: Names::default() };
    let mut reader = Reader { document, triggers: FxHashSet::default(), clause: Vec::new() };
    let errors: Vec<_> = lines.filter_map(|line| reader.statement(line).err()).take(limits::ERRORS).collect();
    if errors.is_empty() { Ok(reader.document) } else { Err(Diagnostics(errors)) }
}

struct Reader {
    document: Document,
    triggers: FxHashSet<Lit>,
    clause: Vec<Lit>,
}

impl Reader {
    fn statement(&mut self, mut line: Line) -> Parsed<()> {
        let line = &mut line;
        if line.kind == Kind::Name && line.rest().starts_with("=>") {
            self.trigger(line)?;
        } else if line.at_literal(&self.document.names) {
            return self.clause(line);
        } else if line.token == "[" {
            return self.label(line);
        } else if line.accept("bool") {
            self.declarations(line, None)?;
        } else if line.accept("real") {
            self.declarations(line, Some(Sort::Real))?;
        } else if line.accept("int") {
            self.declarations(line, Some(Sort::Integer))?;
        } else if line.accept("minimize") {
            self.objective(line, Direction::Minimize)?;
        } else if line.accept("maximize") {
            self.objective(line, Direction::Maximize)?;
        } else if line.accept("symbol") {
            self.symbol(line)?;
        } else {
            self.standing_constraint(line)?;
        }
        line.finish()
    }

    fn declarations(&mut self, line: &mut Line, sort: Option<Sort>) -> Parsed<()> {
        while line.kind != Kind::End {
            self.declare(line, sort)?;
            line.advance();
            line.accept(",");
        }
        Ok(())
    }

    /// Declares the current token, as a Boolean if it has no sort.
    fn declare(&mut self, line: &Line, sort: Option<Sort>) -> Parsed<()> {
        let Document { formula, names, .. } = &mut self.document;
        if line.kind != Kind::Name || is_keyword(line.token) {
            return Err(line.expected("a new name"));
        }
        let name = || line.token.to_owned();
        let meaning = match sort {
            Some(sort) => Meaning::Numeric(formula.new_numeric(sort, name)),
            None => Meaning::Boolean(formula.new_boolean(name)),
        };
        if names.insert(line.token, meaning) {
            Ok(())
        } else {
            Err(line.error(format!("`{}` is declared twice (letter case does not matter)", line.token)))
        }
    }

    fn trigger(&mut self, line: &mut Line) -> Parsed<()> {
        if self.document.names.get(line.token).is_none() || is_keyword(line.token) {
            self.declare(line, None)?;
        }
        let head = line.clone();
        let trigger = line.literal(&self.document.names)?;
        if !self.triggers.insert(trigger) {
            let help = "let it imply a second trigger instead, with a clause `~FIRST | SECOND`";
            return Err(head
                .error(format!("`{}` triggers a constraint already", head.token))
                .with_help(help));
        }
        line.expect("=>")?;
        self.attach(trigger, line)
    }

    /// A constraint on a line of its own always holds: it gets a trigger that is a unit clause.
    fn standing_constraint(&mut self, line: &mut Line) -> Parsed<()> {
        let Document { formula, names, .. } = &mut self.document;
        // Named after its rank among the variables, which no change of layout alters.
        let mut name = format!("always#{}", formula.boolean_count());
        while names.get(&name).is_some() {
            name.push('\'');
        }
        let trigger = formula.new_boolean(|| name.clone());
        names.insert(&name, Meaning::Boolean(trigger));
        formula.add_clause([trigger]);
        self.triggers.insert(trigger);
        self.attach(trigger, line)
    }

    fn attach(&mut self, trigger: Lit, line: &mut Line) -> Parsed<()> {
        let constraint = line.constraint(&self.document.names)?;
        match constraint.as_constant() {
            Some(holds) => self.document.formula.add_clause([!trigger, Lit::constant(holds)]),
            None => self.document.formula.set_trigger(trigger.var(), constraint),
        }
        Ok(())
    }

    fn clause(&mut self, line: &mut Line) -> Parsed<()> {
        self.clause.clear();
        loop {
            self.clause.push(line.literal(&self.document.names)?);
            if line.kind == Kind::End {
                self.document.formula.add_clause(self.clause.iter().copied());
                return Ok(());
            }
            line.expect("|")?;
        }
    }

    fn label(&mut self, line: &Line) -> Parsed<()> {
        let statement = line.rest().split(';').next().unwrap_or_default().trim_end();
        let label =
            statement.strip_suffix(']').ok_or_else(|| line.error("this label does not end with `]`"))?;
        self.document.formula.begin_group(|| label.to_owned());
        Ok(())
    }

    fn objective(&mut self, line: &mut Line, direction: Direction) -> Parsed<()> {
        if self.document.formula.objective.is_some() {
            return Err(line.error("the formula has an objective already"));
        }
        let expression = line.expression(&self.document.names)?;
        self.document.formula.objective = Some(Objective { direction, expression });
        Ok(())
    }

    fn symbol(&mut self, line: &mut Line) -> Parsed<()> {
        let (names, span) = (&self.document.names, line.span());
        if line.kind != Kind::Name {
            return Err(line.expected("the kind of symbol"));
        }
        let kind = line.advance().to_lowercase();
        let text = serde_json::from_str(line.token).map_err(|_| line.expected("a text in double quotes"))?;
        line.advance();
        let mut values = Vec::new();
        while line.kind != Kind::End {
            if !values.is_empty() {
                line.expect(",")?;
            }
            values.push(match line.at_literal(names) {
                true => SymbolValue::Literal(line.literal(names)?),
                false => SymbolValue::Number(line.expression(names)?),
            });
        }
        self.document.symbols.push((Symbol { kind, text, values }, span));
        Ok(())
    }
}
