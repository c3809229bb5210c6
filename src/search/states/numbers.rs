//! The values of fluents as machine integers.
//!
//! Each fluent has a denominator, and its *code* is its value times that. Where no denominator fits all
//! values, as under repeated halving, a search either rounds, and then proves nothing, or uses exact
//! arithmetic, in which a code is a position in a table of rationals. Terms that are not linear, and the fluents that
//! get their values from them, are always in that table, since rounding a product would soon make nonsense of it.

use std::cmp::Ordering;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::heuristic::narrowed;
use crate::index::index_type;
use crate::num::{Rational, Relation};
use crate::task::{Expression, FluentId, Rows, Task};

pub type Code = i64;
index_type!(FormId);

/// Karp and Miller's ω: the code of a resource that can be made as good as anyone could ask.
pub const OMEGA: Code = Code::MAX;
/// With these bounds on codes and coefficients, a sum of fewer than `1 << 16` products fits 128 bits.
const LARGEST_CODE: i128 = 1 << 62;
const LARGEST_COEFFICIENT: i64 = 1 << 48;
const MOST_TERMS: usize = 1 << 16;
/// It leaves a billion for the whole part of a value.
const LARGEST_DENOMINATOR: i64 = 1 << 32;

fn lcm(one: &Rational, other: &Rational) -> Rational {
    if other.is_one() { one.clone() } else { one / &one.gcd(other) * other }
}

/// Linear expressions over codes.
pub struct Forms {
    /// By fluent.
    pub denominators: Vec<i64>,
    /// By fluent and by form: whether it is, or reads, one that is always in the table.
    pub is_nonlinear: Vec<bool>,
    reads_nonlinear: Vec<bool>,
    expressions: IndexSet<Expression, FxBuildHasher>,
    /// By form: its value is the sum of its terms and its constant, over its divisor.
    terms: Rows<(u32, i64)>,
    constants_and_divisors: Vec<(i64, i64)>,
    /// Whether all of them, and the initial values, fit machine integers.
    pub fit: bool,
}

impl Forms {
    pub fn new(task: &Task) -> Self {
        let small = |number: &Rational| number.to_i64().filter(|&number| number <= LARGEST_DENOMINATOR);
        let first = task.initial.values.iter().map(|value| small(&value.denominator()).unwrap_or(1));
        let (expressions, terms, constants_and_divisors) = Default::default();
        let mut forms = Self {
            denominators: first.collect(),
            is_nonlinear: task.nonlinear_fluents(),
            reads_nonlinear: Vec::new(),
            expressions,
            terms,
            constants_and_divisors,
            fit: true,
        };
        // Denominators only grow, and each at most 32 times; a long chain of fluents is left to rounding.
        for _ in 0..32 {
            let mut has_grown = false;
            for update in task.actions.iter().flat_map(|action| action.updates()) {
                let own = forms.denominators[update.fluent.index()];
                let needed = small(&lcm(&own.into(), &forms.divisor_of(&update.value))).unwrap_or(own);
                has_grown |=
                    std::mem::replace(&mut forms.denominators[update.fluent.index()], needed) != needed;
            }
            if !has_grown {
                break;
            }
        }
        forms.fit = (0..)
            .map(FluentId)
            .zip(&task.initial.values)
            .all(|(fluent, value)| forms.is_nonlinear[fluent.index()] || forms.code(fluent, value).is_some());
        forms
    }

    /// The code of a value, if it has one.
    fn code(&self, fluent: FluentId, value: &Rational) -> Option<Code> {
        let code = (value * &self.denominators[fluent.index()].into()).to_i64();
        code.filter(|&code| i128::from(code).abs() < LARGEST_CODE)
    }

    fn per_code(&self, (fluent, coefficient): &(FluentId, Rational)) -> Rational {
        coefficient / &self.denominators[fluent.index()].into()
    }

    fn divisor_of(&self, expression: &Expression) -> Rational {
        let denominators = expression.terms().iter().map(|term| self.per_code(term).denominator());
        denominators.fold(expression.constant.denominator(), |all, next| lcm(&all, &next))
    }

