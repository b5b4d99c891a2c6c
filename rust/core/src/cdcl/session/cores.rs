//! Making a core minimal, by trying to do without each of its assumptions in turn.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Session;
use super::call::Run;
use crate::run::Stop;

impl Session {
    /// If it is stopped, `core` is the smallest so far.
    pub(super) fn minimize(&mut self, core: &mut Vec<i32>, run: &mut Run<'_>) -> Result<(), Stop> {
        // An assumption that a core needs is needed by every smaller one too.
        let mut needed = FxHashSet::default();
        self.prove_negation(core);
        // From the last, so that the levels of the others can stay.
        while let Some(index) = core.iter().rposition(|literal| !needed.contains(literal)) {
            run.look_up()?;
            let others = Arc::from([&core[..index], &core[index + 1..]].concat());
            match self.ask(&others, run)? {
                Ok(_) => _ = needed.insert(core[index]),
                Err(smaller) => {
                    *core = smaller;
                    self.prove_negation(core);
                }
            }
        }
        Ok(())
    }
}
