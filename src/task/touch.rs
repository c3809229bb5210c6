//! One access of an action to one state variable.

use super::ids::{FactId, FluentId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum StateVariable {
    Fact(FactId),
    Fluent(FluentId),
    /// A fact or fluent on which no goal depends. Its value is gone, but actions still clash on it.
    Dropped(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Access {
    NeedsTrue,
    NeedsFalse,
    Reads,
    Adds,
    Deletes,
    Sets,
    Influences,
}

impl Access {
    pub const COUNT: usize = 7;

    /// The accesses by another action that interfere with this one.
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Touch {
    pub variable: StateVariable,
    pub access: Access,
}

impl Touch {
    pub fn is_read(self) -> bool {
        matches!(self.access, Access::NeedsTrue | Access::NeedsFalse | Access::Reads)
    }
}
