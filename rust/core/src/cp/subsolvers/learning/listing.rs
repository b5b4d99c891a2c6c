//! All solutions by the clause learner, as a tree of assumptions for the split driver.
//!
//! No clause blocks a solution, so memory does not grow with their number.

use std::sync::Arc;

use super::{EncodedModel, Learner, Outcome};
use crate::cnf::Lit;
use crate::cp::model::Solution;
use crate::cp::statistics::Totals;
use crate::cp::subsolvers::Problem;
use crate::cp::variables::{Int, LIMIT};
use crate::run::distributed::{Counters, Name, NewRunner};
use crate::run::split::{Named, Node, Plan, Split, Stream, Tree, runner};
use crate::run::{Control, Stop, WorkerContext, prepare, random_stream};

/// The ticks between two reports.
const SLICE: u64 = 1 << 20;

/// A listing of all solutions by clause learning. Dropping it stops its threads.
pub struct Listing {
    problem: Arc<Problem>,
    stream: Option<Split<Assumptions>>,
    stop: Arc<WorkerContext>,
}

impl Listing {
    pub fn new(problem: Arc<Problem>) -> Self {
        Self { problem, stream: None, stop: Arc::default() }
    }

    fn begin(
        &self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Split<Assumptions>, Stop> {
        let encoded = encode(&self.problem, false, control, watch)?;
        let (goal, bytes) = (self.problem.goal, encoded.bytes_per_learner);
        let plan = Plan { goal, threshold: None, fuel: None, bytes, starts_here: false };
        let (problem, stop, seed) =
            (Arc::clone(&self.problem), Arc::clone(&self.stop), control.seed());
        Ok(Split::new(plan, move || Assumptions::new(&problem, &encoded, seed, &stop)))
    }

    /// The same tree as a distributed run.
    pub fn runners(problem: Arc<Problem>, control: &Control) -> Result<NewRunner, Stop> {
        let encoded = encode(&problem, true, control, &mut || {})?;
        Ok(Box::new(move |entry| {
            let tree = Assumptions::new(&problem, &encoded, entry.seed, &entry.context);
            tree.learner
                .is_some()
                .then(|| runner(tree, problem.goal, None, encoded.bytes_per_learner, entry))
        }))
    }
}

fn encode(
    problem: &Arc<Problem>,
    on_this_thread: bool,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Result<Arc<EncodedModel>, Stop> {
    let (problem, room) = (Arc::clone(problem), control.memory_limit());
    let job = move |context: &WorkerContext| {
        problem.encoded(problem.root.clone(), room, || context.should_stop())
    };
    let encoded = prepare(control, on_this_thread, watch, job)?;
    control.hold(encoded.bytes);
    Ok(Arc::new(encoded))
}

impl Stream<Solution> for Listing {
    fn next_solutions(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Vec<Solution>>, Stop> {
        let stream = match self.stream.take() {
            Some(stream) => stream,
            None => self.begin(control, watch)?,
        };
        self.stream.insert(stream).next_solutions(control, &mut || {
            watch();
            if control.stop_reason().is_some() {
                self.stop.dismiss();
            }
        })
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        self.stop.dismiss();
    }
}

struct Assumptions {
    /// The learner, or `None` if it was stopped before it had loaded.
    learner: Option<Learner>,
    /// The integers that tell solutions apart.
    telling: Vec<Int>,
    statistics: Arc<Totals>,
    stop: Arc<WorkerContext>,
    /// Each step is the place of an integer in `telling`, and a bound on that integer.
    path: Vec<(usize, Int)>,
    lits: Vec<Lit>,
    /// The last solution that was found.
    witness: Option<Solution>,
}

impl Assumptions {
    fn new(
        problem: &Problem,
        encoded: &Arc<EncodedModel>,
        seed: u64,
        stop: &Arc<WorkerContext>,
    ) -> Self {
        let model = &problem.stated;
        Self {
            learner: Learner::new(encoded, &[], random_stream(seed, 0), Arc::clone(stop)),
            telling: model
                .branched()
                .chain(model.primaries.iter().copied())
                .chain(model.objective)
                .collect(),
            statistics: Arc::clone(&problem.statistics),
            stop: Arc::clone(stop),
            path: Vec::new(),
            lits: Vec::new(),
            witness: None,
        }
    }
}

impl Tree for Assumptions {
    type Step = (usize, Int);
    type Solution = Solution;
    type ConflictSet = ();

    fn descend(&mut self, &step: &Self::Step) {
        self.path.push(step);
        self.lits.extend(self.learner.as_mut().map(|learner| learner.literal(step.1)));
    }

    fn ascend(&mut self) {
        self.path.pop();
        self.lits.pop();
    }

    fn visit(&mut self, children: &mut Vec<Self::Step>) -> Node<()> {
        let Some(learner) = &mut self.learner else { return Node::Abandoned };
        let fits = |solution: &Solution| {
            self.path.iter().rev().all(|step| step.1.value(&solution.values) >= 1)
        };
        while !self.witness.as_ref().is_some_and(fits) {
            let outcome = learner.solve(&self.lits, SLICE);
            learner.report(&self.statistics);
            match outcome {
                Outcome::Solved(solution) => self.witness = Some(solution),
                Outcome::Failed(_) => return Node::Dead(()),
                Outcome::Open if self.stop.should_stop() => return Node::Abandoned,
                Outcome::Open => {}
            }
        }
        learner.stand_on(&self.lits).expect("the path has a solution");
        let first = self.path.last().map_or(0, |step| step.0);
        for (place, &x) in self.telling.iter().enumerate().skip(first) {
            let ((min, max), witness) = (learner.bounds(x), self.witness.as_ref());
            if let Some(value) =
                witness.filter(|_| min < max).map(|solution| x.value(&solution.values))
            {
                let kept = if value > min { x.at_least(value) } else { x.at_most(value) };
                children.extend([(place, kept), (place, !kept)]);
                return Node::Inner;
            }
        }
        Node::Solved
    }

    fn solution(&self) -> Solution {
        self.witness.clone().expect("the node is solved")
    }
}

/// A name has the bound, the place, and whether the bound is an upper one.
impl Named for Assumptions {
    fn name(&self, &(place, literal): &Self::Step) -> Name {
        let x = self.telling[place];
        let is_upper = literal.signed_view != x.signed_view;
        let bound =
            if is_upper { x.offset + literal.offset - 1 } else { x.offset - literal.offset + 1 };
        Name::from(bound) << 34 | (place as Name) << 1 | Name::from(is_upper)
    }

    fn step(&self, _: usize, name: Name) -> Option<Self::Step> {
        let place = ((name & ((1 << 34) - 1)) >> 1) as usize;
        let bound = i64::try_from(name >> 34)
            .ok()
            .filter(|bound| (-LIMIT - 1..=LIMIT + 1).contains(bound))?;
        let x = *self.telling.get(place)?;
        Some((place, if name & 1 == 1 { x.at_most(bound) } else { x.at_least(bound) }))
    }

    fn values(&self, solution: Solution) -> Vec<i64> {
        solution.values
    }

    fn take_counters(&mut self) -> Counters {
        self.statistics.take()
    }
}
