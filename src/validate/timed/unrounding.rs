//! Planners round times and durations apart, so an action may seem to end just after the next one starts.

use itertools::Itertools;

use crate::num::Rational;
use crate::plan::Listing;

/// The listing with each rounded duration ending at a start that is all but simultaneous, if there is such a one.
pub fn unrounded(listing: &Listing) -> Option<Listing> {
    let (slack, thousand) = (Rational::fraction(1, 100_000), Rational::from(1000));
    let starts = listing.steps.iter().flatten().filter_map(|call| call.time.as_ref()).sorted().collect_vec();
    let (mut mended, mut differs) = (listing.clone(), false);
    for call in mended.steps.iter_mut().flatten() {
        let (Some(start), Some(duration)) = (&call.time, &mut call.duration) else { continue };
        let (end, looks_rounded) = (start + &*duration, !(&*duration * &thousand).is_integer());
        let next = starts.get(starts.partition_point(|&time| *time < &end - &slack));
        if let Some(&next) = next.filter(|&&next| looks_rounded && start < next && *next < end) {
            (*duration, differs) = (next - start, true);
        }
    }
    differs.then_some(mended)
}
