//! Makes the enum of all constraints from the table of kinds.

macro_rules! constraint_kinds {
    ($($module:ident::$kind:ident,)+) => {
        $(pub use $module::$kind;)+
        pub use constraint::Constraint;

        mod constraint {
            use serde::{Deserialize, Serialize};

            use super::{ConstraintKind, Definitions, Gauge, $($kind),+};
            use crate::cnf::Lit;
            use crate::cp::kernel::{Builder, Encoder, Pruned, Role};
            use crate::cp::variables::{Int, Invalid, Limits};

            /// A constraint of any kind.
            #[derive(Clone, Debug, Serialize, Deserialize)]
            pub enum Constraint { $($kind($kind)),+ }

            $(impl From<$kind> for Constraint {
                fn from(constraint: $kind) -> Self {
                    Self::$kind(constraint)
                }
            })+

            impl ConstraintKind for Constraint {
                fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
                    match self { $(Self::$kind(kind) => kind.mapped(view).into()),+ }
                }

                fn scope(&self) -> Vec<Int> {
                    match self { $(Self::$kind(kind) => kind.scope()),+ }
                }

                fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
                    match self { $(Self::$kind(kind) => kind.holds(value)),+ }
                }

                fn presumes(&self, value: &impl Fn(Int) -> i64) -> bool {
                    match self { $(Self::$kind(kind) => kind.presumes(value)),+ }
                }

                fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
                    match self { $(Self::$kind(kind) => kind.validate(limits)),+ }
                }

                fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
                    match self { $(Self::$kind(kind) => kind.decompose(definitions)),+ }
                }

                fn press(&self, lower: &mut impl FnMut(Int)) {
                    match self { $(Self::$kind(kind) => kind.press(lower)),+ }
                }

                fn is_quick(&self) -> bool {
                    match self { $(Self::$kind(kind) => kind.is_quick()),+ }
                }

                fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
                    match self { $(Self::$kind(kind) => kind.post(builder, guard)),+ }
                }

                fn post_reified(self, builder: &mut Builder, literal: Int) -> Pruned {
                    match self { $(Self::$kind(kind) => kind.post_reified(builder, literal)),+ }
                }

                fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
                    match self { $(Self::$kind(kind) => kind.cast(cast)),+ }
                }

                fn encode(self, encoder: &mut Encoder, guard: Lit) {
                    match self { $(Self::$kind(kind) => kind.encode(encoder, guard)),+ }
                }

                fn encode_reified(self, encoder: &mut Encoder, literal: Int) {
                    match self { $(Self::$kind(kind) => kind.encode_reified(encoder, literal)),+ }
                }

                fn results(&self) -> Vec<Int> {
                    match self { $(Self::$kind(kind) => kind.results()),+ }
                }

                fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
                    match self { $(Self::$kind(kind) => kind.violation(gauge, value)),+ }
                }

                fn violation_cost(&self) -> usize {
                    match self { $(Self::$kind(kind) => kind.violation_cost()),+ }
                }
            }
        }

        #[cfg(test)]
        mod treatment {
            $(#[test]
            fn $module() {
                crate::tests::cp::treat::<super::$kind>();
            })+
        }
    };
}
