//! The constraints that proposals have broken, with the definitions that lead from a proposal's
//! variables to theirs.

use rustc_hash::FxHashSet;

use super::search::Search;
use crate::cp::constraints::{ConstraintKind, Gauge};
use crate::cp::kernel::Context;
use crate::cp::presolve::structure::evaluator::{Bounded, Evaluator};
use crate::cp::subsolvers::SharedState;
use crate::cp::variables::Int;

/// How often the constraints are gone through for definitions, and how many broken ones are kept
/// from one proposal.
const MOST_PASSES: usize = 8;
const MOST_BROKEN: usize = 256;

/// A constraint that defines a variable of one proposal, or that the proposal breaks.
struct Finding {
    number: usize,
    evaluator: Evaluator,
    is_broken: bool,
}

/// The side constraints of one search.
#[derive(Default)]
pub struct SideConstraints {
    /// The variables that the search gives.
    inputs: Vec<Bounded>,
    /// Each definition comes before its uses.
    evaluators: Vec<Evaluator>,
    /// The numbers that those have in the model.
    learned: FxHashSet<usize>,
    values: Vec<i64>,
    gauge: Gauge,
    /// The nanoseconds that it takes to measure a violation.
    pub cost: u64,
}

impl SideConstraints {
    pub fn inputs(&self) -> impl Iterator<Item = u32> {
        self.inputs.iter().map(|input| input.0)
    }

    pub fn violation(&mut self, value: impl Fn(u32) -> Option<i64>) -> f64 {
        for &(x, min, max) in &self.inputs {
            self.values[x as usize] = value(x).unwrap_or(min).clamp(min, max);
        }
        self.evaluators
            .iter()
            .map(|evaluator| evaluator.evaluate(&mut self.values, &mut self.gauge))
            .sum()
    }

    /// Adds the constraints that the search's proposal breaks, and says whether any is new.
    pub fn learn(&mut self, shared: &SharedState, search: &dyn Search) -> bool {
        let store = &shared.problem.root.store;
        let bounded = |x: u32| (x, store.min(Int::of(x)), store.max(Int::of(x)));
        self.values = store.least_values().collect();
        let mut is_known: Vec<_> =
            (0..store.variables() as u32).map(|x| store.is_fixed(Int::of(x))).collect();
        let (mut pending, mut findings) =
            ((0..shared.problem.stated.constraints.len()).collect(), Vec::new());
        // What the search merely suggests is blamed only if its decisions are not at fault.
        for is_decided in [true, false] {
            for x in (0..store.variables() as u32).filter(|&x| search.decides(x) == is_decided) {
                if let Some(value) = search.value(x).filter(|_| !is_known[x as usize]) {
                    (self.values[x as usize], is_known[x as usize]) =
                        (value.clamp(bounded(x).1, bounded(x).2), true);
                }
            }
            for _ in 0..MOST_PASSES {
                let count = findings.len();
                self.work_out(shared, &mut pending, &mut is_known, &mut findings);
                if findings.len() == count {
                    break;
                }
            }
            if findings.iter().any(|finding| finding.is_broken) {
                break;
            }
        }
        findings.retain(|finding| !self.learned.contains(&finding.number));
        let (mut needed, mut added, mut broken) = (FxHashSet::default(), Vec::new(), 0);
        for Finding { number, evaluator, is_broken } in findings.into_iter().rev() {
            broken += usize::from(is_broken);
            if evaluator.outputs.iter().any(|output| needed.contains(&output.0))
                || (is_broken && broken <= MOST_BROKEN)
            {
                let scope = evaluator.constraint.scope();
                self.cost += 20 + 10 * (scope.len() + evaluator.constraint.violation_cost()) as u64;
                needed.extend(scope.into_iter().map(Int::variable));
                self.learned.insert(number);
                added.push(evaluator);
            }
        }
        self.evaluators.extend(added.into_iter().rev());
        self.inputs.extend(needed.into_iter().map(bounded));
        self.inputs.sort_unstable();
        self.inputs.dedup();
        broken > 0
    }

    /// Evaluates the pending constraints whose variables are known, but for those that they define.
    fn work_out(
        &mut self,
        shared: &SharedState,
        pending: &mut Vec<usize>,
        is_known: &mut [bool],
        findings: &mut Vec<Finding>,
    ) {
        let (network, store) = (&shared.problem.network, &shared.problem.root.store);
        pending.retain(|&number| {
            let stated = &shared.problem.stated.constraints[number];
            if shared.stop.should_stop() {
                return false;
            }
            let variable = |x: Int| network.view(x).variable();
            let unknown: Vec<_> = stated
                .scope()
                .into_iter()
                .map(variable)
                .filter(|&x| !is_known[x as usize])
                .collect();
            if !Evaluator::can_define(stated, &unknown, |x| network.view(x)) {
                return true;
            }
            let outputs = unknown
                .iter()
                .map(|&x| (x, store.min(Int::of(x)), store.max(Int::of(x))))
                .collect();
            let evaluator = Evaluator { constraint: stated.mapped(&|x| network.view(x)), outputs };
            let is_broken = evaluator.evaluate(&mut self.values, &mut self.gauge) > 0.0;
            unknown.iter().for_each(|&x| is_known[x as usize] = true);
            let finding = Finding { number, evaluator, is_broken };
            findings.extend((is_broken || !unknown.is_empty()).then_some(finding));
            false
        });
    }
}
