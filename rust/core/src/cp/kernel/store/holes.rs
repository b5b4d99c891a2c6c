//! The values that are missing between a variable's bounds.
//!
//! A variable has no holes until it gets one. They are then a list of gaps, which costs nothing for
//! a wide range, unless a bit for each value was asked for. Either may be stale beyond the bounds.

use crate::cp::kernel::{Context, Pruned, Store};
use crate::cp::variables::{Domain, Int, bits};

/// The widest range that gets a bit for each value.
pub const MOST_BITS: i64 = 1 << 14;

#[derive(Clone, Copy, Default)]
enum Kind {
    #[default]
    Solid,
    /// The first cell, and the value of its first bit.
    Bits(u32, i64),
    Gaps(u32),
}

/// How a variable's holes are stored, and whether new ones are reported.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    kind: Kind,
    reports_holes: bool,
}

/// A variable has lost values within this range, but not a bound.
#[derive(Clone, Copy)]
pub struct Hole {
    pub variable: u32,
    pub first: i64,
    pub last: i64,
}

impl Store {
    /// Keeps the domain as a bit set if it fits, for a variable that will often lose inner values.
    /// Call it only before the search.
    pub fn prefer_bits(&mut self, x: Int) {
        let x = Int::of(x.variable());
        let (base, span) = (self.min(x), self.span(x));
        if !matches!(self.kind(x), Kind::Bits(..)) && (3..=MOST_BITS).contains(&span) {
            // A spare word lets any window be read from two.
            let starts = (0..=bits::words_for(span as usize) as i64).map(|word| base + 64 * word);
            let words: Vec<_> = starts.map(|from| self.window(x, from) as i64).collect();
            let first = self.allocate(words.into_iter());
            self.shapes[x.variable() as usize].kind = Kind::Bits(first as u32, base);
        }
    }

    pub fn report_holes(&mut self, x: Int) {
        self.shapes[x.variable() as usize].reports_holes = true;
    }

    #[inline]
    pub fn contains(&self, x: Int, value: i64) -> bool {
        if value < self.min(x) || value > self.max(x) {
            return false;
        }
        let raw = x.inverse(value);
        match self.kind(x) {
            Kind::Solid => true,
            Kind::Bits(first, base) => {
                let bit = (raw - base) as usize;
                self.cells[first as usize + bit / 64] >> (bit % 64) & 1 == 1
            }
            Kind::Gaps(list) => self.gaps_within(list, raw, raw).is_empty(),
        }
    }

    #[inline]
    pub fn size(&self, x: Int) -> i64 {
        let x = Int::of(x.variable());
        let (min, max) = (self.min(x), self.max(x));
        match self.kind(x) {
            Kind::Bits(first, base) if max - min > 1 => {
                let (from, to) = ((min - base) as usize, (max - base) as usize);
                let words = &self.cells[first as usize..][from / 64..=to / 64];
                let mut word = words[0] as u64 >> (from % 64) << (from % 64);
                let mut size = 0;
                for &next in &words[1..] {
                    size += std::mem::replace(&mut word, next as u64).count_ones();
                }
                (size + (word << (63 - to % 64)).count_ones()).into()
            }
            Kind::Gaps(list) => {
                let gaps = self.gaps_within(list, min, max).iter();
                max - min + 1 - gaps.map(|gap| gap.1 - gap.0 + 1).sum::<i64>()
            }
            _ => max - min + 1,
        }
    }

    /// The least value that is at least this.
    pub fn next_value(&self, x: Int, value: i64) -> Option<i64> {
        (value <= self.max(x))
            .then(|| self.member_from(x.signed_view, value.max(self.min(x)) - x.offset) + x.offset)
    }

    /// A bit for each of the 64 values from this one on.
    #[inline]
    pub fn window(&self, x: Int, from: i64) -> u64 {
        let (min, max) = (self.min(x), self.max(x));
        if min == max {
            u64::from(((min - from) as u64) < 64) << ((min - from) & 63)
        } else if x.is_negated() {
            self.variable_window(x.variable(), x.inverse(from + 63)).reverse_bits()
        } else {
            self.variable_window(x.variable(), x.inverse(from))
        }
    }

    /// Of the 64 values from this one on, removes those whose bit is not set.
    #[inline]
    pub fn keep_window(&mut self, x: Int, from: i64, kept: u64) -> Pruned {
        let had = self.window(x, from);
        if had & !kept == 0 { Ok(()) } else { self.cut_window(x, from, had & kept) }
    }

