//! Which groups of a model's constraints cannot hold together.

use std::sync::Arc;

use super::learning::{Encoder, Learner, Outcome};
use super::network::merge;
use super::store::Store;
use super::{Domain, Model};
use crate::run::{Control, Member, Stop, prepare, random_stream};

/// The ticks for one attempt to narrow the groups down, and as many more for each byte of the model.
const EFFORT: u64 = 20_000_000;
const MOST_ATTEMPTS: usize = 8;

impl Model {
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
    prepare(control, false, watch, move |member: &Member| {
        let mut store = Store::new(room);
        let views = merge(&model.domains, &[], &mut store).ok()?;
        let mut encoder = Encoder::new(model, views, store, room);
        let selectors: Vec<_> = ends.iter().map(|_| encoder.fresh()).collect();
        let mut guards = Vec::new();
        ends.iter().zip(&selectors).for_each(|(&end, &selector)| guards.resize(end, selector));
        let blueprint = Arc::new(encoder.encode(&guards, || member.should_stop())?);
        let mut learner = Learner::new(&blueprint, &[], random_stream(seed, 0), stop)?;
        let (mut assumed, mut is_conflict) = (selectors.clone(), false);
        for _ in 0..MOST_ATTEMPTS {
            let Outcome::Failed(mut core) =
                learner.solve(&assumed, EFFORT + blueprint.bytes[1] as u64)
            else {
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
