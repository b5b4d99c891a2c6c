//! The rules, which take turns until none has more to do or the budget is spent.
//!
//! Each keeps, for every solution, one that costs no more. Each finds the rows normalised, and
//! counts its reductions in the workspace.

mod affine;
mod all_different;
mod alternatives;
mod clauses;
mod cliques;
mod congruences;
mod cost_shifts;
mod disjunctives;
mod dominance;
mod dual_fixing;
mod encodings;
mod implications;
mod normalisation;
mod objective;
mod parallel_rows;
mod parity;
mod singletons;
mod symmetry;

use std::sync::Arc;

use super::presolved::Presolved;
use super::probing::probe;
use super::row::Row;
use super::workspace::{Ended, Fate, Outcome, Workspace};
use crate::cp::kernel::{Context, Halt, Network, State, Store};
use crate::cp::model::Model;
use crate::cp::statistics::Statistics;
use crate::cp::variables::Int;
use crate::run::WorkerContext;

/// A rule, and the counter of its reductions.
type Rule = (fn(&mut Workspace) -> Outcome, fn(&mut Statistics) -> &mut u64);

const NORMALISATION: Rule = (normalisation::apply, |all| &mut all.presolve_normalization);
const IMPLICATIONS: Rule = (implications::apply, |all| &mut all.presolve_clauses);
const OBJECTIVE: Rule = (objective::apply, |all| &mut all.presolve_objective);
/// The rules that take linear time, and are repeated.
const QUICK: [Rule; 6] = [
    (parallel_rows::apply, |all| &mut all.presolve_parallel_rows),
    OBJECTIVE,
    (singletons::apply, |all| &mut all.presolve_singletons),
    (congruences::apply, |all| &mut all.presolve_congruences),
    (affine::apply, |all| &mut all.presolve_affine),
    (dual_fixing::apply, |all| &mut all.presolve_dual_fixing),
];
/// Those that run once, each with the quick ones after it.
const DEAR: [Rule; 10] = [
    (disjunctives::apply, |all| &mut all.presolve_disjunctives),
    (alternatives::apply, |all| &mut all.presolve_alternatives),
    (all_different::apply, |all| &mut all.presolve_all_different),
    (symmetry::apply, |all| &mut all.presolve_symmetry),
    (parity::apply, |all| &mut all.presolve_parity),
    (dominance::apply, |all| &mut all.presolve_dominance),
    (cliques::apply, |all| &mut all.presolve_cliques),
    (cost_shifts::apply, |all| &mut all.presolve_cost_shifts),
    (encodings::apply, |all| &mut all.presolve_encodings),
    (clauses::apply, |all| &mut all.presolve_clauses),
];
const MOST_ROUNDS: usize = 10;
/// The terms that a dear rule may visit: so many, and so many for each that the model has.
const WORK: (usize, usize) = (2_000_000, 20);

/// How much is tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// The objective is expanded into its terms, and no solution is lost.
    Objective,
    AllRules,
}

/// Presolves a model, given its network, the domains at the root of that, and a state within which
/// all solutions of interest lie. Nothing if it has none.
pub fn presolve(
    (model, objective): (&Arc<Model>, Option<Int>),
    (network, root, mut state): (&Network, &Store, State),
    effort: Effort,
    statistics: &mut Statistics,
    stop: &Arc<WorkerContext>,
) -> Option<Presolved> {
    let (views, mut equal) = (&network.views[..model.domains.len()], Vec::new());
    if effort == Effort::AllRules {
        match probe(network, &mut state, &|| stop.should_stop()) {
            Ok((pairs, moved)) => {
                (statistics.presolve_probing, equal) = (moved + pairs.len() as u64, pairs);
            }
            Err(Halt::Failed) => return None,
            Err(Halt::Stopped) => {}
        }
    }
    // What the state knows of wider variables would hide which of them equations define.
    let domain = |&x: &Int| if root.span(x) == 2 { state.store.domain(x) } else { root.domain(x) };
    let mut workspace = Workspace::new(model, views.iter().map(domain).collect(), objective, stop);
    // Each variable of the store that is one of the model's, in terms of that.
    let mut stated = vec![None; state.store.variables()];
    (0..).zip(views).for_each(|(x, view)| {
        stated[view.variable() as usize] = Some(view.variable_if_equal(Int::of(x)));
    });
    for pair in equal {
        if let [Some(x), Some(y)] = pair.map(|x| Some(x.over(stated[x.variable() as usize]?))) {
            workspace.rows.push(Row::new([(1, x), (-1, y)], 0, 0));
        }
    }
    let mut run = Run { workspace, statistics };
    let outcome = match effort {
        Effort::Objective => run.apply(NORMALISATION).and_then(|_| run.repeat(&[OBJECTIVE])),
        Effort::AllRules => run.all_rules(),
    };
    let outcome = outcome.and_then(|()| {
        for (x, &view) in (0..).zip(views) {
            if run.workspace.fates[x as usize] == Fate::Kept {
                run.workspace.narrow(
                    Int::of(x),
                    state.store.min(view).into(),
                    state.store.max(view).into(),
                )?;
            }
        }
        run.workspace.changes = 0;
        run.apply(NORMALISATION).map(drop)
    });
    match outcome.and_then(|()| Presolved::new(model, run.workspace, objective.is_some())) {
        Ok(presolved) => Some(presolved),
        Err(Ended::Refuted) => None,
        Err(Ended::TooLarge) => Some(Presolved::unchanged(model, objective)),
    }
}

/// Whether the rules alone show that the model has no solution.
pub fn is_refuted(model: &Model, stop: &Arc<WorkerContext>) -> bool {
    let (workspace, statistics) =
        (Workspace::new(model, model.domains.clone(), None, stop), &mut Statistics::default());
    Run { workspace, statistics }.all_rules() == Err(Ended::Refuted)
}

struct Run<'a> {
    workspace: Workspace,
    statistics: &'a mut Statistics,
}

impl Run<'_> {
    fn all_rules(&mut self) -> Outcome {
        self.apply(NORMALISATION)?;
        self.apply_and_normalise(IMPLICATIONS)?;
        let allowed =
            WORK.0 + WORK.1 * self.workspace.rows.iter().map(|row| row.terms.len()).sum::<usize>();
        self.repeat(&QUICK)?;
        for rule in DEAR {
            self.workspace.most_work = allowed;
            if !self.workspace.stop.should_stop() && self.apply_and_normalise(rule)? {
                self.repeat(&QUICK)?;
            }
        }
        Ok(())
    }

    fn repeat(&mut self, rules: &[Rule]) -> Outcome {
        for _ in 0..MOST_ROUNDS {
            let mut has_changed = false;
            for &rule in rules {
                has_changed |=
                    !self.workspace.stop.should_stop() && self.apply_and_normalise(rule)?;
            }
            if !has_changed {
                break;
            }
        }
        Ok(())
    }

    fn apply_and_normalise(&mut self, rule: Rule) -> Outcome<bool> {
        Ok(self.apply(rule)? && self.apply(NORMALISATION).map(|_| true)?)
    }

    /// Says whether it has changed anything.
    fn apply(&mut self, (rule, counter): Rule) -> Outcome<bool> {
        let outcome = rule(&mut self.workspace);
        let changes = std::mem::take(&mut self.workspace.changes);
        *counter(self.statistics) += changes;
        self.statistics.presolve_work += 10 * std::mem::take(&mut self.workspace.work) as u64;
        outcome.map(|()| changes > 0)
    }
}