    #[inline]
    pub fn remove(&mut self, x: Int, value: i64) -> Pruned {
        let (min, max) = (self.min(x), self.max(x));
        if value < min || value > max {
            Ok(())
        } else if value == min {
            self.set_min(x, value + 1)
        } else if value == max {
            self.set_max(x, value - 1)
        } else {
            let (variable, raw) = (x.variable(), x.inverse(value));
            if let Kind::Bits(first, base) = self.kind(x) {
                let bit = (raw - base) as usize;
                if self.clear_bits(first as usize + bit / 64, 1 << (bit % 64)) {
                    self.note(Hole { variable, first: raw, last: raw });
                }
            } else {
                self.cut(variable, raw, raw);
            }
            Ok(())
        }
    }

    /// Removes the value from all of the group but the one at `spared`. Which integers have the
    /// value is hard to predict, so they are first found without branches.
    #[inline]
    pub fn remove_from_others(&mut self, group: &[Int], spared: usize, value: i64) -> Pruned {
        for (index, chunk) in group.chunks(64).enumerate() {
            let holds = |&x: &Int| u64::from(self.may_contain(x, value));
            let holders = chunk.iter().rev().fold(0, |later, x| later << 1 | holds(x));
            let spared_bit = u64::from(index == spared / 64) << (spared % 64);
            bits::ones(holders & !spared_bit)
                .try_for_each(|place| self.remove(chunk[place], value))?;
        }
        Ok(())
    }

    #[inline]
    #[expect(clippy::needless_bitwise_bool, reason = "it must not branch")]
    fn may_contain(&self, x: Int, value: i64) -> bool {
        let nearest = value.max(self.min(x)).min(self.max(x));
        let Kind::Bits(first, base) = self.kind(x) else { return nearest == value };
        let bit = (x.inverse(nearest) - base) as usize;
        (nearest == value) & (self.cells[first as usize + bit / 64] >> (bit % 64) & 1 == 1)
    }

    pub fn remove_range(&mut self, x: Int, first: i64, last: i64) -> Pruned {
        if first > last {
            Ok(())
        } else if first <= self.min(x) {
            self.set_min(x, last + 1)
        } else if last >= self.max(x) {
            self.set_max(x, first - 1)
        } else {
            let (a, b) = (x.inverse(first), x.inverse(last));
            self.cut(x.variable(), a.min(b), a.max(b));
            Ok(())
        }
    }

    pub fn domain(&self, x: Int) -> Domain {
        let (min, max) = (self.min(x), self.max(x));
        match self.kind(x) {
            Kind::Solid => Domain::range(min, max),
            Kind::Bits(..) => Domain::of((min..=max).filter(|&v| self.contains(x, v)).collect()),
            Kind::Gaps(list) => {
                let (plain, outer) = (Int::of(x.variable()), |raw: i64| x.given(raw));
                let gaps = self.gaps_within(list, self.min(plain), self.max(plain)).iter();
                let gaps = gaps.map(|gap| (outer(gap.0), outer(gap.1)));
                let mut gaps: Vec<_> = gaps.map(|(a, b)| (a.min(b), a.max(b))).collect();
                gaps.sort_unstable();
                Domain { min, max, gaps }
            }
        }
    }

    #[inline]
    fn kind(&self, x: Int) -> Kind {
        self.shapes[x.variable() as usize].kind
    }

    /// The least member of a signed view that is at least `low`, which lies within its bounds.
    #[inline]
    pub(super) fn member_from(&self, signed_view: u32, low: i64) -> i64 {
        let x = Int { signed_view, offset: 0 };
        match self.kind(x) {
            Kind::Solid => low,
            Kind::Bits(first, base) => {
                let (words, bit) =
                    (&self.cells[first as usize..], (x.inverse(low) - base) as usize);
                let (mut index, mut skipped) = (bit / 64, 0);
                if x.is_negated() {
                    let (mut word, mut left) = (words[index] << (63 - bit % 64), bit % 64 + 1);
                    while word == 0 {
                        (index, skipped) = (index - 1, skipped + left);
                        (word, left) = (words[index], 64);
                    }
                    low + skipped as i64 + i64::from(word.leading_zeros())
                } else {
                    let (mut word, mut left) = (words[index] as u64 >> (bit % 64), 64 - bit % 64);
                    while word == 0 {
                        (index, skipped) = (index + 1, skipped + left);
                        (word, left) = (words[index] as u64, 64);
                    }
                    low + skipped as i64 + i64::from(word.trailing_zeros())
                }
            }
            Kind::Gaps(list) => self.beyond_gaps(list, x, low),
        }
    }

    #[cold]
    fn beyond_gaps(&self, list: u32, x: Int, mut low: i64) -> i64 {
        while let [gap] = self.gaps_within(list, x.inverse(low), x.inverse(low)) {
            low = if x.is_negated() { 1 - gap.0 } else { gap.1 + 1 };
        }
        low
    }

