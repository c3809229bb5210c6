//! Who has used each variable so far, as far as that orders the happenings to come.

use std::ops::Range;

use super::contacts::{Contact, Usage};
use super::network::Point;

/// Uses that may come in any order among themselves form a group. Each group follows the one before.
#[derive(Clone, Copy, Default)]
struct Groups {
    usage: Option<Usage>,
    /// Where the last two begin among the users.
    previous: usize,
    current: usize,
    /// The holders that there were when each of the last two groups of writers began.
    earlier_holders: usize,
    holders: usize,
}

#[derive(Clone, Default)]
struct Account {
    users: Vec<Point>,
    /// The ends of the actions that have read it throughout.
    holders: Vec<Point>,
    groups: Groups,
}

#[derive(Clone, Default)]
pub struct Ledger {
    /// By variable.
    accounts: Vec<Account>,
    /// A variable, and its groups before a use; `None` for a holder.
    log: Vec<(u32, Option<Groups>)>,
}

impl Ledger {
    fn account(&mut self, variable: u32) -> &mut Account {
        if self.accounts.len() <= variable as usize {
            self.accounts.resize_with(variable as usize + 1, Account::default);
        }
        &mut self.accounts[variable as usize]
    }

    /// Enters a use. Returns the users that it must be apart from, and the holders that it may not come before.
    pub fn enter(
        &mut self,
        &Contact { variable, usage, .. }: &Contact,
        point: Point,
    ) -> (&[Point], &[Point]) {
        let before = self.account(variable).groups;
        self.log.push((variable, Some(before)));
        let Account { users, holders, groups } = self.account(variable);
        if groups.usage.is_none_or(|last| last.clashes_with(usage)) {
            *groups =
                Groups { usage: Some(usage), previous: groups.current, current: users.len(), ..*groups };
            if usage != Usage::Reads {
                (groups.earlier_holders, groups.holders) = (groups.holders, holders.len());
            }
        }
        users.push(point);
        (
            &users[groups.previous..groups.current],
            if usage == Usage::Reads { &[] } else { &holders[groups.earlier_holders..] },
        )
    }

    pub fn hold(&mut self, variable: u32, until: Point) {
        self.account(variable).holders.push(until);
        self.log.push((variable, None));
    }

    /// Those that gave it its present value.
    pub fn writers(&self, variable: u32) -> &[Point] {
        let Some(Account { users, groups, .. }) = self.accounts.get(variable as usize) else { return &[] };
        let group: Range<usize> = if groups.usage == Some(Usage::Reads) {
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
            let account = &mut self.accounts[variable as usize];
            if groups.is_some() { &mut account.users } else { &mut account.holders }.pop();
            account.groups = groups.unwrap_or(account.groups);
        }
    }
}
