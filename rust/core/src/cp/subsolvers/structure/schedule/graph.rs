//! The disjunctive graph of a shop: an order on each machine, and the earliest and latest starts that
//! follow from it.
//!
//! A topological order is kept up to date, so that a move needs new earliest starts only after the
//! stretch that it disturbs, and new latest starts only before it.

use std::sync::Arc;

use super::precedences::Precedences;
use crate::cp::presolve::structure::FAR;
use crate::cp::presolve::structure::schedule::{Resource, Schedule, Timetable};

/// An activity, or else the mark before the first and after the last activity of a machine.
#[derive(Clone, Copy, Default)]
pub struct Node {
    /// The earliest start and the latest.
    pub head: i64,
    pub latest: i64,
    /// The least time from its start to that of the next on its machine.
    pub gap: i64,
    pub release: i64,
    pub deadline: i64,
    pub previous: u32,
    pub next: u32,
    /// Its place in the topological order.
    pub place: u32,
    is_marked: bool,
}

/// What an activity needs of its machine. The last machine stands for none.
#[derive(Clone, Copy, Default)]
pub struct Need {
    pub machine: u32,
    pub family: u32,
    pub duration: i64,
}

/// An activity takes this option, and goes after this node.
#[derive(Clone, Copy)]
pub struct Move {
    pub activity: u32,
    pub option: u32,
    pub after: u32,
}

/// The nodes are the activities, and then the marks of the machines.
pub struct Graph {
    pub precedences: Precedences,
    pub nodes: Vec<Node>,
    pub needs: Vec<Need>,
    pub order: Vec<u32>,
    /// For each place, how far any activity up to there starts after its deadline.
    lateness: Vec<i64>,
    /// The activity that has the cost, and the start by which it would beat the record.
    goal: Option<u32>,
    pub target: i64,
    pub has_setups: bool,
    displaced: Vec<u32>,
}

impl Graph {
    pub fn new(schedule: &Arc<Schedule>) -> Self {
        let (precedences, marks) = (Precedences::new(schedule), schedule.resources.len() + 1);
        let (count, goal) = (precedences.len(), schedule.goals.first().map(|goal| goal.0));
        let mark = Node { head: -4 * FAR, latest: 4 * FAR, ..Node::default() };
        Self {
            nodes: vec![mark; count + marks],
            needs: vec![Need::default(); count + marks],
            order: Vec::new(),
            lateness: vec![0; count],
            goal,
            target: goal.map_or(0, |goal| precedences.window(goal).1),
            has_setups: schedule.resources.iter().any(Resource::has_setups),
            displaced: Vec::new(),
            precedences,
        }
    }

    #[inline]
    pub fn node(&self, node: u32) -> &Node {
        &self.nodes[node as usize]
    }

    #[inline]
    pub fn is_activity(&self, node: u32) -> bool {
        (node as usize) < self.lateness.len()
    }

    pub fn mark_of(&self, machine: u32) -> u32 {
        self.lateness.len() as u32 + machine
    }

    /// How far the latest activity starts after its deadline.
    pub fn lateness(&self) -> i64 {
        self.lateness.last().copied().unwrap_or(0)
    }

    pub fn latest_activity(&self) -> u32 {
        self.order[self.lateness.partition_point(|&late| late < self.lateness())]
    }

    pub fn timetable(&self) -> Timetable {
        let starts = self.nodes[..self.order.len()].iter().map(|node| node.head).collect();
        Timetable { options: self.precedences.options.clone(), starts }
    }

    /// What the activity needs under the option that it has.
    pub fn need(&self, activity: u32) -> Need {
        let none =
            Need { machine: self.precedences.schedule.resources.len() as u32, ..Need::default() };
        let usage = self.precedences.usages(activity).first();
        usage.map_or(none, |usage| Need {
            machine: usage.resource,
            family: usage.family,
            duration: usage.duration,
        })
    }

    pub fn has_machine(&self, need: Need) -> bool {
        (need.machine as usize) < self.precedences.schedule.resources.len()
    }

    /// The least time between the starts of two nodes, if the second is next on the machine.
    #[inline]
    pub fn gap(&self, (first, need): (u32, Need), (second, other): (u32, Need)) -> i64 {
        if self.has_setups && self.is_activity(first) && self.is_activity(second) {
            need.duration
                + self.precedences.schedule.resources[need.machine as usize]
                    .setup(need.family, other.family)
        } else {
            need.duration
        }
    }

    #[inline]
    pub fn with_need(&self, node: u32) -> (u32, Need) {
        (node, self.needs[node as usize])
    }

    /// The earliest start by the precedences alone.
    #[inline]
    pub fn free_head(&self, activity: u32, release: i64) -> i64 {
        let links = self.precedences.before.of(activity).iter();
        links.fold(release, |head, link| head.max(self.node(link.other).head + link.lag))
    }

    /// The latest start by the precedences alone.
    #[inline]
    pub fn free_latest(&self, activity: u32, deadline: i64) -> i64 {
        let links = self.precedences.after.of(activity).iter();
        links.fold(deadline, |latest, link| latest.min(self.node(link.other).latest - link.lag))
    }

    /// Puts the activities on their machines in this order, which keeps the precedences.
    pub fn load(&mut self, order: Vec<u32>) {
        for mark in order.len() as u32..self.nodes.len() as u32 {
            self.link(mark, mark);
        }
        for (place, &activity) in (0..).zip(&order) {
            self.nodes[activity as usize].place = place;
            self.take_mode(activity);
            self.insert(
                activity,
                self.node(self.mark_of(self.needs[activity as usize].machine)).previous,
            );
        }
        self.order = order;
        self.update(0, self.order.len());
    }