    pub fn add(&mut self, expression: &Expression) -> FormId {
        if let Some(known) = self.expressions.get_index_of(expression) {
            return FormId::at(known);
        }
        let (divisor, mut fit) = (self.divisor_of(expression), expression.terms().len() < MOST_TERMS);
        let mut whole = |number: &Rational, largest: i64| {
            let whole = (number * &divisor).to_i64().filter(|whole| whole.abs() < largest);
            fit &= whole.is_some();
            whole.unwrap_or(1)
        };
        let terms: Vec<_> = expression
            .terms()
            .iter()
            .map(|term| (term.0.0, whole(&self.per_code(term), LARGEST_COEFFICIENT)))
            .collect();
        self.constants_and_divisors
            .push((whole(&expression.constant, i64::MAX), whole(&Rational::ONE, i64::MAX)));
        self.fit &= fit;
        self.reads_nonlinear.push(expression.variables().any(|fluent| self.is_nonlinear[fluent.index()]));
        self.expressions.insert(expression.clone());
        FormId(self.terms.push(terms))
    }

    /// A form for the code of `fluent` that has the value of `expression`.
    pub fn add_amount(&mut self, fluent: FluentId, expression: &Expression) -> FormId {
        match self.denominators[fluent.index()] {
            1 => self.add(expression),
            denominator => self.add(&expression.scaled(&denominator.into())),
        }
    }

    #[inline]
    pub fn numerator(&self, form: FormId, codes: &[Code]) -> i128 {
        let products = self
            .terms
            .row(form)
            .iter()
            .map(|&(fluent, factor)| i128::from(factor) * i128::from(codes[fluent as usize]));
        products.fold(self.constants_and_divisors[form.index()].0.into(), |sum, product| sum + product)
    }

    #[inline]
    pub fn divisor(&self, form: FormId) -> i64 {
        self.constants_and_divisors[form.index()].1
    }
}

/// The arithmetic of one search.
pub struct Numbers<'f> {
    pub forms: &'f Forms,
    /// Whether all fluents are in the table, and whether any is.
    is_exact: bool,
    uses_table: bool,
    table: IndexSet<Rational, FxBuildHasher>,
    table_bytes: usize,
    /// Some code may be [`OMEGA`].
    pub has_omega: bool,
    /// A value was rounded, or was too large to keep.
    pub has_rounded: bool,
    /// The work of exact arithmetic.
    pub ticks: u64,
}

impl<'f> Numbers<'f> {
    pub fn new(forms: &'f Forms, is_exact: bool) -> Self {
        let is_exact = is_exact || !forms.fit;
        let uses_table = is_exact || forms.is_nonlinear.contains(&true);
        Self {
            forms,
            is_exact,
            uses_table,
            table: IndexSet::default(),
            table_bytes: 0,
            has_omega: false,
            has_rounded: false,
            ticks: 0,
        }
    }

    #[inline]
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    #[inline]
    pub fn is_in_table(&self, fluent: FluentId) -> bool {
        self.uses_table && (self.is_exact || self.forms.is_nonlinear[fluent.index()])
    }

    /// Whether the code of each linear fluent is just a scaled value.
    #[inline]
    pub fn is_plain(&self) -> bool {
        !self.has_omega && !self.is_exact()
    }

    pub fn bytes(&self) -> usize {
        self.table_bytes
    }

    fn intern(&mut self, value: Rational) -> Code {
        let words = value.words();
        let (code, is_new) = self.table.insert_full(value);
        self.table_bytes += usize::from(is_new) * (40 + 16 * words);
        self.ticks += 4 + (words * words.min(64)) as u64;
        code as Code
    }

    pub fn code(&mut self, fluent: FluentId, value: &Rational) -> Code {
        if self.is_in_table(fluent) {
            return self.intern(value.clone());
        }
        self.forms.code(fluent, value).unwrap_or_else(|| {
            self.has_rounded = true;
            let nearly = value.to_f64() * self.forms.denominators[fluent.index()] as f64;
            nearly.clamp(-LARGEST_CODE as f64, LARGEST_CODE as f64) as Code
        })
    }

    pub fn value(&self, fluent: FluentId, code: Code) -> Rational {
        if self.is_in_table(fluent) {
            self.table[code as usize].clone()
        } else {
            Rational::fraction(code, self.forms.denominators[fluent.index()])
        }
    }

    #[inline]
    pub fn approximate(&self, fluent: FluentId, code: Code) -> f64 {
        if self.is_in_table(fluent) {
            self.table[code as usize].to_f64()
        } else {
            code as f64 / self.forms.denominators[fluent.index()] as f64
        }
    }

