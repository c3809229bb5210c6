//! Accounts for ticks across the slices that a member is given.

/// Work that cannot be paused is saved up for, so that it never runs ahead of its share.
#[derive(Default)]
pub struct Meter {
    left: u64,
    saved: u64,
    spent: u64,
}

impl Meter {
    pub fn begin_slice(&mut self, ticks: u64) {
        (self.left, self.spent) = (ticks, 0);
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    /// How much to do at a time, between looks at the memory and the like.
    pub fn piece(&self) -> u64 {
        self.left.min(20_000)
    }

    /// What this slice has used, counting what it saved.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Whether work estimated at `cost` may start; if not, the rest of the slice is saved for it.
    pub fn affords(&mut self, cost: u64) -> bool {
        let affordable = self.saved.saturating_add(self.left) >= cost;
        if !affordable {
            self.saved += self.left;
            self.spent += std::mem::take(&mut self.left);
        }
        affordable
    }

    pub fn charge(&mut self, ticks: u64) {
        let unpaid = ticks.saturating_sub(self.saved);
        self.saved = self.saved.saturating_sub(ticks);
        self.left = self.left.saturating_sub(unpaid);
        self.spent += unpaid;
    }
}