    pub fn aim_at(&mut self, target: i64) {
        if let Some(goal) = self.goal {
            self.target = target;
            self.take_mode(goal);
            self.update(0, self.order.len());
        }
    }

    /// Makes the move, unless that would close a cycle. Gives the number of starts that it took.
    pub fn apply(&mut self, step: Move) -> Option<usize> {
        let Node { previous, next, place, .. } = *self.node(step.activity);
        let back = Move { option: self.precedences.option(step.activity), after: previous, ..step };
        self.relink(step, back.option);
        let Some((from, to)) = self.mend_order(step.activity) else {
            self.relink(back, step.option);
            return None;
        };
        // All whose links have changed lie within the stretch, or are its neighbours on a machine.
        let Node { previous: new_previous, next: new_next, .. } = *self.node(step.activity);
        let places = |nodes: [u32; 2]| {
            nodes
                .into_iter()
                .filter(|&node| self.is_activity(node))
                .map(|node| self.node(node).place as usize)
        };
        let from = places([next, new_next]).fold(from.min(place as usize), usize::min);
        let to = places([previous, new_previous]).fold(to.max(place as usize), usize::max) + 1;
        self.update(from, to);
        Some(self.order.len() - from + to)
    }

    fn take_mode(&mut self, activity: u32) {
        let (release, deadline) = self.precedences.window(activity);
        let node = &mut self.nodes[activity as usize];
        (node.release, node.deadline) =
            (release, if self.goal == Some(activity) { self.target } else { deadline });
        self.needs[activity as usize] = self.need(activity);
    }

    fn link(&mut self, first: u32, second: u32) {
        let gap = self.gap(self.with_need(first), self.with_need(second));
        (self.nodes[first as usize].next, self.nodes[first as usize].gap) = (second, gap);
        self.nodes[second as usize].previous = first;
    }

    /// An activity without a machine has the last mark on both sides.
    fn insert(&mut self, activity: u32, after: u32) {
        let is_alone = !self.has_machine(self.needs[activity as usize]);
        let (after, next) = if is_alone {
            (self.nodes.len() as u32 - 1, self.nodes.len() as u32 - 1)
        } else {
            (after, self.node(after).next)
        };
        self.link(after, activity);
        self.link(activity, next);
    }

    fn relink(&mut self, Move { activity, option, after }: Move, old_option: u32) {
        self.link(self.node(activity).previous, self.node(activity).next);
        if option != old_option {
            self.precedences.try_option(activity, option);
            self.precedences.spread(activity);
            self.take_mode(activity);
        }
        self.insert(activity, after);
    }

    /// Brings the activity between its new neighbours, together with all that must follow it there.
    /// Gives the first and the last place that it has changed, or nothing for a cycle.
    fn mend_order(&mut self, activity: u32) -> Option<(usize, usize)> {
        let Node { previous, next, place, .. } = *self.node(activity);
        let place_of = |node: u32| self.is_activity(node).then(|| self.node(node).place as usize);
        match (place_of(previous), place as usize, place_of(next)) {
            (Some(last), place, _) if last > place => self.displace::<true>(place, last),
            (_, place, Some(first)) if first < place => self.displace::<false>(first, place),
            (_, place, _) => Some((place, place)),
        }
    }

    /// Moves the first activity of a stretch to its end, with its descendants, or else the last to
    /// its beginning, with its ancestors. That fails if the one at the other end is among them.
    fn displace<const FORWARD: bool>(
        &mut self,
        first: usize,
        last: usize,
    ) -> Option<(usize, usize)> {
        let place_at = |step: usize| if FORWARD { first + step } else { last - step };
        let links = if FORWARD { &self.precedences.before } else { &self.precedences.after };
        self.displaced.clear();
        for step in 0..=last - first {
            let activity = self.order[place_at(step)];
            let node = &self.nodes[activity as usize];
            let is_marked = |other: u32| self.nodes[other as usize].is_marked;
            if step == 0
                || is_marked(if FORWARD { node.previous } else { node.next })
                || links.of(activity).iter().any(|link| is_marked(link.other))
            {
                self.nodes[activity as usize].is_marked = true;
                self.displaced.push(activity);
            }
        }
        let is_cycle = self.node(self.order[place_at(last - first)]).is_marked;
        if !is_cycle {
            let mut kept = 0;
            for step in 0..=last - first {
                let activity = self.order[place_at(step)];
                self.order[place_at(kept)] = activity;
                kept += usize::from(!self.node(activity).is_marked);
            }
            (kept..)
                .zip(&self.displaced)
                .for_each(|(step, &activity)| self.order[place_at(step)] = activity);
            (first..=last)
                .for_each(|place| self.nodes[self.order[place] as usize].place = place as u32);
        }
        self.displaced.iter().for_each(|&activity| self.nodes[activity as usize].is_marked = false);
        (!is_cycle).then_some((first, last))
    }

    /// Works out the earliest starts from one place on, and the latest before another.
    fn update(&mut self, from: usize, to: usize) {
        let mut lateness = from.checked_sub(1).map_or(i64::MIN, |place| self.lateness[place]);
        for place in from..self.order.len() {
            let activity = self.order[place];
            let node = self.node(activity);
            let previous = self.node(node.previous);
            let head = self.free_head(activity, node.release.max(previous.head + previous.gap));
            lateness = lateness.max(head - node.deadline);
            (self.nodes[activity as usize].head, self.lateness[place]) = (head, lateness);
        }
        for place in (0..to).rev() {
            let activity = self.order[place];
            let node = self.node(activity);
            let latest = self
                .free_latest(activity, node.deadline.min(self.node(node.next).latest - node.gap));
            self.nodes[activity as usize].latest = latest;
        }
    }
}
