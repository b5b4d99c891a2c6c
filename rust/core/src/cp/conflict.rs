//! Which groups of a model's constraints cannot hold together.

use std::sync::Arc;

use super::learning::{Encoder, Learner, Outcome};
use super::network::merge;
use super::store::Store;
use super::{Domain, Model};
use crate::cnf::Lit;
use crate::run::{Control, Member, Stop, prepare, random_stream};

/// The ticks for one attempt to narrow the groups down, and as many more for each byte of the model.
const EFFORT: u64 = 20_000_000;
const MOST_ATTEMPTS: usize = 8;

impl Model {
    /// Whether bounds that creep could take long.
    pub(super) fn is_wide(&self) -> bool {
        self.domains.iter().any(|own| own.max - own.min > 1 << 16)
    }

    /// With the variables alone.
    #[must_use]
    pub fn without_constraints(&self) -> Self {
        Self { domains: self.domains.clone(), primaries: self.primaries.clone(), ..Self::default() }
    }

    /// With only the constraints in these ranges. The variables that they are not about are fixed.
    #[must_use]
    pub fn with_only(&self, groups: &[(usize, usize)]) -> Self {
        let chosen = groups.iter().flat_map(|&(start, end)| &self.constraints[start..end]);
        let constraints: Vec<_> = chosen.cloned().collect();
        let mut is_used = vec![false; self.domains.len()];
        constraints
            .iter()
            .flat_map(|own| own.scope())
            .for_each(|x| is_used[x.variable() as usize] = true);
        let domain = |(own, &is_used): (&Domain, _)| {
            if is_used { own.clone() } else { Domain::range(own.min, own.min) }
        };
        let primaries =
            self.primaries.iter().copied().filter(|x| is_used[x.variable() as usize]).collect();
        Self {
            domains: self.domains.iter().zip(&is_used).map(domain).collect(),
            constraints,
            primaries,
            ..Self::default()
        }
    }
}

/// Some of the groups that have no solution together, if a bounded effort finds any. The groups are
/// successive ranges, given by their ends. A reified constraint must define its literal.
pub fn conflicting_groups(
    model: Arc<Model>,
    ends: Vec<usize>,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Result<Option<Vec<usize>>, Stop> {
    let (room, seed) = (control.memory_limit(), control.seed());
    let stop = control.member(0);
    prepare(control, false, watch, move |_: &Member| {
        let (mut learner, selectors) = learner_for(model, &ends, (room, seed), stop)?;
        let effort = EFFORT + learner.bytes() as u64;
        let (mut assumed, mut is_conflict) = (selectors.clone(), false);
        for _ in 0..MOST_ATTEMPTS {
            let Outcome::Failed(mut core) = learner.solve(&assumed, effort) else {
                break;
            };
            // In the other order, a different part of it may be enough.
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

/// Whether the clause learner's propagation, which sees through circles of differences, refutes it.
pub(super) fn is_plainly_refuted(
    model: &Arc<Model>,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> bool {
    let (model, room, stop) = (Arc::clone(model), control.free_memory(), control.member(0));
    let refute = move |_: &Member| {
        let (mut learner, _) = learner_for(model, &[], (room, 0), stop)?;
        Some(matches!(learner.solve(&[], 0), Outcome::Failed(_)))
    };
    prepare(control, false, watch, refute) == Ok(true)
}

/// Without a presolve. Each group is under a literal, which it gives.
fn learner_for(
    model: Arc<Model>,
    ends: &[usize],
    (room, seed): (usize, u64),
    stop: Arc<Member>,
) -> Option<(Learner, Vec<Lit>)> {
    let mut store = Store::new(room);
    let views = merge(&model.domains, &[], &mut store).ok()?;
    let mut encoder = Encoder::new(model, views, store, room);
    let (selectors, mut guards): (Vec<_>, _) =
        (ends.iter().map(|_| encoder.fresh()).collect(), Vec::new());
    ends.iter().zip(&selectors).for_each(|(&end, &selector)| guards.resize(end, selector));
    let blueprint = Arc::new(encoder.encode(&guards, || stop.should_stop())?);
    Some((Learner::new(&blueprint, &[], random_stream(seed, 0), stop)?, selectors))
}
