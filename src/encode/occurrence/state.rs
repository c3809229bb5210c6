//! A state in terms of the formula's variables.

use super::builder::Value;
use crate::lcnf::Lit;
use crate::task::{Expression, FactLit, Task};

#[derive(Clone)]
pub struct SymbolicState {
    pub facts: Vec<Lit>,
    pub values: Vec<Value>,
}

impl SymbolicState {
    pub fn initial(task: &Task) -> Self {
        Self {
            facts: task.initial.facts.iter().map(|&holds| Lit::constant(holds)).collect(),
            values: task.initial.values.iter().cloned().map(Value::constant).collect(),
        }
    }

    pub fn literal(&self, literal: FactLit) -> Lit {
        self.facts[literal.fact().index()].with_sign(literal.is_positive())
    }

    pub fn set(&mut self, literal: FactLit, holds: Lit) {
        self.facts[literal.fact().index()] = holds.with_sign(literal.is_positive());
    }

    pub fn value(&self, expression: &Expression) -> Value {
        expression.substitute(|fluent| &self.values[fluent.index()])
    }
}
