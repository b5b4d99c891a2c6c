//! Makes the enum of all constraints from the table of kinds, and passes each call on to the kind.

use super::{
    Bounds, Change, Constraint, ConstraintKind, Definitions, Distinct, Export, Gaps, Gauge,
    Indexing, Narrowed, Relaxation, Relaxed, Repair, Resource, Routing, Unordered, with_kind,
};
use crate::cnf::Lit;
use crate::cp::kernel::{Builder, Encoder, Pruned, Role};
use crate::cp::variables::{Int, Invalid, Limits};

macro_rules! constraint_kinds {
    ($($module:ident::$kind:ident = $code:literal,)+) => {
        $(pub use $module::$kind;)+

        /// A constraint of any kind.
        #[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
        pub enum Constraint { $($kind($kind)),+ }

        $(impl From<$kind> for Constraint {
            fn from(constraint: $kind) -> Self {
                Self::$kind(constraint)
            }
        })+

        impl WireForm for Constraint {
            fn write(&self, wire: &mut Wire) {
                // The codes form an enum, so that a code which is given twice does not compile.
                enum Code { $($kind = $code),+ }
                match self { $(Self::$kind(kind) => wire.code(Code::$kind as u32).put(kind)),+ };
            }
        }

        /// Evaluates the expression for whichever kind the constraint is of.
        macro_rules! with_kind {
            ($constraint:expr, $name:ident => $expression:expr) => {
                match $constraint { $(Constraint::$kind($name) => $expression),+ }
            };
        }
        use with_kind;

        #[cfg(test)]
        mod treatment {
            $(#[test]
            fn $module() {
                crate::tests::cp::treat::<super::$kind>();
            })+
        }
    };
}
pub(super) use constraint_kinds;

/// Writes methods that call the kind's own.
macro_rules! forward {
    ($(fn $method:ident($receiver:ty $(, $argument:ident: $type:ty)*) $(-> $result:ty)?;)+) => {
        $(fn $method(self: $receiver $(, $argument: $type)*) $(-> $result)? {
            with_kind!(self, kind => kind.$method($($argument),*))
        })+
    };
}

// A method that was left out here would give its default for every kind.
#[deny(clippy::missing_trait_methods)]
impl ConstraintKind for Constraint {
    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        with_kind!(self, kind => kind.mapped(view).into())
    }

    forward! {
        fn scope(&Self) -> Vec<Int>;
        fn holds(&Self, value: &impl Fn(Int) -> i64) -> bool;
        fn presumes(&Self, value: &impl Fn(Int) -> i64) -> bool;
        fn validate(&Self, limits: Limits<'_>) -> Result<(), Invalid>;
        fn decompose(&Self, definitions: &mut Definitions<'_>) -> Option<Int>;
        fn export(&Self, export: &mut Export<'_>, literal: Int) -> Option<()>;
        fn press(&Self, lower: &mut impl FnMut(Int));
        fn is_quick(&Self) -> bool;
        fn post(Self, builder: &mut Builder, guard: Int) -> Pruned;
        fn post_reified(Self, builder: &mut Builder, literal: Int) -> Pruned;
        fn cast(&Self, cast: &mut impl FnMut(Int, Role));
        fn encode(Self, encoder: &mut Encoder, guard: Lit);
        fn encode_reified(Self, encoder: &mut Encoder, literal: Int);
        fn results(&Self) -> Vec<Int>;
        fn violation(&Self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64;
        fn violation_cost(&Self) -> usize;
        fn repair(&Self, repair: &mut Repair<'_>) -> Option<Change>;
        fn distinct(&Self) -> Option<Distinct<'_>>;
        fn indexing(&Self) -> Option<Indexing<'_>>;
        fn unordered(&Self) -> Option<Unordered>;
        fn implied_sums(&Self) -> Vec<Constraint>;
        fn routing(&Self) -> Option<Routing<'_>>;
        fn routes(&Self, value: &impl Fn(Int) -> i64) -> Vec<Vec<usize>>;
        fn resource(&Self) -> Option<Resource<'_>>;
        fn infer_bounds(&Self, bounds: &mut Bounds) -> Narrowed;
        fn gap(&Self, gaps: &Gaps<'_>) -> Option<i128>;
        fn relax(&Self, relaxation: &mut Relaxation, literal: Int) -> Relaxed;
    }
}
