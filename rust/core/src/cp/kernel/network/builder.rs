//! Gathers the parts of a network.

use super::ordering::topological_order;
use super::{Installed, SlackTerm, interest};
use crate::cp::kernel::{Context, Event, Guarded, Network, Polarity, Propagator, Pruned, Store};
use crate::cp::variables::{Int, Views};
use crate::lists::{Entries, Lists};

/// A guess at what a propagator holds for each of its variables.
const BYTES_PER_OCCURRENCE: usize = 40;
/// A sum whose slack is kept for it reads few of its terms, so no more count as its work.
const MOST_SLACK_TERMS: u32 = 256;

/// What is posted may prune at once. Its events wait in the store until the network is finished.
#[derive(Default)]
pub struct Builder {
    pub store: Store,
    pub polarity: Polarity,
    propagators: Vec<Installed>,
    scopes: Lists<u32>,
    scope: Vec<u32>,
    groups: Vec<Vec<Int>>,
    slack_terms: Entries<SlackTerm>,
    implications: Entries<(i64, Int)>,
    exclusions: Entries<(i64, Int)>,
    followers: Entries<Int>,
    partners: Entries<[Int; 2]>,
    on_bound: Entries<u32>,
    unequal: Entries<Int>,
    memberships: Entries<(u32, u32)>,
    equalities: Entries<(i64, Int)>,
    on_change: Entries<u32>,
    on_value: Entries<u32>,
    /// For each variable, one more than the last propagator that watched it.
    last_watcher: Vec<u32>,
}

impl Builder {
    pub fn new(store: Store, polarity: Polarity) -> Self {
        Self { store, polarity, ..Self::default() }
    }

    pub fn install(&mut self, propagator: impl Propagator + 'static) {
        let (index, mut arity, mut repeats) = (self.propagators.len() as u32, 0, false);
        self.last_watcher.resize(self.store.variables(), 0);
        propagator.watch(&mut |x, event| {
            arity += u32::from(arity < MOST_SLACK_TERMS || !matches!(event, Event::Slack { .. }));
            let variable = x.variable();
            if let Event::Slack { coefficient, cell } = event {
                self.slack_terms
                    .push((x.signed_view, SlackTerm { coefficient, cell, propagator: index }));
            }
            if self.store.is_fixed(x) {
                return;
            }
            let last = std::mem::replace(&mut self.last_watcher[variable as usize], index + 1);
            repeats |= last == index + 1;
            self.scope.push(variable);
            match event {
                Event::Slack { .. } | Event::Never => {}
                Event::Min => self.on_bound.push((x.signed_view, index)),
                Event::Bounds => {
                    self.on_bound.extend([(x.signed_view, index), (x.signed_view ^ 1, index)]);
                }
                Event::Value => self.on_value.push((variable, index)),
                Event::Any | Event::Removal => {
                    self.store.prefer_bits(x);
                    self.store.report_holes(x);
                    self.on_change.push((variable, index));
                }
            }
        });
        self.scopes.push(self.scope.drain(..));
        self.propagators.push(Installed { propagator: Box::new(propagator), arity, repeats });
    }

    /// The propagator runs once the guard is true.
    pub fn install_if(&mut self, guard: Int, propagator: impl Propagator + 'static) {
        if self.store.is_true(guard) {
            self.install(propagator);
        } else {
            self.install(Guarded { guard, propagator: Box::new(propagator) });
        }
    }

    pub fn imply(&mut self, premise: Int, conclusion: Int) -> Pruned {
        for (premise, conclusion) in [(premise, conclusion), (!conclusion, !premise)] {
            if self.store.is_true(premise) {
                return self.store.set_min(conclusion, 1);
            }
            if !self.store.is_false(premise) && !self.store.is_true(conclusion) {
                self.implications.push((premise.signed_view, (1 - premise.offset, conclusion)));
            }
        }
        Ok(())
    }

    pub fn precede(&mut self, lesser: Int, greater: Int) -> Pruned {
        for (lesser, greater) in [(lesser, greater), (-greater, -lesser)] {
            self.followers.push((lesser.signed_view, greater - lesser.offset));
            self.store.set_min(greater, self.store.min(lesser))?;
        }
        Ok(())
    }

    /// Posts that the three integers add up to at most 0.
    pub fn limit_three(&mut self, [x, y, z]: [Int; 3]) -> Pruned {
        for (x, y, z) in [(x, y, z), (y, z, x), (z, x, y)] {
            self.partners.push((x.signed_view, [y + x.offset, z]));
            self.store.set_max(x, -self.store.min(y) - self.store.min(z))?;
        }
        Ok(())
    }

    /// Posts that `x` and `y` differ. Neither may be fixed.
    pub fn differ(&mut self, x: Int, y: Int) {
        for (x, y) in [(x, y), (y, x)] {
            self.store.prefer_bits(x);
            self.unequal.push((x.variable(), x.variable_if_equal(y)));
        }
    }

