//! A model as the clause learner takes it. All learners of a race share one.

use std::sync::Arc;

use super::advice::Stage;
use crate::cnf::Lit;
use crate::cp::constraints::{Constraint, ConstraintKind};
use crate::cp::kernel::trail::Encoding;
use crate::cp::kernel::{Context, Encoder, Halt, Role, Store, TRUE};
use crate::cp::model::{Choice, Model, Phase, Pick, Solution};
use crate::cp::presolve::{Presolved, merge, polarity};
use crate::cp::variables::{Int, Views};

/// The kernel's encoding of a model, with what a search needs to know beside it.
pub struct EncodedModel {
    pub encoding: Encoding,
    pub model: Arc<Model>,
    pub views: Views,
    /// What the model was presolved to, if it was.
    presolved: Option<Arc<Presolved>>,
    pub has_tasks: bool,
    /// The integers that are best low, whatever they were in the best solution.
    pub sinking: Vec<Int>,
    /// The stages of each [`Plan`](super::advice::Plan).
    pub advice: [Vec<Stage>; 2],
}

impl std::ops::Deref for EncodedModel {
    type Target = Encoding;

    #[inline]
    fn deref(&self) -> &Encoding {
        &self.encoding
    }
}

impl EncodedModel {
    /// The encoder's store has the domains of the views. The first constraints are stated under the
    /// guards, unless they are reified. Nothing if it is stopped.
    pub fn new(
        model: Arc<Model>,
        views: Views,
        mut encoder: Encoder,
        guards: &[Lit],
        should_stop: impl Fn() -> bool,
    ) -> Option<Self> {
        encoder.polarity = polarity(&model, &views, encoder.store.variables());
        let sinking = cast(&model, &views, &mut encoder);
        // A Boolean that names a bound or a value is to be that very literal, so those come first.
        let is_name = |constraint: &Constraint| {
            let sum = constraint.as_reified().and_then(|reified| reified.constraint.as_linear());
            sum.is_some_and(|sum| sum.terms.len() <= 2)
        };
        for names in [true, false] {
            for (index, constraint) in model.constraints.iter().enumerate() {
                if should_stop() {
                    return None;
                } else if is_name(constraint) == names {
                    let guard = guards.get(index).filter(|_| constraint.as_reified().is_none());
                    constraint
                        .mapped(&|x| views.of(x))
                        .encode(&mut encoder, guard.copied().unwrap_or(TRUE));
                }
            }
        }
        let (starts, encoding) = (std::mem::take(&mut encoder.starts), encoder.assemble());
        let advice = advice(&model, &views, &starts, &encoding.is_wide);
        Some(Self {
            has_tasks: model.has_tasks(),
            presolved: None,
            encoding,
            model,
            views,
            sinking,
            advice,
        })
    }

    /// Encodes a presolved model, perhaps with its linear relaxation. It runs out of memory beyond
    /// `room` bytes.
    pub fn of_presolved(
        presolved: &Arc<Presolved>,
        (is_eager, is_linearised): (bool, bool),
        room: usize,
        should_stop: impl Fn() -> bool,
    ) -> Result<Self, Halt> {
        let (model, mut store) = (&presolved.model, Store::new(room));
        let views = merge(&model.domains, &model.constraints, &mut store)?;
        let mut encoder = Encoder::new(store, is_eager, room);
        let costs = presolved.costs.as_ref();
        encoder.tracked.extend(
            costs
                .map(|costs| views.of(costs.total))
                .into_iter()
                .chain(model.objective.map(|x| views.of(x))),
        );
        if is_linearised {
            encoder.begin_linearisation(
                costs.map_or_else(Vec::new, |costs| views.terms(&costs.terms)),
            );
        }
        let encoded =
            Self::new(Arc::clone(model), views, encoder, &[], should_stop).ok_or(Halt::Stopped)?;
        Ok(Self { presolved: Some(Arc::clone(presolved)), ..encoded })
    }

    pub fn presolved(&self) -> &Presolved {
        self.presolved.as_ref().expect("it was presolved")
    }

    /// The solution of the stated model that one of this model's stands for.
    pub fn stated(&self, solution: Solution) -> Solution {
        self.presolved().postsolve(solution)
    }

    pub fn view(&self, x: Int) -> Int {
        self.views.of(x)
    }
}

/// Tells the encoder what each variable is for. Gives those that are best low.
fn cast(model: &Model, views: &Views, encoder: &mut Encoder) -> Vec<Int> {
    let count = views.iter().map(|x| x.variable() + 1).max().unwrap_or(0);
    // What depth-first search has added to the store is no part of the model.
    for x in (count..encoder.store.variables() as u32).map(Int::of) {
        encoder.store.set_max(x, encoder.store.min(x)).expect("it has its least value");
    }
    let mut roles = vec![Role::Carrier; count as usize];
    let cast = &mut |x: Int, role: Role| {
        let known = &mut roles[views.of(x).variable() as usize];
        *known = role.max(*known);
    };
    let decided = model.primaries.iter().chain(&model.secondaries).chain(&model.objective);
    decided.copied().chain(model.branched()).for_each(|x| cast(x, Role::Decided));
    model.constraints.iter().for_each(|constraint| constraint.cast(cast));
    (0..).zip(&roles).for_each(|(variable, &role)| encoder.cast(variable, role));
    let on_machines = (0..).zip(roles).filter(|entry| entry.1 == Role::OnMachine);
    let objective = model.objective.map(|x| views.of(x));
    objective.into_iter().chain(on_machines.map(|entry| Int::of(entry.0))).collect()
}

fn advice(model: &Model, views: &Views, starts: &[Int], is_wide: &[bool]) -> [Vec<Stage>; 2] {
    let goal = model.objective.map(|x| views.of(x));
    let stage = |of: &[Int], pick, choice| Stage { of: of.to_vec(), pick, choice };
    let mut variables = views.all(&[&model.primaries[..], &model.secondaries].concat());
    variables.retain(|x| goal.is_none_or(|goal| goal.variable() != x.variable()));
    let earliest = || stage(starts, Pick::Smallest, Choice::Min);
    let stated = model.phases.iter().filter_map(|phase| match phase {
        Phase::Values { of, pick, choice } => Some(stage(&views.all(of), *pick, *choice)),
        Phase::Order { .. } => None,
    });
    let mut suggested: Vec<_> = stated.collect();
    if suggested.is_empty() {
        suggested.extend([earliest(), stage(&variables, Pick::FirstFail, Choice::Auto)]);
    }
    let all: Vec<_> = (0..is_wide.len() as u32).map(Int::of).collect();
    let mut splits = vec![
        earliest(),
        stage(&variables, Pick::InputOrder, Choice::Auto),
        stage(goal.as_slice(), Pick::InputOrder, Choice::Min),
        stage(&all, Pick::InputOrder, Choice::Auto),
    ];
    splits.iter_mut().for_each(|stage| stage.of.retain(|x| is_wide[x.variable() as usize]));
    [suggested, splits]
}
