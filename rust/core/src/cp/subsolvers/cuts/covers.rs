//! Lifted covers. Items of two values that together pass the capacity cannot all be taken.
//!
//! The lifting is that of Letchford and Souli (2019). The cover's weights are cut down to a common
//! ceiling at which they just fill the knapsack. Each other item, and each above the ceiling, then
//! counts for as many of the cover's heaviest as it outweighs together.

use super::Separation;
use super::knapsack::{Item, Knapsack};

impl Separation<'_> {
    pub(super) fn cover(&mut self, mut knapsack: Knapsack) -> Option<()> {
        for place in 0..knapsack.items.len() {
            if knapsack.items[place].weight < 0 {
                knapsack.flip(place);
            }
        }
        let Knapsack { mut items, capacity } = knapsack;
        self.spend(30 * items.len());
        items.retain(|item| item.range == 1);
        // The cover prefers what is nearly taken, and heavy.
        let (mut taken, others): (Vec<_>, Vec<_>) =
            items.into_iter().partition(|item| item.value > 1e-6);
        let key = |item: &Item| (1.0 - item.value) / item.weight as f64;
        taken.sort_by(|a, b| key(a).total_cmp(&key(b)));
        let mut load = 0;
        let last = taken.iter().position(|item| {
            load += item.weight;
            load > capacity
        });
        let (mut cover, mut rest) = (taken.drain(..=last?).collect::<Vec<_>>(), taken);
        cover.sort_by(|a, b| a.value.total_cmp(&b.value));
        rest.extend(cover.extract_if(.., |item| {
            let is_spare = load - item.weight > capacity;
            load -= if is_spare { item.weight } else { 0 };
            is_spare
        }));
        (capacity > 0).then_some(())?;
        cover.sort_by_key(|item| -item.weight);
        // The ceiling is `room / heavy`, and the weights below are all multiplied by `heavy`.
        let (mut heavy, mut room) = (cover.len(), capacity);
        while cover[heavy - 1].weight * heavy as i128 <= room {
            (heavy, room) = (heavy - 1, room - cover[heavy - 1].weight);
        }
        let factor = heavy as i128;
        let sums = cover.iter().scan(0, |sum, item| {
            *sum += (item.weight * factor).min(room);
            Some(*sum)
        });
        let sums: Vec<_> = sums.collect();
        let lifted = |weight: i128| sums.partition_point(|&sum| sum < weight * factor) as i128;
        let within = cover.iter().map(|item| (item, lifted(item.weight).max(1)));
        let beyond = rest.iter().chain(&others).map(|item| (item, lifted(item.weight)));
        self.offer_items(within.chain(beyond), cover.len() as i128 - 1)
    }
}
