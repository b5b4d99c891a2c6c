//! On a machine with setups, two neighbouring stretches of a critical block change places (or-3opt).
//!
//! That replaces three setups and keeps all others, which no series of single moves does without
//! passing through much worse orders.

use super::graph::Graph;
use super::moves::Critical;
use crate::cp::subsolvers::proposals::Effort;
use crate::run::below;

/// The places that are tried as the first cut, in one block at one time.
const MOST_STARTS: usize = 16;

/// Makes an exchange that lowers the lateness, and says whether it has found one.
pub fn exchange_stretches(graph: &mut Graph, block: &[Critical], effort: &mut Effort<'_>) -> bool {
    let Some([first, second, end]) = find_cuts(graph, block, effort) else { return false };
    let (old, lateness) = (graph.order.clone(), graph.lateness());
    let mut keys: Vec<_> = graph.nodes.iter().map(|node| i64::from(node.place)).collect();
    let exchanged = block[second..end].iter().chain(&block[first..second]);
    for (critical, former) in exchanged.zip(&block[first..]) {
        keys[critical.activity as usize] = graph.node(former.activity).place.into();
    }
    graph.load(graph.precedences.order_by(|activity| keys[activity as usize]));
    effort.spent += 100 * old.len() as u64;
    let has_helped = graph.lateness() < lateness;
    if !has_helped {
        graph.load(old);
    }
    has_helped
}

/// Three places in the block, before each of which it is cut. Each new setup but the last must keep
/// the saving so far positive, which loses no exchange, since any of the three may come first.
fn find_cuts(graph: &Graph, block: &[Critical], effort: &mut Effort<'_>) -> Option<[usize; 3]> {
    let (before, after) =
        (graph.node(block[0].activity).previous, graph.node(block.last()?.activity).next);
    let activities = block.iter().map(|critical| critical.activity);
    let line: Vec<_> = [before]
        .into_iter()
        .chain(activities)
        .chain([after])
        .map(|node| graph.with_need(node))
        .collect();
    let saving = |cut: usize, other: usize| {
        graph.gap(line[cut], line[cut + 1]) - graph.gap(line[cut], line[other + 1])
    };
    let count = block.len() + 1;
    for _ in 0..MOST_STARTS.min(count) {
        let first = below(effort.random, count);
        let round = |from: usize| (from..count).map(move |step| (step, (first + step) % count));
        effort.spent += 6 * count as u64;
        for (step, second) in round(1).filter(|cut| saving(first, cut.1) > 0) {
            effort.spent += 10 * (count - step) as u64;
            for (_, third) in round(step + 1) {
                let mut cuts = [first, second, third];
                if saving(first, second) + saving(second, third) + saving(third, first) > 0 {
                    cuts.sort_unstable();
                    effort.spent += 6 * count as u64;
                    if is_in_time(graph, block, cuts) {
                        return Some(cuts);
                    }
                }
            }
        }
    }
    None
}

/// Whether the exchange lowers the lateness, if all starts off this machine stay as they are.
fn is_in_time(graph: &Graph, block: &[Critical], [first, second, end]: [usize; 3]) -> bool {
    let before = graph.node(block[first].activity).previous;
    let (mut tail, mut head) = (graph.with_need(before), graph.node(before).head);
    let mut exchanged = block[second..end].iter().chain(&block[first..second]).chain(&block[end..]);
    exchanged.all(|critical| {
        let next = graph.with_need(critical.activity);
        (head, tail) = ((head + graph.gap(tail, next)).max(critical.head), next);
        head - critical.latest < graph.lateness()
    })
}
