//! One access of an action to one state variable.

use super::ids::{FactId, FluentId};
use crate::access::Access;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum StateVariable {
    Fact(FactId),
    Fluent(FluentId),
    /// A fact or fluent on which no goal depends. Its value is gone, but actions still clash on it.
    Dropped(u32),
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
