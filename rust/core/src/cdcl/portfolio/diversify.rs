//! How the workers differ, beyond their random streams.

use rand::seq::SliceRandom;

use crate::cdcl::branching::UNBUMPED;
use crate::cdcl::options::{Branching, Forgetting, Modes, Options, Target};
use crate::cdcl::solver::Solver;

/// The first worker runs the defaults. The periods below have no common factor, so the
/// combinations do not repeat within hundreds of workers.
pub(crate) fn options(index: usize) -> Options {
    let defaults = Options::default();
    Options {
        mode: [Modes::Alternate, Modes::Stable, Modes::Focused, Modes::Alternate][index % 4],
        phase: index % 3 != 1,
        target: if index % 5 == 3 { Target::Always } else { Target::Stable },
        decay: [defaults.decay, defaults.decay, 50, 100, 25, 150, 75][index % 7],
        bump_reasons: index % 11 < 7,
        chrono_distance: if index % 13 > 8 { u32::MAX } else { defaults.chrono_distance },
        // The alternatives that beat the defaults on some family: see `docs/benchmarks.md`.
        branching: match index % 17 {
            3 | 9 => Branching::Bandit,
            5 | 11 => Branching::Chaff,
            6 | 13 => Branching::LrbVsids,
            7 | 15 => Branching::Berkmin,
            _ => defaults.branching,
        },
        forgetting: match index % 19 {
            2 | 6 | 10 | 14 => Forgetting::Lbd,
            4 | 12 => Forgetting::Size,
            _ => defaults.forgetting,
        },
        lucky: index == 0,
        ..defaults
    }
}

/// Whether the worker takes over the first one's simplified formula. One in eight simplifies for
/// itself, and never adds variables, in case what the first one does harms.
pub(super) fn follows(index: usize) -> bool {
    !index.is_multiple_of(8)
}

impl Solver {
    /// The input's order is often a good one, so the first two workers keep it.
    pub(crate) fn diversify_order(&mut self, index: usize) {
        if index < 2 {
            return;
        }
        let mut order: Vec<_> = self.vars().collect();
        if index == 2 {
            order.reverse();
        } else {
            order.shuffle(&mut self.random);
        }
        let step = UNBUMPED / order.len() as f64;
        for (rank, var) in order.into_iter().enumerate() {
            self.queue.move_to_front(var);
            self.heap.set_score(var, rank as f64 * step);
        }
        self.queue.rewind();
    }
}
