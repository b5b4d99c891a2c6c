//! All different, with a support for every value, after Régin.
//!
//! Each open variable is matched to a value. A matched value points to the other values of its
//! variable, which can move to one of them if that leads back to it, or on to a free value. The
//! graph is never built: its strong components are found on the domains' bits, a word at a time.

use crate::cp::kernel::{
    Context, Cost, Event, Failed, Propagated, Propagator, Pruned, Scratch, Status, Store, Watch,
    subsumed_or, watch_all,
};
use crate::cp::variables::{Int, bits};

const MOST_WORDS: usize = 64;
const NOBODY: u32 = u32::MAX;

/// The propagator that makes an all-different domain consistent.
pub struct Matching {
    of: Vec<Int>,
    /// The value of the first bit.
    base: i64,
    words: usize,
    /// For each variable, the bit that it was last matched to. A stale one is only a poor start.
    mates: usize,
}

impl Matching {
    /// Makes the propagator, or `None` if the values lie too far apart.
    pub fn new(of: &[Int], store: &mut Store) -> Option<Self> {
        let base = of.iter().map(|&x| store.min(x)).min()?;
        let span = of.iter().map(|&x| store.max(x)).max()? - base + 1;
        let words = Some(bits::words_for(span as usize)).filter(|&words| words <= MOST_WORDS)?;
        let mates = store.allocate(of.iter().map(|_| 0));
        Some(Self { of: of.to_vec(), base, words, mates })
    }

    fn filter<const W: usize>(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        let count = self.of.len();
        // Only entries that have been written in this call are read.
        scratch.words.resize(scratch.words.len().max(3 * W * count), 0);
        scratch.indices.resize(scratch.indices.len().max(2 * 64 * W + 2 * count), 0);
        let (domains, stack) = scratch.words.as_chunks_mut::<W>().0.split_at_mut(count);
        let (owners, rest) = scratch.indices.split_at_mut(64 * W);
        let (open, rest) = rest.split_at_mut(count);
        let (mut taken, mut open_count) = ([0; W], 0);
        for (index, &x) in self.of.iter().enumerate() {
            if let Some(value) = store.value(x) {
                if bits::has(&taken, (value - self.base) as usize) {
                    return Err(Failed);
                }
                bits::insert(&mut taken, (value - self.base) as usize);
            } else {
                domains[index] = [0; W];
                store.read(x, self.base, &mut domains[index][..self.words]);
                (open[open_count], open_count) = (index as u32, open_count + 1);
            }
        }
        let open = &mut open[..open_count];
        let meets_taken =
            |&index: &u32| bits::first_common(&domains[index as usize], &taken).is_some();
        let has_taken = open.iter().any(meets_taken);
        if !has_taken && !may_be_tight(open.iter().map(|&index| &domains[index as usize]), rest) {
            return Ok(subsumed_or(open_count <= 1, Status::Fixpoint));
        }
        let mut graph = Graph { domains, owners, matched: [0; W] };
        let mates = &mut store.cells_mut()[self.mates..][..count];
        let mut unmatched = 0;
        for position in 0..open.len() {
            let (index, mate) = (open[position], mates[open[position] as usize] as usize);
            let domain = &mut graph.domains[index as usize];
            bits::subtract(domain, &taken);
            if bits::has(domain, mate) && !bits::has(&graph.matched, mate) {
                bits::insert(&mut graph.matched, mate);
                graph.owners[mate] = index;
            } else {
                open.swap(position, unmatched);
                unmatched += 1;
            }
        }
        open[..unmatched].iter().try_for_each(|&index| graph.augment(index, mates, rest))?;
        graph.components(stack, |index, domain, allowed| {
            let kept: [u64; W] = std::array::from_fn(|word| domain[word] & allowed[word]);
            if has_taken || kept != *domain {
                store.keep(self.of[index as usize], self.base, &kept[..self.words])?;
            }
            Ok(())
        })?;
        Ok(subsumed_or(open_count <= 1, Status::Fixpoint))
    }
}

