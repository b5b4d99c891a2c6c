//! The moves of a shop's tabu search, each with an estimate of the lateness that it leaves.
//!
//! Only a change on a critical path can help. Within each of its blocks, an activity moves to or
//! from either end (N7, Zhang et al. 2007). An activity also moves to any place on another of its
//! machines (Mastrolilli and Gambardella 2000).

use super::exchange::exchange_stretches;
use super::graph::{Graph, Move, Node};
use super::precedences::Link;
use crate::cp::subsolvers::proposals::Effort;
use crate::run::{Random, below};

/// How far an activity moves on its machine, and how many of a long critical path are looked at.
const FARTHEST: usize = 64;
const MOST_CRITICAL: usize = 400;
/// The fewest steps for which a move is not undone. A change of machine stands twice as long.
const TENURE: usize = 3;
/// The steps between two looks for stretches to exchange, and the fewest activities of their block.
const EXCHANGE_PERIOD: u32 = 4;
const LONG_BLOCK: usize = 12;
/// The slots for the pairs that are tabu. Two that share one only make the search more cautious.
const SLOTS: usize = 1 << 16;

/// A critical activity, with its starts by the precedences alone.
#[derive(Clone, Copy)]
pub struct Critical {
    pub activity: u32,
    pub head: i64,
    pub latest: i64,
}

/// The best of the moves that it has been shown, with ties drawn at random.
struct Best {
    step: Option<Move>,
    estimate: i64,
    ties: usize,
    /// Any move at all, for when all are tabu, and the number of those.
    any: Option<Move>,
    seen: usize,
}

/// Chooses moves, and remembers those that must not be undone.
pub struct Mover {
    /// For a pair of activities, the step before which the first must not come before the second
    /// again. The complement of an option stands for the activity's return to that.
    tabu: Vec<u32>,
    now: u32,
    path: Vec<Critical>,
    /// The lateness below which a move is taken though it is tabu.
    aspiration: i64,
    is_exchanging: bool,
    work: usize,
}

fn slot(first: u32, second: u32) -> usize {
    (first.wrapping_mul(0x9E37_79B1) >> 16).wrapping_add(second) as usize % SLOTS
}

/// Whether there may be a path from the first node to the second.
#[inline]
fn may_reach(graph: &Graph, from: u32, to: u32) -> bool {
    let (first, second, length) =
        (graph.node(from), graph.node(to), graph.needs[from as usize].duration);
    from == to
        || (first.place < second.place
            && first.head + length <= second.head
            && first.latest + length <= second.latest)
}

/// Whether the activity can go after this node, or else before it, without a cycle.
#[inline]
fn can_pass(graph: &Graph, activity: u32, node: u32, is_forward: bool) -> bool {
    !graph.is_activity(node)
        || if is_forward {
            !graph
                .precedences
                .after
                .of(activity)
                .iter()
                .any(|link| may_reach(graph, link.other, node))
        } else {
            !graph
                .precedences
                .before
                .of(activity)
                .iter()
                .any(|link| may_reach(graph, node, link.other))
        }
}

impl Best {
    fn consider(&mut self, step: Move, estimate: i64, is_allowed: bool, random: &mut Random) {
        if is_allowed {
            self.ties = if estimate < self.estimate { 1 } else { self.ties + 1 };
            if self.ties == 1 || below(random, self.ties) == 0 {
                (self.step, self.estimate) = (Some(step), estimate);
            }
        } else if self.step.is_none() {
            self.seen += 1;
            self.any = if below(random, self.seen) == 0 { Some(step) } else { self.any };
        }
    }
}

impl Mover {
    pub fn new() -> Self {
        Self {
            tabu: Vec::new(),
            now: 0,
            path: Vec::new(),
            aspiration: 0,
            is_exchanging: false,
            work: 0,
        }
    }

    /// Makes no move tabu.
    pub fn clear(&mut self) {
        self.now += 1 << 10;
        if self.tabu.is_empty() || self.now > u32::MAX / 2 {
            (self.tabu, self.now) = (vec![0; SLOTS], 0);
        }
    }