    /// Of two codes of one fluent, neither of them [`OMEGA`].
    #[inline]
    pub fn compare(&self, fluent: FluentId, one: Code, other: Code) -> Ordering {
        if self.is_in_table(fluent) {
            self.table[one as usize].cmp(&self.table[other as usize])
        } else {
            one.cmp(&other)
        }
    }

    /// The value of a form, if it reads a fluent that is in the table.
    #[inline]
    pub fn exactly(&self, form: FormId, codes: &[Code]) -> Option<Rational> {
        let reads_table = self.uses_table && (self.is_exact || self.forms.reads_nonlinear[form.index()]);
        reads_table.then(|| self.evaluate(&self.forms.expressions[form.index()], codes))
    }

    /// No code that it reads may be [`OMEGA`].
    pub fn evaluate(&self, expression: &Expression, codes: &[Code]) -> Rational {
        let mut sum = expression.constant.clone();
        for (fluent, factor) in expression.terms() {
            sum.add_product(factor, &self.value(*fluent, codes[fluent.index()]));
        }
        sum
    }

    /// Roughly the value of a form.
    #[inline]
    pub fn estimate(&self, form: FormId, codes: &[Code]) -> f32 {
        let scaled = || quotient(self.forms.numerator(form, codes), self.forms.divisor(form));
        self.exactly(form, codes).map_or_else(scaled, |value| narrowed(value.to_f64()))
    }

    #[inline]
    pub fn holds(&self, form: FormId, relation: Relation, codes: &[Code]) -> bool {
        if (self.has_omega || self.uses_table)
            && let Some(holds) = self.holds_unusually(form, relation, codes)
        {
            return holds;
        }
        let numerator = self.forms.numerator(form, codes);
        match relation {
            Relation::Less => numerator < 0,
            Relation::AtMost => numerator <= 0,
            Relation::Equal => numerator == 0,
        }
    }

    #[inline(never)]
    fn holds_unusually(&self, form: FormId, relation: Relation, codes: &[Code]) -> Option<bool> {
        // Only comparisons that it helps read a resource.
        if self.forms.terms.row(form).iter().any(|term| codes[term.0 as usize] == OMEGA) {
            return Some(true);
        }
        self.exactly(form, codes).map(|value| relation.admits(&value))
    }

    /// The code that a form of [`Forms::add_amount`] gives; `None` if it is too large.
    #[inline]
    pub fn amount(&mut self, fluent: FluentId, form: FormId, codes: &[Code]) -> Option<Code> {
        if self.is_in_table(fluent) {
            let value = self.evaluate(&self.forms.expressions[form.index()], codes)
                / Rational::from(self.forms.denominators[fluent.index()]);
            return Some(self.intern(value));
        }
        let numerator = self.forms.numerator(form, codes);
        match i128::from(self.forms.divisor(form)) {
            1 => self.checked(numerator),
            divisor => {
                let nearest = (numerator + divisor / 2).div_euclid(divisor);
                self.has_rounded |= nearest * divisor != numerator;
                self.checked(nearest)
            }
        }
    }

    /// `code + times * amount`; `None` if it is too large.
    #[inline]
    pub fn plus(&mut self, fluent: FluentId, code: Code, amount: Code, times: u32) -> Option<Code> {
        if code == OMEGA {
            Some(code)
        } else if self.is_in_table(fluent) {
            Some(
                self.intern(
                    &self.table[code as usize] + &self.table[amount as usize] * &i64::from(times).into(),
                ),
            )
        } else {
            self.checked(i128::from(code) + i128::from(amount) * i128::from(times))
        }
    }

    #[inline]
    fn checked(&mut self, code: i128) -> Option<Code> {
        let fits = (-LARGEST_CODE..LARGEST_CODE).contains(&code);
        self.has_rounded |= !fits;
        fits.then_some(code as Code)
    }
}

#[inline]
pub fn quotient(numerator: i128, divisor: i64) -> f32 {
    // Converting 128 bits is a call, and seldom needed.
    let numerator = i64::try_from(numerator).map_or_else(|_| wide(numerator), |numerator| numerator as f64);
    narrowed(numerator / divisor as f64)
}

#[cold]
#[inline(never)]
fn wide(number: i128) -> f64 {
    number as f64
}
