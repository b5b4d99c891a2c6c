//! Which variables get a literal between each two of their values.
//!
//! Such literals are what is learned about, but each move of a bound has to walk over them.

use super::Encoder;
use super::literals::Scale;
use crate::cp::{Constraint, Int, Relation};

/// The most values that a narrow variable has, if its values or its bounds are what the model is about.
pub const MOST_VALUES: i64 = 512;
/// The same for one that only carries a number from one constraint to the next.
const MOST_CARRIED: i64 = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Carrier,
    Decided,
    /// The orders of its task say all.
    OnMachine,
    Central,
}

impl Encoder {
    pub(super) fn choose_wide(&mut self) {
        let (model, mut roles) = (&self.model, vec![Role::Carrier; self.scales.len()]);
        let mut cast = |ints: &mut dyn Iterator<Item = Int>, role: Role| {
            for x in ints {
                let own = &mut roles[self.views.of(x).variable() as usize];
                *own = role.max(*own);
            }
        };
        cast(&mut model.branched(), Role::Decided);
        cast(
            &mut model.primaries.iter().chain(&model.secondaries).chain(&model.objective).copied(),
            Role::Decided,
        );
        for constraint in &model.constraints {
            match &**constraint {
                Constraint::NoOverlap { tasks } => {
                    cast(&mut tasks.iter().flat_map(|own| [own.start, own.end]), Role::OnMachine);
                }
                Constraint::Cumulative { tasks, .. } => {
                    cast(&mut tasks.iter().flat_map(|own| [own.start, own.end]), Role::Central);
                }
                Constraint::Element { index, .. } => cast(&mut [*index].into_iter(), Role::Central),
                Constraint::Linear { relation: Relation::NotEqual, .. }
                | Constraint::AllDifferent { .. }
                | Constraint::Table { .. }
                | Constraint::Circuit { .. }
                | Constraint::Inverse { .. } => {
                    cast(&mut constraint.scope().into_iter(), Role::Central);
                }
                _ => {}
            }
        }
        self.sinking.extend(model.objective.map(|x| self.views.of(x)));
        for (variable, role) in (0..).zip(roles) {
            self.sinking.extend((role == Role::OnMachine).then_some(Int::of(variable)));
            let most = match role {
                Role::Carrier | Role::OnMachine => MOST_CARRIED,
                Role::Decided | Role::Central => MOST_VALUES,
            };
            if self.store.size(Int::of(variable)) > most {
                self.scales[variable as usize] = Scale::Wide;
            }
        }
    }
}
