//! The tables of names that the checks share.
//!
//! A check that fails reports why and returns `None`, and its caller goes on with the next item.
//! Nothing incomplete escapes, since a model is built only if no error was reported.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::model::*;
use super::report::Report;
use super::requirements::Requirements;
use super::types::Types;
use crate::input::Span;

pub type Table<'a, T> = IndexMap<&'a str, T, FxBuildHasher>;

pub struct DeclaredObject {
    pub types: Vec<TypeId>,
    pub span: Span,
}

pub struct Checker<'a> {
    pub report: Report<'a>,
    pub requirements: Requirements<'a>,
    pub types: Types,
    pub objects: Table<'a, DeclaredObject>,
    /// How many of the objects are the domain's constants.
    pub constants: usize,
    pub predicates: Table<'a, Symbol>,
    pub functions: Table<'a, Symbol>,
    /// Predicates of our own, numbered after the domain's.
    pub memos: Vec<Symbol>,
    /// For each function that was just used as an object, a new variable and the atom that binds it.
    pub lookups: Vec<(Variable, Atom)>,
}
