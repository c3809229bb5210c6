//! The symbol table of a plan's formula, as an LCNF file stores it.
//!
//! It holds the task itself, so that a decoded plan can be tidied and validated like any other, and it
//! refers to actions by name, so that a release that grounds or encodes differently can still read it.

use clap::ValueEnum;

use crate::encode::SymbolTable;
use crate::lcnf::text::{Symbol, SymbolValue};
use crate::num::Linear;
use crate::pddl::Model;
use crate::task::{Semantics, Task};

/// `semantics` is `None` if the steps are just a sequence of actions, to be regrouped.
pub fn store(model: &Model, task: &Task, semantics: Option<Semantics>, table: &SymbolTable) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    let mut add = |kind: &str, text: &str, values| {
        symbols.push(Symbol { kind: kind.into(), text: text.into(), values })
    };
    if let Some(name) = semantics.and_then(|semantics| semantics.to_possible_value()) {
        add("semantics", name.get_name(), Vec::new());
    }
    for &(fluent, variable) in &table.chosen {
        add(
            "float",
            &task.fluents[fluent.index()].name,
            vec![SymbolValue::Number(Linear::variable(variable))],
        );
    }
    for (index, step) in table.steps.iter().enumerate() {
        add("step", &(index + 1).to_string(), Vec::new());
        for symbol in step {
            let numbers = symbol.count.iter().chain(&symbol.arguments).cloned().map(SymbolValue::Number);
            let values = std::iter::once(SymbolValue::Literal(symbol.runs)).chain(numbers).collect();
            add(
                if symbol.count.is_some() { "repeat" } else { "action" },
                &task.action_name(symbol.action),
                values,
            );
        }
    }
    for (kind, source) in ["domain", "problem"].into_iter().zip(&model.sources) {
        source.text().lines().for_each(|line| add(kind, line, Vec::new()));
    }
    symbols
}
