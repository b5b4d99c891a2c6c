//! Variables by score, for exponential VSIDS: recent conflicts count for more, because the
//! increment grows rather than the old scores fading.

use crate::cdcl::store::VarMap;
use crate::cdcl::trail::Trail;
use crate::cnf::Var;

const ABSENT: u32 = u32::MAX;
/// The scores that only order the variables that no conflict has touched lie below this.
pub(crate) const UNBUMPED: f64 = 1e-6;
const RESCALE_ABOVE: f64 = 1e150;
/// Four children fill a cache line, and halve the depth of a binary heap.
const ARITY: usize = 4;

/// The score is repeated here so that sifting reads nothing but the heap.
#[derive(Clone, Copy)]
struct Entry {
    score: f64,
    var: Var,
}

/// Holds every unassigned variable. Assigned ones leave only when they reach the top.
#[derive(Clone)]
pub(crate) struct Heap {
    entries: Vec<Entry>,
    positions: VarMap<u32>,
    scores: VarMap<f64>,
    increment: f64,
}

impl Default for Heap {
    fn default() -> Self {
        let (positions, scores) = Default::default();
        Self { entries: Vec::new(), positions, scores, increment: 1.0 }
    }
}

impl Heap {
    /// New variables start below any bumped one, later ones first, and are not yet inserted.
    pub fn grow(&mut self, variables: usize) {
        let known = self.scores.variables();
        self.positions.grow(variables, ABSENT);
        self.scores.grow(variables, 0.0);
        for index in known..variables {
            self.scores[Var(index as u32)] = UNBUMPED * (1.0 - 1.0 / (index + 1) as f64);
        }
    }

    /// Afterwards it holds every variable, and those without an origin come last.
    pub fn renumber(&mut self, origins: &[Option<Var>]) {
        self.scores = self.scores.gathered(origins, 0.0);
        self.positions = VarMap::filled(origins.len(), ABSENT);
        self.entries = Vec::new();
        (0..origins.len() as u32).for_each(|index| self.insert(Var(index)));
    }

    #[inline]
    pub fn score(&self, var: Var) -> f64 {
        self.scores[var]
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.positions[var] == ABSENT {
            let entry = Entry { score: self.scores[var], var };
            self.entries.push(entry);
            self.sift_up(self.entries.len() - 1, entry);
        }
    }

    /// The best unassigned variable. There must be one.
    #[inline]
    pub fn next(&mut self, trail: &Trail) -> Var {
        while trail.is_assigned(self.entries[0].var) {
            self.pop();
        }
        self.entries[0].var
    }

    /// Raises the variables' scores and lets all earlier bumps fade by `decay`.
    pub fn bump(&mut self, vars: &[Var], decay: f64) {
        for &var in vars {
            self.raise(var, self.increment);
        }
        self.fade(decay);
    }

    pub fn increment(&self) -> f64 {
        self.increment
    }

    /// Takes this share off every score, in effect.
    pub fn fade(&mut self, decay: f64) {
        self.increment /= 1.0 - decay;
        if self.increment > RESCALE_ABOVE {
            self.normalize();
        }
    }

    #[inline]
    pub fn raise(&mut self, var: Var, amount: f64) {
        self.scores[var] += amount;
        if self.positions[var] != ABSENT {
            self.sift_up(self.positions[var] as usize, Entry { score: self.scores[var], var });
        }
    }

    pub fn set_score(&mut self, var: Var, score: f64) {
        let rises = score > std::mem::replace(&mut self.scores[var], score);
        match self.positions[var] {
            ABSENT => {}
            position if rises => self.sift_up(position as usize, Entry { score, var }),
            position => self.sift_down(position as usize, Entry { score, var }),
        }
    }

    /// Scales the scores and the increment so that the largest of them is 1.
    pub fn normalize(&mut self) {
        let factor = 1.0 / self.scores.values().iter().copied().fold(self.increment, f64::max);
        self.scores.values_mut().iter_mut().for_each(|score| *score *= factor);
        self.entries.iter_mut().for_each(|entry| entry.score *= factor);
        self.increment *= factor;
    }

    /// Takes out the best variable, assigned or not.
    pub fn pop(&mut self) -> Option<Var> {
        let top = (!self.entries.is_empty()).then(|| self.entries.swap_remove(0))?;
        self.positions[top.var] = ABSENT;
        if let Some(&entry) = self.entries.first() {
            self.sift_down(0, entry);
        }
        Some(top.var)
    }

    #[inline]
    fn sift_up(&mut self, mut position: usize, entry: Entry) {
        while position > 0 {
            let parent = (position - 1) / ARITY;
            if self.entries[parent].score >= entry.score {
                break;
            }
            self.place(position, self.entries[parent]);
            position = parent;
        }
        self.place(position, entry);
    }

    fn sift_down(&mut self, mut position: usize, entry: Entry) {
        loop {
            let first = ARITY * position + 1;
            let better = |a: usize, b: usize| {
                let second_wins = self.entries[b].score > self.entries[a].score;
                std::hint::select_unpredictable(second_wins, b, a)
            };
            let child = if first + ARITY <= self.entries.len() {
                better(better(first, first + 1), better(first + 2, first + 3))
            } else if let Some(child) = (first..self.entries.len()).reduce(better) {
                child
            } else {
                break;
            };
            if self.entries[child].score <= entry.score {
                break;
            }
            self.place(position, self.entries[child]);
            position = child;
        }
        self.place(position, entry);
    }

    #[inline]
    fn place(&mut self, position: usize, entry: Entry) {
        self.entries[position] = entry;
        self.positions[entry.var] = position as u32;
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::run::random_stream;

    #[test]
    fn variables_come_out_best_first_after_bumps_and_rescaling() {
        let (mut heap, mut trail) = (Heap::default(), Trail::default());
        heap.grow(100);
        trail.grow(100);
        (0..100).for_each(|index| heap.insert(Var(index)));
        let mut random = random_stream(1, 0);
        for _ in 0..1000 {
            heap.bump(&[Var(random.random_range(0..100))], 0.4);
        }
        let mut scores = Vec::new();
        for _ in 0..100 {
            let var = heap.next(&trail);
            trail.decide(var.positive());
            scores.push(heap.score(var));
        }
        assert!(scores.is_sorted_by(|a, b| a >= b));
        assert!(scores[0] <= RESCALE_ABOVE);
    }
}
