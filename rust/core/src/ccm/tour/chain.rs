//! Improves a tour at one city by a chain of moves, in the manner of Lin and Kernighan.
//!
//! A link of the chain replaces up to three edges, which covers 2-opt and Or-opt, and adds only
//! edges to neighbours. If none shortens the tour, the most promising is made on trial and the
//! chain goes on from its loose end.

use super::cities::Cities;
use super::neighbours::Neighbours;
use super::ring::Ring;

const MAX_LINKS: usize = 8;
/// A move on trial reverses no longer stretch than this, since it is mostly taken back.
const MAX_TRIAL_STRETCH: usize = 2000;

/// The cities of a move, t1 to t6. The edges t1-t2, t3-t4 and t5-t6 give way to t2-t3, t4-t5 and
/// t6-t1.
#[derive(Clone, Copy)]
struct Move {
    cities: [u32; 6],
    shape: Shape,
    /// Before the last edge is added.
    gain: i64,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// Only the first four cities; the last two repeat them.
    TwoOpt,
    TwoOptTwice,
    /// The stretch from t2 to t3 is cut in two, and the parts are each reversed, or else exchanged.
    Reversing,
    Exchanging,
}

/// A Lin-Kernighan chain of moves on a tour.
pub(super) struct Chain<'a> {
    pub cities: &'a Cities,
    pub neighbours: &'a Neighbours,
    pub ring: &'a mut Ring,
    /// The cities of the moves that were made.
    pub touched: &'a mut Vec<u32>,
    pub trials: &'a mut u64,
}

impl Chain<'_> {
    /// Returns by how much the tour has become shorter.
    pub fn improve(&mut self, t1: u32) -> i64 {
        let mark = self.ring.mark();
        for mut t2 in [true, false].map(|forwards| self.ring.beside(t1, forwards)) {
            let mut gain = self.cities.cost(t1, t2);
            self.touched.clear();
            for link in 1..=MAX_LINKS {
                let Some((found, closes)) = self.best_move(t1, t2, gain) else { break };
                if !closes && link == MAX_LINKS {
                    break;
                }
                self.make(&found);
                (t2, gain) = (found.cities[5], found.gain);
                if closes {
                    return gain - self.cities.cost(t2, t1);
                }
            }
            self.ring.undo_to(mark);
        }
        0
    }

    /// The first move that shortens the tour, or else the most promising, and which of the two it
    /// is.
    fn best_move(&mut self, t1: u32, t2: u32, gain: i64) -> Option<(Move, bool)> {
        let (ring, cost) = (&*self.ring, |a, b| self.cities.cost(a, b));
        let forwards = ring.beside(t1, true) == t2;
        let (next, previous) =
            (|city| ring.beside(city, forwards), |city| ring.beside(city, !forwards));
        let mut best: Option<Move> = None;
        for third in self.neighbours.of(t2).iter().take_while(|third| third.cost < gain) {
            let t3 = third.city;
            if t3 == t1 || t3 == next(t2) {
                continue;
            }
            for (t4, stays_a_tour) in [(previous(t3), true), (next(t3), false)] {
                *self.trials += 1;
                let gain = gain - third.cost + cost(t3, t4);
                if stays_a_tour && gain > cost(t4, t1) {
                    return Some((
                        Move { cities: [t1, t2, t3, t4, t3, t4], shape: Shape::TwoOpt, gain },
                        true,
                    ));
                }
                let sides = [next(t4), previous(t4)];
                for fifth in self.neighbours.of(t4).iter().take_while(|fifth| fifth.cost < gain) {
                    let t5 = fifth.city;
                    if t5 == t1 || sides.contains(&t5) {
                        continue;
                    }
                    let is_inside =
                        ring.is_between(t2, t5, if stays_a_tour { t4 } else { t3 }, forwards);
                    let endings = match (stays_a_tour, is_inside) {
                        (true, true) => [Some((next(t5), Shape::TwoOptTwice)), None],
                        (true, false) => [Some((previous(t5), Shape::TwoOptTwice)), None],
                        (false, true) => [
                            Some((next(t5), Shape::Exchanging)),
                            (t5 != t2).then(|| (previous(t5), Shape::Reversing)),
                        ],
                        (false, false) => continue,
                    };
                    for (t6, shape) in endings.into_iter().flatten() {
                        *self.trials += 1;
                        let found = Move {
                            cities: [t1, t2, t3, t4, t5, t6],
                            shape,
                            gain: gain - fifth.cost + cost(t5, t6),
                        };
                        if found.gain > cost(t6, t1) {
                            return Some((found, true));
                        }
                        if best.is_none_or(|best| found.gain > best.gain)
                            && self.is_worth_a_trial(&found)
                        {
                            best = Some(found);
                        }
                    }
                }
            }
        }
        best.map(|best| (best, false))
    }

    /// The chain can go on from it, it removes no edge that the chain has added, and it is cheap.
    fn is_worth_a_trial(&self, found: &Move) -> bool {
        let [_, t2, t3, t4, t5, t6] = found.cities;
        let is_added = |edge: [u32; 2]| {
            let added =
                self.touched.chunks(6).flat_map(|made| [[made[1], made[2]], [made[3], made[4]]]);
            added.into_iter().any(|[a, b]| [a, b] == edge || [b, a] == edge)
        };
        let is_near =
            |city| self.ring.steps(t2, city).min(self.ring.steps(city, t2)) <= MAX_TRIAL_STRETCH;
        self.neighbours.of(t6).first().is_some_and(|nearest| nearest.cost < found.gain)
            && !is_added([t3, t4])
            && !is_added([t5, t6])
            && is_near(t3)
            && is_near(t5)
    }

    fn make(&mut self, found: &Move) {
        let [t1, t2, t3, t4, t5, t6] = found.cities;
        let exchanges: &[[u32; 4]] = match found.shape {
            Shape::TwoOpt => &[[t1, t2, t4, t3]],
            Shape::TwoOptTwice => &[[t1, t2, t4, t3], [t1, t4, t6, t5]],
            Shape::Reversing => &[[t1, t2, t6, t5], [t2, t5, t3, t4]],
            Shape::Exchanging => &[[t1, t2, t5, t6], [t2, t6, t3, t4], [t1, t5, t6, t4]],
        };
        exchanges.iter().for_each(|&exchange| self.ring.exchange(exchange));
        self.touched.extend(found.cities);
    }
}