    /// Makes the best move that is not tabu or leads below the aspiration. Says whether there is one.
    pub fn step(&mut self, graph: &mut Graph, aspiration: i64, effort: &mut Effort<'_>) -> bool {
        (self.now, self.aspiration, self.work) = (self.now.saturating_add(1), aspiration, 0);
        self.find_path(graph, effort.random);
        if graph.has_setups && self.exchange(graph, effort) {
            return true;
        }
        let mut best = Best { step: None, estimate: i64::MAX, ties: 0, any: None, seen: 0 };
        let (path, mut first) = (std::mem::take(&mut self.path), 0);
        let skipped = below(effort.random, path.len().saturating_sub(MOST_CRITICAL) + 1);
        for block in path.chunk_by(|a, b| graph.node(a.activity).next == b.activity) {
            if first + block.len() > skipped && first < skipped + MOST_CRITICAL {
                self.try_block(graph, block, &mut best, effort.random);
            }
            first += block.len();
        }
        for critical in path.iter().skip(skipped).take(MOST_CRITICAL) {
            self.try_options(graph, critical.activity, &mut best, effort.random);
        }
        self.path = path;
        let step = best.step.or(best.any);
        if let Some(step) = step {
            self.make(graph, step, effort.random);
        }
        effort.spent += 100 + 4 * self.work as u64;
        step.is_some()
    }

    /// Now and then, and for as long as that helps, exchanges stretches of the longest block.
    fn exchange(&mut self, graph: &mut Graph, effort: &mut Effort<'_>) -> bool {
        let blocks = self.path.chunk_by(|a, b| graph.node(a.activity).next == b.activity);
        let longest =
            blocks.max_by_key(|block| block.len()).filter(|block| block.len() >= LONG_BLOCK);
        self.is_exchanging = (self.is_exchanging || self.now.is_multiple_of(EXCHANGE_PERIOD))
            && longest.is_some_and(|block| exchange_stretches(graph, block, effort));
        self.is_exchanging
    }

    fn find_path(&mut self, graph: &Graph, random: &mut Random) {
        self.path.clear();
        let mut reached = Some(graph.latest_activity());
        while let Some(activity) = reached.take() {
            let node = graph.node(activity);
            let (head, latest) = (
                graph.free_head(activity, node.release),
                graph.free_latest(activity, node.deadline),
            );
            self.path.push(Critical { activity, head, latest });
            let links =
                graph.precedences.before.of(activity).iter().map(|link| (link.other, link.lag));
            let links = links.chain([(node.previous, graph.node(node.previous).gap)]);
            for (count, (other, _)) in
                links.filter(|&(other, lag)| graph.node(other).head + lag == node.head).enumerate()
            {
                reached =
                    if count == 0 || below(random, count + 1) == 0 { Some(other) } else { reached };
            }
            self.work += 5;
        }
        self.path.reverse();
    }

    fn try_block(
        &mut self,
        graph: &Graph,
        block: &[Critical],
        best: &mut Best,
        random: &mut Random,
    ) {
        let last = block.len() - 1;
        // No other order starts the first block sooner, nor gives the last block more time.
        let [front, back] = [block[0], block[last]];
        let slack = |critical: &Critical| {
            -critical.latest - graph.needs[critical.activity as usize].duration
        };
        let is_outermost = |links: &[Link]| {
            !graph.has_setups
                && links.iter().all(|link| !graph.has_machine(graph.needs[link.other as usize]))
        };
        let is_first = is_outermost(graph.precedences.before.of(front.activity))
            && block.iter().all(|other| other.head >= front.head);
        let is_last = is_outermost(graph.precedences.after.of(back.activity))
            && block.iter().all(|other| slack(other) >= slack(&back));
        for inner in 1..=last.min(FARTHEST) {
            if !is_first || (inner == last && !is_last) {
                self.try_shift(graph, &block[..=inner], true, best, random);
                if inner > 1 {
                    self.try_shift(graph, &block[..=inner], false, best, random);
                }
            }
            if !is_last && inner < last {
                self.try_shift(graph, &block[last - inner..], true, best, random);
                if inner > 1 {
                    self.try_shift(graph, &block[last - inner..], false, best, random);
                }
            }
        }
        // With setups, the order within a block matters too.
        for _ in 0..if graph.has_setups && last > 2 { (3 * last).min(MOST_CRITICAL) } else { 0 } {
            let first = 1 + below(random, last - 2);
            let length = 1 + below(random, (last - 1 - first).min(FARTHEST / 2));
            let is_forward = below(random, 2) == 0;
            self.try_shift(graph, &block[first..=first + length], is_forward, best, random);
        }
    }

