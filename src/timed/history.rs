//! Which time points have accessed each variable so far, as far as that orders the happenings to come.
//!
//! A *user* is a happening that mentions the variable. A *holder* is the end of an action that has read it `over all`.

use std::ops::Range;

use super::contacts::Contact;
use super::network::TimePoint;
use crate::access::Access;

/// Uses that may come in any order among themselves form a group. Each group follows the one before.
#[derive(Clone, Copy, Default)]
struct Groups {
    access: Option<Access>,
    /// Where the last two begin among the users.
    previous: usize,
    current: usize,
    /// The holders that there were when each of the last two groups of writers began.
    earlier_holders: usize,
    holders: usize,
}

#[derive(Clone, Default)]
struct Accesses {
    users: Vec<TimePoint>,
    /// The ends of the actions that have read it throughout.
    holders: Vec<TimePoint>,
    groups: Groups,
}

#[derive(Clone, Default)]
pub struct AccessHistory {
    /// By variable.
    variables: Vec<Accesses>,
    /// A variable, and its groups before a use; `None` for a holder.
    log: Vec<(u32, Option<Groups>)>,
}

impl AccessHistory {
    fn accesses(&mut self, variable: u32) -> &mut Accesses {
        if self.variables.len() <= variable as usize {
            self.variables.resize_with(variable as usize + 1, Accesses::default);
        }
        &mut self.variables[variable as usize]
    }

    /// Enters a use. Returns the users that it must be apart from, and the holders that it may not come before.
    pub fn enter(
        &mut self,
        &Contact { variable, access, .. }: &Contact,
        point: TimePoint,
    ) -> (&[TimePoint], &[TimePoint]) {
        let before = self.accesses(variable).groups;
        self.log.push((variable, Some(before)));
        let Accesses { users, holders, groups } = self.accesses(variable);
        if groups.access.is_none_or(|last| last.clashes_with(access)) {
            *groups =
                Groups { access: Some(access), previous: groups.current, current: users.len(), ..*groups };
            if access != Access::Reads {
                (groups.earlier_holders, groups.holders) = (groups.holders, holders.len());
            }
        }
        users.push(point);
        (
            &users[groups.previous..groups.current],
            if access == Access::Reads { &[] } else { &holders[groups.earlier_holders..] },
        )
    }

    pub fn hold(&mut self, variable: u32, until: TimePoint) {
        self.accesses(variable).holders.push(until);
        self.log.push((variable, None));
    }

    /// Those that gave it its present value.
    pub fn writers(&self, variable: u32) -> &[TimePoint] {
        let Some(Accesses { users, groups, .. }) = self.variables.get(variable as usize) else { return &[] };
        let group: Range<usize> = if groups.access == Some(Access::Reads) {
            groups.previous..groups.current
        } else {
            groups.current..users.len()
        };
        &users[group]
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for (variable, groups) in self.log.drain(mark..).rev() {
            let accesses = &mut self.variables[variable as usize];
            match groups {
                Some(groups) => {
                    accesses.users.pop();
                    accesses.groups = groups;
                }
                None => _ = accesses.holders.pop(),
            }
        }
    }
}
