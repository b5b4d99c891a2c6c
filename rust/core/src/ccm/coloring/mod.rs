//! Graph colouring, with a given number of colours or with as few as can be found.

mod clique;
mod descent;
mod eviction;
mod graph;
mod greedy;
mod pair;
mod recolor;
mod sat;
mod tabu;

use std::sync::Arc;

use descent::{Descent, Shared};
use graph::Graph;
use recolor::Recolor;

use super::plain::Plain;
use super::racing::{Field, SMALL_BYTES, race};
use super::{Catalysts, Conclusion, End, Regime};
use crate::run::{Control, prepare};

pub const MAX_VERTICES: usize = 10_000_000;

/// A graph to colour.
pub struct Problem {
    pub vertices: usize,
    /// The two ends of each edge, which differ.
    pub ends: Vec<u32>,
}

/// How many colours are wanted, and by which rule they are sought.
#[derive(Clone, Copy)]
pub enum Goal {
    Fewest,
    AtMost(usize),
    /// By Kanada's rule: one vertex takes another colour, with some of its neighbours as catalysts.
    Plain(usize, Catalysts),
}

/// The best colouring found, and a lower bound on the colours.
#[derive(Default)]
pub struct Finding {
    /// Checked, and using every colour from 0 to its highest.
    pub coloring: Option<Vec<u32>>,
    /// No colouring has fewer colours.
    pub bound: usize,
}

pub fn solve(
    problem: &Arc<Problem>,
    goal: Goal,
    regime: Regime,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Conclusion<Finding> {
    let bytes = size_of_val(problem.ends.as_slice()) + 24 * problem.vertices;
    control.hold(2 * bytes);
    let (is_small, shared_problem) = (bytes <= SMALL_BYTES, Arc::clone(problem));
    let mut conclusion = match goal {
        Goal::Plain(colors, catalysts) => {
            let load = move |context: &_| {
                Graph::new(shared_problem.vertices, &shared_problem.ends, context)
            };
            prepare(control, is_small, watch, load).map(|graph| {
                let rule = move || Recolor::new(graph.clone(), colors, catalysts);
                let make = move |_, _: &mut _| Some(Plain::new(rule(), regime.acceptance));
                let conclusion = race(Field::new(regime, bytes), control, watch, make);
                let is_solved = conclusion.end == Ok(End::Solved);
                let coloring =
                    |best: Option<Plain<Recolor>>| Some(best.filter(|_| is_solved)?.rule.coloring);
                conclusion.map(|best| Finding { coloring: coloring(best), bound: 0 })
            })
        }
        Goal::Fewest | Goal::AtMost(_) => {
            let wanted = if let Goal::AtMost(colors) = goal { Some(colors) } else { None };
            let load = move |context: &_| {
                Shared::new(
                    Graph::new(shared_problem.vertices, &shared_problem.ends, context)?,
                    wanted,
                    context,
                )
            };
            prepare(control, is_small, watch, load).map(|shared| {
                let shared = Arc::new(shared);
                let for_racers = Arc::clone(&shared);
                let make =
                    move |index, _: &mut _| Some(Descent::new(Arc::clone(&for_racers), index == 0));
                let mut conclusion = race(Field::new(regime, 4 * bytes), control, watch, make)
                    .map(|_| shared.finding());
                conclusion.end = shared.verdict(&conclusion.answer).map_or(conclusion.end, Ok);
                conclusion
            })
        }
    }
    .unwrap_or_else(|stop| Conclusion::at_once(Err(stop), Finding::default()));
    if let Some(coloring) = &mut conclusion.answer.coloring {
        let used = renumber(coloring);
        let differ = |edge: &[u32]| coloring[edge[0] as usize] != coloring[edge[1] as usize];
        assert!(problem.ends.chunks(2).all(differ), "an edge has one colour at both ends");
        let allowed =
            if let Goal::AtMost(colors) | Goal::Plain(colors, _) = goal { colors } else { used };
        assert!((conclusion.answer.bound..=allowed).contains(&used), "a wrong number of colours");
    }
    conclusion
}

/// Numbers the colours by their first use, and returns how many there are.
fn renumber(coloring: &mut [u32]) -> usize {
    let mut numbers =
        vec![u32::MAX; coloring.iter().max().map_or(0, |&highest| highest as usize + 1)];
    let mut used = 0;
    for color in coloring {
        if numbers[*color as usize] == u32::MAX {
            numbers[*color as usize] = used;
            used += 1;
        }
        *color = numbers[*color as usize];
    }
    used as usize
}
