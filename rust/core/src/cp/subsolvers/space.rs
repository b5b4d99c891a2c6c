//! A node of a model's tree, for those who write their own search.

use std::sync::Arc;

use super::branching::Memory;
use crate::cp::kernel::{Decision, Halt, Network, State};
use crate::cp::model::{Model, Solution};
use crate::cp::presolve;
use crate::cp::subsolvers::Brancher;
use crate::cp::variables::{Domain, Int};
use crate::run::{MACHINE_MEMORY, Stop, random_stream, within_memory};

/// What propagation has shown about a space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Failed,
    Solved,
    /// The first alternative. The second is its opposite.
    Split(Decision),
}

#[derive(Clone)]
struct Compiled {
    shared: Arc<(Network, Brancher)>,
    state: State,
    memory: Memory,
}

/// A node of a model's search tree. Changes wait until it is asked, so a copy that is never asked
/// costs only its memory.
#[derive(Clone)]
pub struct Space {
    model: Arc<Model>,
    seed: u64,
    /// The compiled form of this model, or of one that it extends.
    compiled: Option<Compiled>,
    is_current: bool,
    decisions: Vec<Decision>,
    answer: Option<Answer>,
}

impl Space {
    pub fn new(model: Arc<Model>, seed: u64) -> Self {
        Self { model, seed, compiled: None, is_current: false, decisions: Vec::new(), answer: None }
    }

    /// The variable is one of the model's.
    pub fn commit(&mut self, decision: Decision) {
        assert!((decision.variable as usize) < self.model.domains.len());
        self.decisions.push(decision);
        self.answer.take_if(|answer| *answer != Answer::Failed);
    }

    /// The model is the last one, with more variables and constraints.
    pub fn extend(&mut self, model: Arc<Model>) {
        (self.model, self.is_current) = (model, false);
        self.answer.take_if(|answer| *answer != Answer::Failed);
    }

    /// Propagates, and says whether the space has failed, is solved or is open. After a stop it may
    /// be asked again.
    pub fn ask(&mut self, should_stop: &mut dyn FnMut() -> bool) -> Result<Answer, Stop> {
        if self.answer.is_none() {
            self.answer = Some(match within_memory(|| self.propagate(should_stop)) {
                Some(Ok(answer)) => answer,
                Some(Err(Halt::Failed)) => Answer::Failed,
                Some(Err(Halt::Stopped)) => return Err(Stop::Interrupted),
                None => return Err(Stop::MemoryLimit),
            });
        }
        Ok(self.answer.expect("it has been asked"))
    }

    /// The solution, if the space has been asked and is solved.
    pub fn solution(&self) -> Option<Solution> {
        let compiled = self.compiled.as_ref().filter(|_| self.answer == Some(Answer::Solved))?;
        Some(Solution::read(&self.model, &compiled.shared.0, &compiled.state.store))
    }

    /// The domain of `x`, if the space has been asked and has not failed.
    pub fn domain(&self, x: Int) -> Option<Domain> {
        let compiled =
            self.compiled.as_ref().filter(|_| self.answer.is_some_and(|a| a != Answer::Failed))?;
        Some(compiled.state.store.domain(compiled.shared.0.view(x)))
    }

    fn propagate(&mut self, should_stop: &mut dyn FnMut() -> bool) -> Result<Answer, Halt> {
        if !self.is_current {
            self.compile(should_stop)?;
        }
        let Compiled { shared, state, memory } = self.compiled.as_mut().expect("it is current");
        let (network, brancher) = &**shared;
        state.push();
        let outcome = state.narrow(network, should_stop, |store| {
            self.decisions.iter().try_for_each(|decision| decision.apply(network, store))
        });
        outcome.inspect_err(|_| state.pop(network))?;
        self.decisions.clear();
        let decision = brancher.decide(&mut state.store, network, memory);
        state.forget_levels();
        Ok(decision.map_or(Answer::Solved, Answer::Split))
    }

    fn compile(&mut self, should_stop: &mut dyn FnMut() -> bool) -> Result<(), Halt> {
        let mut domains = self.model.domains.clone();
        if let Some(Compiled { shared, state, .. }) = &self.compiled {
            domains
                .iter_mut()
                .zip(&*shared.0.views)
                .for_each(|(domain, &x)| *domain = state.store.domain(x));
        }
        let (network, mut state) = presolve::compile(
            &self.model,
            &domains,
            &self.decisions,
            *MACHINE_MEMORY,
            should_stop,
        )?;
        let brancher = Brancher::new(&self.model, &network, &mut state.store, true);
        let memory = brancher.memory(&network, random_stream(self.seed, 0));
        self.compiled = Some(Compiled { shared: Arc::new((network, brancher)), state, memory });
        self.is_current = true;
        self.decisions.clear();
        Ok(())
    }
}
