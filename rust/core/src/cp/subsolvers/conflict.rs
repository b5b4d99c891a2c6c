//! Which groups of a model's constraints cannot hold together.

use std::sync::Arc;

use super::learning::{EncodedModel, Learner, Outcome};
use crate::cnf::Lit;
use crate::cp::kernel::{Encoder, Store};
use crate::cp::model::Model;
use crate::cp::presolve::{is_refuted, merge};
use crate::run::{Control, Stop, WorkerContext, prepare, random_stream};

/// The ticks for one attempt to narrow the groups down, and as many more for each byte of the
/// model.
const EFFORT: u64 = 20_000_000;
const MOST_ATTEMPTS: usize = 8;

/// Some of the groups that have no solution together, if a bounded effort finds any. The groups are
/// successive ranges, given by their ends. A reified constraint must define its literal.
pub fn conflicting_groups(
    model: Arc<Model>,
    ends: Vec<usize>,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Result<Option<Vec<usize>>, Stop> {
    let (room, seed) = (control.memory_limit(), control.seed());
    let stop = control.context(0);
    prepare(control, false, watch, move |_: &WorkerContext| {
        let (mut learner, selectors) = learner_for(model, &ends, (room, seed), stop)?;
        let effort = EFFORT + learner.bytes() as u64;
        let (mut assumed, mut is_conflict) = (selectors.clone(), false);
        for _ in 0..MOST_ATTEMPTS {
            let Outcome::Failed(mut core) = learner.solve(&assumed, effort) else {
                break;
            };
            // In the reverse order, a different part of the core may be enough.
            core.reverse();
            let has_shrunk = core.len() < assumed.len();
            (assumed, is_conflict) = (core, true);
            if !has_shrunk {
                break;
            }
        }
        assumed.sort_unstable();
        let groups = assumed.iter().filter_map(|lit| selectors.binary_search(lit).ok());
        Some(is_conflict.then(|| groups.collect()))
    })
}

/// Whether presolve refutes it, which sees remainders, or the clause learner's propagation, which
/// sees through circles of differences.
pub(super) fn is_plainly_refuted(
    model: &Arc<Model>,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> bool {
    let (model, room, stop) = (Arc::clone(model), control.free_memory(), control.context(0));
    let refute = move |_: &WorkerContext| {
        if is_refuted(&model, &stop) {
            return Some(true);
        }
        let (mut learner, _) = learner_for(model, &[], (room, 0), stop)?;
        Some(matches!(learner.solve(&[], 0), Outcome::Failed(_)))
    };
    prepare(control, false, watch, refute) == Ok(true)
}

/// A learner for the model without a presolve, and for each group the literal that enforces it.
fn learner_for(
    model: Arc<Model>,
    ends: &[usize],
    (room, seed): (usize, u64),
    stop: Arc<WorkerContext>,
) -> Option<(Learner, Vec<Lit>)> {
    let mut store = Store::new(room);
    let views = merge(&model.domains, &[], &mut store).ok()?;
    let mut encoder = Encoder::new(store, true, room);
    let (selectors, mut guards): (Vec<_>, _) =
        (ends.iter().map(|_| encoder.fresh()).collect(), Vec::new());
    ends.iter().zip(&selectors).for_each(|(&end, &selector)| guards.resize(end, selector));
    let encoded =
        Arc::new(EncodedModel::new(model, views, encoder, &guards, || stop.should_stop())?);
    Some((Learner::new(&encoded, &[], random_stream(seed, 0), stop)?, selectors))
}
