//! The kinds of access that an action has to a fact or a fluent, and which of them interfere.
//!
//! There are two rules. Within a parallel step, an action needs a fact to be true or to be false, and only a
//! change against that need disturbs it. With time, PDDL 2.1 counts every mention of a fact as a read.

use enumset::EnumSetType;

#[derive(EnumSetType, Debug, PartialOrd, Ord, Hash)]
pub enum Access {
    NeedsTrue,
    NeedsFalse,
    Reads,
    Adds,
    Deletes,
    /// With time, this also stands for a mixture of several kinds, which clashes with every access too.
    Sets,
    /// An increase or a decrease. Several of them commute.
    Influences,
}

impl Access {
    pub const COUNT: usize = 7;
    /// The kinds that the rule with time tells apart.
    pub const WITH_TIME: [Self; 5] = [Self::Reads, Self::Adds, Self::Deletes, Self::Influences, Self::Sets];

    /// The accesses by another action that keep it out of this one's parallel step.
    pub fn conflicts(self) -> &'static [Self] {
        match self {
            Self::NeedsTrue => &[Self::Deletes],
            Self::NeedsFalse => &[Self::Adds],
            Self::Reads => &[Self::Sets, Self::Influences],
            Self::Adds => &[Self::NeedsFalse, Self::Deletes],
            Self::Deletes => &[Self::NeedsTrue, Self::Adds],
            Self::Sets => &[Self::Reads, Self::Sets, Self::Influences],
            Self::Influences => &[Self::Reads, Self::Sets],
        }
    }

    /// Whether two happenings with these accesses to one variable must be apart in time.
    #[inline]
    pub fn clashes_with(self, other: Self) -> bool {
        self != other || self == Self::Sets
    }
}
