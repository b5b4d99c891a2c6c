//! A tour as an array, changed only by reversals, which can be taken back.

use crate::run::filled;

/// A tour as an array of cities, with the place of each.
#[derive(Clone)]
pub(super) struct Ring {
    order: Vec<u32>,
    places: Vec<u32>,
    /// The start and length of each reversal since the last `commit`.
    journal: Vec<(u32, u32)>,
    /// The cities moved so far, as a measure of work.
    pub moved: u64,
}

impl Ring {
    pub fn new(order: Vec<u32>) -> Self {
        let mut places = filled(order.len(), 0);
        order.iter().zip(0..).for_each(|(&city, place)| places[city as usize] = place);
        Self { order, places, journal: Vec::new(), moved: 0 }
    }

    pub fn order(&self) -> &[u32] {
        &self.order
    }

    #[inline]
    pub fn place(&self, city: u32) -> usize {
        self.places[city as usize] as usize
    }

    /// A place may be up to one round too high.
    #[inline]
    pub fn at(&self, place: usize) -> u32 {
        self.order[self.wrapped(place)]
    }

    #[inline]
    fn wrapped(&self, place: usize) -> usize {
        if place >= self.order.len() { place - self.order.len() } else { place }
    }

    #[inline]
    pub fn beside(&self, city: u32, forwards: bool) -> u32 {
        self.at(self.place(city) + if forwards { 1 } else { self.order.len() - 1 })
    }

    /// The steps forwards from one city to the other.
    #[inline]
    pub fn steps(&self, from: u32, to: u32) -> usize {
        self.wrapped(self.place(to) + self.order.len() - self.place(from))
    }

    /// Whether `middle` is on the way from `first` to `last`, both included.
    #[inline]
    pub fn is_between(&self, first: u32, middle: u32, last: u32, forwards: bool) -> bool {
        let (first, last) = if forwards { (first, last) } else { (last, first) };
        self.steps(first, middle) <= self.steps(first, last)
    }

    /// Replaces the edges a-b and c-d, which point the same way, by a-c and b-d.
    pub fn exchange(&mut self, [a, b, c, d]: [u32; 4]) {
        let [before, first, last, after] =
            if self.beside(a, true) == b { [a, b, c, d] } else { [d, c, b, a] };
        let inside = self.steps(first, last) + 1;
        if 2 * inside <= self.order.len() {
            self.reverse(self.place(first), inside);
        } else {
            debug_assert_eq!(self.steps(after, before) + 1 + inside, self.order.len());
            self.reverse(self.place(after), self.order.len() - inside);
        }
    }

    pub fn reverse(&mut self, start: usize, length: usize) {
        let start = self.wrapped(start);
        self.journal.push((start as u32, length as u32));
        self.turn(start, length);
    }

    fn turn(&mut self, mut low: usize, length: usize) {
        self.moved += length as u64;
        let (count, mut swaps) = (self.order.len(), length / 2);
        let mut high = self.wrapped(low + length.max(1) - 1);
        while swaps > 0 {
            // So many can be done before either end wraps around.
            let stretch = swaps.min(count - low).min(high + 1);
            for offset in 0..stretch {
                let (left, right) = (low + offset, high - offset);
                self.order.swap(left, right);
                self.places[self.order[left] as usize] = left as u32;
                self.places[self.order[right] as usize] = right as u32;
            }
            swaps -= stretch;
            (low, high) = (self.wrapped(low + stretch), self.wrapped(high + count - stretch));
        }
    }

    pub fn mark(&self) -> usize {
        self.journal.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        while self.journal.len() > mark
            && let Some((start, length)) = self.journal.pop()
        {
            self.turn(start as usize, length as usize);
        }
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }
}