    /// The gaps of a list that meet the range from `first` to `last`.
    fn gaps_within(&self, list: u32, first: i64, last: i64) -> &[(i64, i64)] {
        let gaps = &self.gaps[list as usize];
        let later = &gaps[gaps.partition_point(|gap| gap.1 < first)..];
        &later[..later.partition_point(|gap| gap.0 <= last)]
    }

    #[inline]
    fn variable_window(&self, variable: u32, from: i64) -> u64 {
        let x = Int::of(variable);
        let (first, last) = (self.min(x).max(from), self.max(x).min(from + 63));
        if first > last {
            return 0;
        }
        let run = |first: i64, last: i64| u64::MAX >> (63 - (last - first)) << (first - from);
        match self.kind(x) {
            Kind::Solid => run(first, last),
            Kind::Bits(cell, base) => {
                let bit = (first - base) as usize;
                let word = |index: usize| u128::from(self.cells[cell as usize + index] as u64);
                let both = word(bit / 64) | word(bit / 64 + 1) << 64;
                ((both >> (bit % 64)) as u64) << (first - from) & run(first, last)
            }
            Kind::Gaps(list) => {
                let gaps = self.gaps_within(list, first, last).iter();
                gaps.fold(run(first, last), |left, gap| {
                    left & !run(gap.0.max(first), gap.1.min(last))
                })
            }
        }
    }

    /// `left` are the members that stay in the window, which are not all.
    fn cut_window(&mut self, x: Int, from: i64, left: u64) -> Pruned {
        if left == 0 {
            return self.remove_range(x, from, from + 63);
        }
        if self.min(x) >= from {
            self.set_min(x, from + i64::from(left.trailing_zeros()))?;
        }
        if self.max(x) <= from + 63 {
            self.set_max(x, from + i64::from(left.ilog2()))?;
        }
        let inner = self.window(x, from) & !left;
        if inner != 0 {
            let (from, inner) =
                if x.is_negated() { (from + 63, inner.reverse_bits()) } else { (from, inner) };
            self.cut_bits(x.variable(), x.inverse(from), inner);
        }
        Ok(())
    }

    /// Removes some members, none of them a bound.
    fn cut_bits(&mut self, variable: u32, from: i64, lost: u64) {
        let Kind::Bits(cell, base) = self.kind(Int::of(variable)) else {
            let values = bits::ones(lost).map(|bit| from + bit as i64);
            return values.for_each(|value| self.cut(variable, value, value));
        };
        let first = from + i64::from(lost.trailing_zeros());
        let bit = (first - base) as usize;
        let spread = u128::from(lost >> lost.trailing_zeros()) << (bit % 64);
        self.clear_bits(cell as usize + bit / 64, spread as u64);
        self.clear_bits(cell as usize + bit / 64 + 1, (spread >> 64) as u64);
        self.note(Hole { variable, first, last: from + i64::from(lost.ilog2()) });
    }

    /// Removes a range that lies strictly between the bounds.
    fn cut(&mut self, variable: u32, first: i64, last: i64) {
        let list = match self.kind(Int::of(variable)) {
            Kind::Bits(..) => {
                for from in (first..=last).step_by(64) {
                    let within = u64::MAX >> (63 - (last - from).min(63));
                    let lost = self.variable_window(variable, from) & within;
                    if lost != 0 {
                        self.cut_bits(variable, from, lost);
                    }
                }
                return;
            }
            Kind::Gaps(list) => list,
            Kind::Solid => {
                let list = self.gaps.len() as u32;
                self.gaps.push(Vec::new());
                self.shapes[variable as usize].kind = Kind::Gaps(list);
                list
            }
        };
        // Gaps are never merged, so that to undo one is to take it out.
        let mut position = self.gaps[list as usize].partition_point(|gap| gap.1 < first);
        let mut from = first;
        while from <= last {
            let gaps = &mut self.gaps[list as usize];
            let next = gaps.get(position).map_or(i64::MAX, |gap| gap.0);
            if from < next {
                let to = last.min(next - 1);
                gaps.insert(position, (from, to));
                self.gap_trail.push((list, position));
                self.note(Hole { variable, first: from, last: to });
            }
            from = self.gaps[list as usize][position].1 + 1;
            position += 1;
        }
    }

    #[inline]
    fn clear_bits(&mut self, cell: usize, bits: u64) -> bool {
        let old = self.cells[cell];
        self.set_cell(cell, old & !bits as i64);
        old & bits as i64 != 0
    }

    #[inline]
    fn note(&mut self, hole: Hole) {
        self.changes += 1;
        if self.shapes[hole.variable as usize].reports_holes {
            self.holes.push(hole);
        }
    }
}