    /// Tries the first activity of a stretch after its last, or else the last before its first.
    #[inline]
    fn try_shift(
        &mut self,
        graph: &Graph,
        stretch: &[Critical],
        is_forward: bool,
        best: &mut Best,
        random: &mut Random,
    ) {
        let (first, last) = (&stretch[0], &stretch[stretch.len() - 1]);
        let (moved, passed, end) = if is_forward {
            (first, &stretch[1..], last)
        } else {
            (last, &stretch[..stretch.len() - 1], first)
        };
        let (before, after) = (graph.node(first.activity).previous, graph.node(last.activity).next);
        let (mut tail, mut head, mut estimate) =
            (graph.with_need(before), graph.node(before).head, i64::MIN);
        let mut place = |critical: &Critical| {
            let next = graph.with_need(critical.activity);
            (head, tail) = ((head + graph.gap(tail, next)).max(critical.head), next);
            estimate = estimate.max(head - critical.latest);
            estimate <= best.estimate
        };
        self.work += 3 + stretch.len() / 2;
        // The moved one is placed last if it goes forward, and otherwise first.
        let is_good = (is_forward || place(moved))
            && passed.iter().all(&mut place)
            && (!is_forward || place(moved));
        estimate =
            estimate.max(head + graph.gap(tail, graph.with_need(after)) - graph.node(after).latest);
        if is_good
            && estimate <= best.estimate
            && can_pass(graph, moved.activity, end.activity, is_forward)
        {
            let pair = |other: &Critical| {
                if is_forward {
                    slot(other.activity, moved.activity)
                } else {
                    slot(moved.activity, other.activity)
                }
            };
            let is_allowed = estimate < self.aspiration
                || passed.iter().all(|other| self.tabu[pair(other)] < self.now);
            let option = graph.precedences.option(moved.activity);
            let step = Move {
                activity: moved.activity,
                option,
                after: if is_forward { last.activity } else { before },
            };
            best.consider(step, estimate, is_allowed, random);
        }
    }

    fn try_options(
        &mut self,
        graph: &mut Graph,
        activity: u32,
        best: &mut Best,
        random: &mut Random,
    ) {
        let (modes, Node { previous, next, .. }) =
            (graph.precedences.modes(activity), *graph.node(activity));
        if modes == 1 {
            return;
        }
        let taken = graph.precedences.option(activity);
        let closed = graph.node(previous).head
            + graph.gap(graph.with_need(previous), graph.with_need(next))
            - graph.node(next).latest;
        for option in (0..modes).filter(|&option| option != taken) {
            graph.precedences.try_option(activity, option);
            let ((release, deadline), need) =
                (graph.precedences.window(activity), graph.need(activity));
            let (head, latest) =
                (graph.free_head(activity, release), graph.free_latest(activity, deadline));
            let mark = graph.mark_of(need.machine);
            let is_free = self.tabu[slot(!option, activity)] < self.now;
            self.work += 10;
            let mut after = mark;
            while (head - latest).max(closed) <= best.estimate {
                let following = if graph.has_machine(need) { graph.node(after).next } else { mark };
                let following = if following == activity { next } else { following };
                let start = head.max(
                    graph.node(after).head + graph.gap(graph.with_need(after), (activity, need)),
                );
                let limit = latest.min(
                    graph.node(following).latest
                        - graph.gap((activity, need), graph.with_need(following)),
                );
                let estimate = (start - limit).max(closed);
                if estimate <= best.estimate
                    && can_pass(graph, activity, after, true)
                    && can_pass(graph, activity, following, false)
                {
                    best.consider(
                        Move { activity, option, after },
                        estimate,
                        is_free || estimate < self.aspiration,
                        random,
                    );
                }
                self.work += 1;
                if following == mark || (!graph.has_setups && start - latest > best.estimate) {
                    break;
                }
                after = following;
            }
        }
        graph.precedences.try_option(activity, taken);
    }

    /// Makes the move, and makes its undoing tabu. If it would close a cycle, it becomes tabu itself.
    fn make(&mut self, graph: &mut Graph, step: Move, random: &mut Random) {
        let Move { activity, option, after } = step;
        let least = TENURE + self.path.len().min(MOST_CRITICAL) / 32;
        let until = self.now + (least + below(random, least + 1)) as u32;
        let (node, taken) = (*graph.node(activity), graph.precedences.option(activity));
        let is_shift = option == taken;
        let is_forward = graph.is_activity(after) && graph.node(after).place > node.place;
        let (mut passed, mut other) = (Vec::new(), activity);
        while is_shift && after != if is_forward { other } else { graph.node(other).previous } {
            other = if is_forward { graph.node(other).next } else { graph.node(other).previous };
            passed.push(other);
        }
        let work = graph.apply(step);
        for other in passed {
            self.tabu[if is_forward == work.is_some() {
                slot(activity, other)
            } else {
                slot(other, activity)
            }] = until;
        }
        if !is_shift {
            let barred = if work.is_some() { taken } else { option };
            self.tabu[slot(!barred, activity)] = 2 * until - self.now;
        }
        self.work += work.unwrap_or(0);
    }
}
