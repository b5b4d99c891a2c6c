//! Every model once, projected on some variables, without a clause to block each.
//!
//! The models are the leaves of a tree. The path to one is a list of assumptions, the *choices*,
//! from which propagation gives a value to each projected variable. The next model lies past the
//! last choice that has not been negated yet. So memory does not grow with the number of models.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::call::Run;
use super::{Session, SessionError};
use crate::cdcl::numbering::Image;
use crate::cdcl::search::Effort;
use crate::cdcl::solver::Solver;
use crate::cnf::Model;
use crate::run::{Control, Stop};

/// An enumeration of the models of a session's formula.
pub struct Enumeration {
    session: Session,
    /// The user's variables, in the order in which they are wanted.
    projection: Vec<i32>,
    /// The names of those in some clause or assumption, and of the others, which take any value.
    constrained: Vec<i32>,
    free: Vec<i32>,
    /// The assumptions and the choices, and for each whether its negation is still to be searched.
    path: Vec<i32>,
    is_open: Vec<bool>,
    is_finished: bool,
    /// The last model given, whose free variables count upwards.
    current: Option<Model>,
}

impl Session {
    /// Works on a copy, so that neither affects the other. By default all variables are projected
    /// on.
    pub fn enumerate(
        &self,
        projection: Option<Vec<i32>>,
        mut assumptions: Vec<i32>,
    ) -> Result<Enumeration, SessionError> {
        let mut session = self.duplicate()?;
        session.admit(&mut assumptions)?;
        let projection = match projection {
            Some(mut variables) => {
                let mut seen = FxHashSet::default();
                variables.retain(|&variable| seen.insert(variable));
                variables
            }
            None => (1..=session.num_vars() as i32).collect(),
        };
        let mut names = projection.clone();
        session.admit(&mut names)?;

        let mut originals = session.originals.lock();
        let mut occurs = Model::all_false(session.renaming.names());
        for literal in originals.formula().flat().iter().chain(&assumptions) {
            occurs.set(literal.unsigned_abs(), true);
        }
        let (constrained, free): (Vec<_>, _) =
            names.iter().partition(|&&name| occurs.is_true(name));
        originals.kept.extend(&constrained);
        drop(originals);
        Ok(Enumeration {
            session,
            projection,
            constrained,
            free,
            is_open: vec![false; assumptions.len()],
            path: assumptions,
            is_finished: false,
            current: None,
        })
    }
}

impl Enumeration {
    /// A literal for each projected variable, or `None` at the end. After a stop it can go on.
    pub fn next(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Vec<i32>>, Stop> {
        let mut run = self.session.run(control, watch, Effort::ANY);
        run.look_up()?;
        if !self.current.as_mut().is_some_and(|model| count_up(model, &self.free)) {
            self.current = None;
            self.current = self.next_leaf(&mut run)?;
        }
        let renaming = &self.session.renaming;
        Ok(self.current.as_ref().map(|model| {
            let signed = |&variable: &i32| {
                if model.is_true(renaming.inner(variable)) { variable } else { -variable }
            };
            self.projection.iter().map(signed).collect()
        }))
    }

    /// Each leaf stands for 2 to this power of models.
    pub fn free_variables(&self) -> usize {
        self.free.len()
    }

    /// Counts up to `limit` leaves, and says why it stopped if that was before the end or the
    /// limit.
    pub fn count_leaves(
        &mut self,
        limit: u64,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> (u64, Option<Stop>) {
        let mut run = self.session.run(control, watch, Effort::ANY);
        for count in 0..limit {
            match run.look_up().and_then(|()| self.next_leaf(&mut run)) {
                Ok(Some(_)) => {}
                end => return (count, end.err()),
            }
        }
        (limit, None)
    }

    fn next_leaf(&mut self, run: &mut Run<'_>) -> Result<Option<Model>, Stop> {
        while !self.is_finished {
            match self.session.ask(&Arc::from(self.path.as_slice()), run)? {
                Ok(solution) => {
                    let mut model = solution.inner_model();
                    let mut occupant = self.session.leader.claim(run)?;
                    let leader = occupant.as_mut().ok_or(Stop::MemoryLimit)?;
                    leader.debrief(self.session.lesson.take());
                    leader.solver.choose_towards(&model, &self.constrained, &mut self.path);
                    drop(occupant);
                    self.is_open.resize(self.path.len(), true);
                    self.turn_before(self.path.len());
                    self.free.iter().for_each(|&name| model.make_true(-name));
                    return Ok(Some(model));
                }
                Err(core) => {
                    let last = self.path.iter().rposition(|choice| Some(choice) == core.last());
                    self.turn_before(last.map_or(0, |index| index + 1));
                    run.look_up()?;
                }
            }
        }
        Ok(None)
    }

    /// Leaves the subtree below the first `depth` steps of the path.
    fn turn_before(&mut self, depth: usize) {
        match self.is_open[..depth].iter().rposition(|&is_open| is_open) {
            Some(index) => {
                self.path.truncate(index + 1);
                self.is_open.truncate(index + 1);
                (self.path[index], self.is_open[index]) = (-self.path[index], false);
            }
            None => self.is_finished = true,
        }
    }
}

/// Adds 1 to the binary number that the variables spell. Returns false if it overflows.
fn count_up(model: &mut Model, variables: &[i32]) -> bool {
    variables.iter().any(|&variable| {
        model.set(variable.cast_unsigned(), !model.is_true(variable));
        model.is_true(variable)
    })
}

impl Solver {
    /// Extends the `path`, which the model satisfies, until it gives all `variables` the model's
    /// values. No conflict can arise, since the model satisfies every implied clause.
    fn choose_towards(&mut self, model: &Model, variables: &[i32], path: &mut Vec<i32>) {
        self.backtrack(self.assumptions.len() as u32);
        self.propagate_without_conflict();
        while let Some(&lit) = self.assumptions.get(self.trail.level() as usize) {
            self.step_to(lit);
        }
        for &variable in variables {
            let literal = if model.is_true(variable) { variable } else { -variable };
            match self.database.numbering.image(literal) {
                Image::Lit(lit) if !self.trail.is_assigned(lit.var()) => {
                    path.push(literal);
                    self.assumptions.push(lit);
                    self.step_to(lit);
                }
                image => assert_ne!(image, Image::Unknown, "a projected variable was removed"),
            }
        }
    }

    fn step_to(&mut self, lit: crate::cnf::Lit) {
        if self.trail.is_true(lit) {
            self.trail.open_level();
        } else {
            self.trail.decide(lit);
            self.propagate_without_conflict();
        }
    }

    fn propagate_without_conflict(&mut self) {
        assert!(self.propagate().is_none(), "a learned clause excludes a model");
    }
}