/// Nothing is pruned unless some k of the domains, but not all, have at most k values each.
fn may_be_tight<'a, const W: usize>(
    domains: impl ExactSizeIterator<Item = &'a [u64; W]>,
    buffer: &mut [u32],
) -> bool {
    let count = domains.len();
    let of_size = &mut buffer[..=count];
    of_size.fill(0);
    for domain in domains {
        of_size[domain.iter().map(|word| word.count_ones() as usize).sum::<usize>().min(count)] +=
            1;
    }
    let mut at_most = 0;
    (1..count).any(|size| {
        at_most += of_size[size] as usize;
        at_most >= size
    })
}

struct Graph<'a, const W: usize> {
    domains: &'a mut [[u64; W]],
    /// The variable of each matched value.
    owners: &'a mut [u32],
    matched: [u64; W],
}

impl<const W: usize> Graph<'_, W> {
    /// Matches a variable, by moving others along a shortest path to a free value.
    fn augment(&mut self, start: u32, mates: &mut [i64], buffer: &mut [u32]) -> Pruned {
        let (wanted_by, queue) = buffer.split_at_mut(64 * W);
        let (free, mut seen) = (self.matched.map(|word| !word), [0; W]);
        let (mut head, mut tail) = (0, 1);
        queue[0] = start;
        while head < tail {
            let (mut mover, mut domain) = (queue[head], self.domains[queue[head] as usize]);
            if let Some(mut value) = bits::first_common(&domain, &free) {
                bits::insert(&mut self.matched, value);
                while mover != NOBODY {
                    self.owners[value] = mover;
                    value = std::mem::replace(&mut mates[mover as usize], value as i64) as usize;
                    mover = if mover == start { NOBODY } else { wanted_by[value] };
                }
                return Ok(());
            }
            bits::subtract(&mut domain, &seen);
            bits::unite(&mut seen, &domain);
            for value in bits::members(&domain) {
                (wanted_by[value], queue[tail], tail) = (mover, self.owners[value], tail + 1);
            }
            head += 1;
        }
        Err(Failed)
    }

    /// Gives each variable, with its domain and the values that it may keep. The stack holds, for
    /// each component that is still growing, its values and those that it points to.
    fn components(
        &self,
        stack: &mut [[u64; W]],
        mut prune: impl FnMut(u32, &[u64; W], &[u64; W]) -> Pruned,
    ) -> Pruned {
        let stack = stack.as_chunks_mut::<2>().0;
        let (mut unvisited, mut on_stack, mut depth) = (self.matched, [0; W], 0);
        let mut escaping = self.matched.map(|word| !word);
        loop {
            let from = if depth == 0 { &self.matched } else { &stack[depth - 1][1] };
            if let Some(value) = bits::first_common(from, &unvisited) {
                stack[depth] = [[0; W], self.domains[self.owners[value] as usize]];
                bits::insert(&mut stack[depth][0], value);
                bits::insert(&mut on_stack, value);
                bits::remove(&mut unvisited, value);
                depth += 1;
                continue;
            }
            let Some(top) = depth.checked_sub(1) else { return Ok(()) };
            let [members, targets] = stack[top];
            depth = top;
            if (0..W).any(|word| targets[word] & on_stack[word] & !members[word] != 0) {
                bits::unite(&mut stack[top - 1][0], &members);
                bits::unite(&mut stack[top - 1][1], &targets);
                continue;
            }
            bits::subtract(&mut on_stack, &members);
            let mut allowed = members;
            if bits::first_common(&targets, &escaping).is_some() {
                bits::unite(&mut escaping, &members);
                allowed = escaping;
            }
            for owner in bits::members(&members).map(|value| self.owners[value]) {
                prune(owner, &self.domains[owner as usize], &allowed)?;
            }
        }
    }
}

impl Propagator for Matching {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.of, Event::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        match self.words {
            1 => self.filter::<1>(store, scratch),
            2 => self.filter::<2>(store, scratch),
            3..=4 => self.filter::<4>(store, scratch),
            5..=16 => self.filter::<16>(store, scratch),
            _ => self.filter::<MOST_WORDS>(store, scratch),
        }
    }
}
