//! Facts, by causal links: a literal holds for a reader if the state before the block or some happening provides it,
//! and no happening makes it false in between.
//!
//! Three cases need less. The consumers of a literal that is supplied once exclude each other. So do two happenings
//! that would each have to come before the other. And the holders of a lock just do not overlap.

use itertools::Itertools;

use super::order::Point;
use super::settings::Unfit;
use super::writer::{Happening, Reader, Writer};
use crate::lcnf::Lit;
use crate::task::FactLit;

impl Writer<'_, '_> {
    fn makers_of(&self, literal: FactLit) -> &[Happening] {
        self.makers.get(&literal).map_or(&[], Vec::as_slice)
    }

    /// Whether the literal becomes true once at most, counting the state before the block.
    fn is_supplied_once(&self, literal: FactLit) -> bool {
        match self.makers_of(literal).iter().map(|maker| maker.point).all_equal_value() {
            Ok(point) => {
                self.state.literal(literal) == Lit::FALSE
                    && point.activity().is_some_and(|own| self.counts[own].is_none())
            }
            Err(_) => self.makers_of(literal).is_empty(),
        }
    }

    /// The literal's value for every reader, if nothing in the block changes it.
    pub fn unchanging(&self, literal: FactLit) -> Option<Lit> {
        let is_fixed = self.makers_of(literal).is_empty() && self.makers_of(!literal).is_empty();
        is_fixed.then(|| self.state.literal(literal))
    }

    /// The literal holds for the reader if `condition` is true.
    pub fn require_literal(&mut self, condition: Lit, literal: FactLit, reader: Reader, consumes: bool) {
        if self.context.sequences.has_value(literal) {
            return;
        } else if self.context.usage.borrowing.is_lock(literal) {
            return self.require_free(condition, literal, reader, consumes);
        }
        let is_exclusive = consumes && self.is_supplied_once(literal);
        let providers =
            self.makers_of(literal).iter().filter(|maker| !reader.is_at(maker.point)).copied().collect_vec();
        let is_threat = |maker: &&Happening| !(reader.is_at(maker.point) || is_exclusive && maker.consumes);
        let threats = self.makers_of(!literal).iter().filter(is_threat).copied().collect_vec();
        self.link(condition, reader, self.state.literal(literal), &providers, &threats);
    }

    fn require_free(&mut self, condition: Lit, lock: FactLit, reader: Reader, is_holder: bool) {
        if is_holder {
            return;
        }
        for holder in self.makers_of(!lock).to_vec().into_iter().filter(|holder| !reader.is_at(holder.point))
        {
            let [first, second] = self.outside(holder.point.activity().expect("it is a happening"), reader);
            self.builder.clause([!condition, !holder.literal, first, second]);
        }
    }

    /// If `condition` is true, the reader has a link from the state before the block, which takes `at_first`, or from
    /// a provider. Returns the literals of those links, in that order.
    pub fn link(
        &mut self,
        condition: Lit,
        reader: Reader,
        at_first: Lit,
        providers: &[Happening],
        threats: &[Happening],
    ) -> Vec<Lit> {
        let mut sources = vec![(None, [at_first, Lit::TRUE])];
        for provider in providers {
            sources.push((Some(provider), [provider.literal, self.precedes(provider.point, reader)]));
        }
        let is_possible = |needs: &[Lit; 2]| !needs.contains(&Lit::FALSE);
        let has_choice = sources.iter().filter(|source| is_possible(&source.1)).count() > 1;
        let mut links = Vec::new();
        for (provider, needs) in sources {
            let link = match needs {
                _ if !is_possible(&needs) => Lit::FALSE,
                _ if !has_choice => condition,
                [only, Lit::TRUE] if threats.is_empty() => only,
                _ => self.builder.boolean(|| "link".into()),
            };
            links.push(link);
            if link == Lit::FALSE || self.builder.check_size().is_err() {
                continue;
            }
            for need in needs.into_iter().filter(|&need| need != link) {
                self.builder.clause([!link, need]);
            }
            for threat in threats.iter().filter(|&threat| Some(threat) != provider) {
                self.protect(link, provider.map(|provider| provider.point), reader, threat);
            }
        }
        if !links.contains(&condition) {
            self.builder.clause(links.iter().copied().chain([!condition]));
        }
        links
    }

    fn protect(&mut self, link: Lit, provider: Option<Point>, reader: Reader, threat: &Happening) {
        self.builder.size += 1;
        let comes_first =
            provider.map_or(Lit::FALSE, |provider| self.order.before(threat.point, provider, self.builder));
        if comes_first == Lit::FALSE && reader.from == reader.to && reader != Reader::LAST {
            self.orders.insert([(reader.from, link), (threat.point, threat.literal)]);
        } else if comes_first != Lit::TRUE {
            let comes_last = self.follows(threat.point, reader);
            self.builder.clause([!link, !threat.literal, comes_first, comes_last]);
        }
    }

    /// Writes the orders that `protect` has collected.
    pub fn write_orders(&mut self) {
        let (orders, mut exclusive) = (std::mem::take(&mut self.orders), Vec::new());
        for &[first, second] in &orders {
            if !orders.contains(&[second, first]) {
                let is_in_order = self.order.before(first.0, second.0, self.builder);
                self.builder.clause([!first.1, !second.1, is_in_order]);
            } else if first < second {
                exclusive.push([first.1, second.1]);
            }
        }
        self.structures.exclusions += exclusive.len();
        self.builder.exclude_pairs(&exclusive);
    }

    /// Keeps the consumers of each scarce literal, and the holders of each lock, from each other.
    pub fn write_exclusions(&mut self) -> Result<(), Unfit> {
        for index in 0..self.makers.len() {
            let (&made, makers) = self.makers.get_index(index).expect("the index is in range");
            let consumers = makers.iter().filter(|maker| maker.consumes).copied().collect_vec();
            if self.context.usage.borrowing.is_lock(!made) {
                let holders =
                    consumers.iter().filter_map(|holder| Some((holder.point.activity()?, holder.literal)));
                self.structures.locks.insert(!made);
                for [one, other] in holders.array_combinations() {
                    self.keep_disjoint(one, other);
                    self.builder.check_size()?;
                }
            } else if self.is_supplied_once(!made) {
                self.builder.at_most_one(&consumers.iter().map(|consumer| consumer.literal).collect_vec());
            }
        }
        Ok(())
    }

    /// A literal that is true exactly if `literal` holds after the block. Some happening must make it true.
    pub fn literal_afterwards(&mut self, literal: FactLit) -> Lit {
        if self.makers_of(!literal).is_empty() {
            let makers = self.makers_of(literal).iter().map(|maker| maker.literal).collect_vec();
            return self.builder.any(makers.into_iter().chain([self.state.literal(literal)]));
        }
        let holds = self.builder.boolean(|| "afterwards".into());
        self.require_literal(holds, literal, Reader::LAST, false);
        self.require_literal(!holds, !literal, Reader::LAST, false);
        holds
    }
}
