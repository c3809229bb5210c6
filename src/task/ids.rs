//! The numbers of facts, fluents and actions.

use crate::index::index_type;

index_type!(FactId);
index_type!(FluentId);
index_type!(ActionId);
index_type!(
    /// A fact or its negation: twice the fact, plus one if negated.
    FactLit
);

impl FactLit {
    #[inline]
    pub fn new(fact: FactId, value: bool) -> Self {
        Self(fact.0 << 1 | u32::from(!value))
    }

    #[inline]
    pub fn fact(self) -> FactId {
        FactId(self.0 >> 1)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl std::ops::Not for FactLit {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
