//! What happenings mention, which decides whether they must be apart in time.
//!
//! The ground task cannot tell: it lacks what no goal depends on, and what was simplified away.

use itertools::{EitherOrBoth, Itertools};

use crate::access::Access;

#[derive(Clone, Copy, Debug)]
pub struct Contact {
    /// A fact or a fluent. The numbers are dense.
    pub variable: u32,
    /// A hash of the variable. Unlike its number, it does not depend on which thread asked first.
    pub rank: u32,
    pub access: Access,
    /// False if a conditional effect has a part in it. It is then taken to fire.
    pub is_certain: bool,
}

impl Contact {
    #[inline]
    pub fn key(&self) -> (u32, u32) {
        (self.rank, self.variable)
    }
}

/// One for each variable, in their order.
#[derive(Clone, Debug, Default)]
pub struct Contacts(Vec<Contact>);

impl FromIterator<Contact> for Contacts {
    fn from_iter<I: IntoIterator<Item = Contact>>(contacts: I) -> Self {
        let mut all = contacts.into_iter().collect_vec();
        all.sort_unstable_by_key(Contact::key);
        all.dedup_by(|later, kept| {
            if later.variable == kept.variable {
                kept.access = if later.access == kept.access { kept.access } else { Access::Sets };
                kept.is_certain &= later.is_certain;
            }
            later.variable == kept.variable
        });
        Self(all)
    }
}

impl std::ops::Deref for Contacts {
    type Target = [Contact];

    fn deref(&self) -> &[Contact] {
        &self.0
    }
}

/// The pairs of contacts for which two happenings must be apart.
pub fn clash<'a>(
    one: &'a [Contact],
    other: &'a [Contact],
) -> impl Iterator<Item = (&'a Contact, &'a Contact)> {
    let shared = one.iter().merge_join_by(other, |one, other| one.key().cmp(&other.key()));
    shared.filter_map(EitherOrBoth::both).filter(|(one, other)| one.access.clashes_with(other.access))
}

/// Of an action; one without a duration has only a start.
#[derive(Debug, Default)]
pub struct Footprint {
    pub start: Contacts,
    /// What it reads between its start and its end.
    pub held: Contacts,
    /// What its continuous effects change.
    pub flowing: Contacts,
    pub end: Contacts,
}

impl Footprint {
    /// Whether its start and its end may be simultaneous.
    pub fn can_take_no_time(&self) -> bool {
        clash(&self.start, &self.end).next().is_none()
    }
}