    pub fn all_differ(&mut self, group: &[Int]) -> Pruned {
        let (mut open, mut taken) = (Vec::new(), Vec::new());
        for &x in group {
            match self.store.value(x) {
                Some(value) => taken.push(value),
                None => open.push(x),
            }
        }
        taken.sort_unstable();
        self.store.set_min(Int::constant(taken.is_sorted_by(|a, b| a < b).into()), 1)?;
        for (position, &x) in open.iter().enumerate() {
            self.store.prefer_bits(x);
            self.memberships.push((x.variable(), (self.groups.len() as u32, position as u32)));
            taken.iter().try_for_each(|&value| self.store.remove(x, value))?;
        }
        self.groups.push(open);
        Ok(())
    }

    /// The literal is true exactly if `x`, which is not fixed, has the value.
    pub fn name_value(&mut self, literal: Int, x: Int, value: i64) -> Pruned {
        if !self.store.contains(x, value) {
            return self.store.set_max(literal, 0);
        }
        let bounds = [x.at_least(value), x.at_most(value)];
        for (bound, other) in [(bounds[0], bounds[1]), (bounds[1], bounds[0])] {
            if self.store.is_true(other) {
                self.imply(bound, literal)?;
                return self.imply(literal, bound);
            }
        }
        self.store.prefer_bits(x);
        if self.store.is_false(literal) {
            return self.store.remove(x, value);
        }
        self.store.report_holes(x);
        self.equalities.push((x.variable(), (x.inverse(value), literal)));
        self.exclusions.push(((!literal).signed_view, (1 - (!literal).offset, x - value)));
        bounds.into_iter().try_for_each(|bound| self.imply(literal, bound))
    }

    /// `views` are what the model's variables have become.
    pub fn finish(mut self, views: Views) -> (Network, Store) {
        let (variables, signed_views) = (self.store.variables(), 2 * self.store.variables());
        let mut tally =
            Tally { interests: vec![0; signed_views], degrees: vec![0; variables], bytes: 0 };
        self.scopes.items().iter().for_each(|&variable| tally.degrees[variable as usize] += 1);
        for &(variable, (group, _)) in &self.memberships {
            tally.degrees[variable as usize] += self.groups[group as usize].len() as u32 - 1;
        }
        self.unequal.iter().for_each(|entry| tally.degrees[entry.0 as usize] += 1);
        let small = self.implications.iter().map(|entry| entry.0);
        let small = small.chain(self.followers.iter().map(|entry| entry.0));
        let small = small.chain(self.partners.iter().map(|entry| entry.0));
        small.for_each(|signed_view| tally.degrees[signed_view as usize / 2] += 1);
        let network = Network {
            slack_terms: tally.by_signed_view(&self.slack_terms, interest::SLACK),
            implications: (tally.by_signed_view(&self.implications, interest::IMPLICATIONS))
                .sorted_by_key(|implication| implication.0),
            exclusions: tally.by_signed_view(&self.exclusions, interest::EXCLUSIONS),
            followers: tally.by_signed_view(&self.followers, interest::FOLLOWERS),
            partners: tally.by_signed_view(&self.partners, interest::PARTNERS),
            on_bound: tally.by_signed_view(&self.on_bound, interest::BOUND),
            unequal: tally.by_variable(&self.unequal, interest::VALUE),
            memberships: tally.by_variable(&self.memberships, interest::VALUE),
            equalities: (tally.by_variable(&self.equalities, interest::VALUE))
                .sorted_by_key(|equality| equality.0),
            on_change: tally.by_variable(&self.on_change, interest::CHANGE),
            on_value: tally.by_variable(&self.on_value, interest::VALUE),
            bytes: tally.bytes + self.scopes.items().len() * BYTES_PER_OCCURRENCE,
            scopes: self.scopes,
            interests: tally.interests,
            degrees: tally.degrees,
            views,
            propagators: self.propagators,
            groups: self.groups,
        };
        self.store.raise_first(topological_order(&network));
        (network, self.store)
    }
}

struct Tally {
    interests: Vec<u8>,
    degrees: Vec<u32>,
    bytes: usize,
}

impl Tally {
    fn by_signed_view<T: Copy>(&mut self, entries: &[(u32, T)], interest: u8) -> Lists<T> {
        entries.iter().for_each(|entry| self.interests[entry.0 as usize] |= interest);
        self.bytes += size_of_val(entries) + size_of::<u32>() * self.interests.len();
        Lists::new(self.interests.len(), entries)
    }

    fn by_variable<T: Copy>(&mut self, entries: &[(u32, T)], interest: u8) -> Lists<T> {
        for signed_view in entries.iter().flat_map(|entry| [2 * entry.0, 2 * entry.0 + 1]) {
            self.interests[signed_view as usize] |= interest;
        }
        self.bytes += size_of_val(entries) + size_of_val(&*self.degrees);
        Lists::new(self.degrees.len(), entries)
    }
}
