//! The techniques: their names, their switches and what each needs in order to run.

use super::{
    autarky, backbone, block, congruence, eliminate, factor, gauss, probe, substitute, subsume,
    sweep, transitive, vivify,
};
use crate::cdcl::options::Options;
use crate::cdcl::solver::Solver;

macro_rules! steps {
    ($($step:ident = $name:ident, $layout:ident, |$options:pat_param| $effort:expr;)+) => {
        /// A technique of simplification.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Step { $($step),+ }

        impl Step {
            pub const ALL: &[Self] = &[$(Self::$step),+];

            pub fn name(self) -> &'static str {
                match self { $(Self::$step => stringify!($name)),+ }
            }

            /// Its work in thousandths of the search's, if it is switched on.
            pub(super) fn effort(self, options: &Options) -> Option<u32> {
                match (self, options) {
                    $((Self::$step, $options) => options.$name.then_some($effort)),+
                }
            }

            fn run(self, solver: &mut Solver) {
                match self {$(
                    Self::$step => {
                        solver.$layout();
                        if !solver.refuted {
                            $name::run(solver);
                        }
                    }
                ),+}
            }
        }
    };
}

// Those with an effort of 0 take one pass over the formula, and have no use for a budget.
steps! {
    Subsume = subsume, loosen, |options| options.subsume_effort;
    Eliminate = eliminate, loosen, |options| options.eliminate_effort;
    Substitute = substitute, tighten, |_| 0;
    Vivify = vivify, tighten, |options| options.vivify_effort;
    Probe = probe, tighten, |options| options.probe_effort;
    Backbone = backbone, tighten, |options| options.backbone_effort;
    Transitive = transitive, tighten, |options| options.transitive_effort;
    Congruence = congruence, tighten, |options| options.congruence_effort;
    Sweep = sweep, tighten, |options| options.sweep_effort;
    Factor = factor, loosen, |options| options.factor_effort;
    Block = block, loosen, |options| options.block_effort;
    Autarky = autarky, loosen, |_| 0;
    Gauss = gauss, tighten, |options| options.gauss_effort;
}

impl Solver {
    /// Runs a step for about `ticks`, which the search's clock does not count. It starts at the
    /// settled root, or after another step; `tighten` must follow the last.
    pub(crate) fn run_step(&mut self, step: Step, ticks: u64) {
        if self.refuted || self.context.should_stop() {
            return;
        }
        let began = self.statistics.ticks;
        self.simplification.limit = began.saturating_add(ticks);
        step.run(self);
        if self.simplification.leaving.is_none() {
            self.retract(0);
            self.propagate_and_settle();
        }
        self.statistics.simplify_ticks += self.statistics.ticks - began;
        self.statistics.ticks = began;
        self.report();
    }

    /// A step that goes over the whole formula before it finds anything skips turns after a
    /// failure.
    pub(super) fn back_off_unless(&mut self, step: Step, productive: bool) {
        self.simplification.backoffs[step as usize].record(productive);
    }
}
