//! The messages of a CP-SAT model, with the field numbers of its published descriptors.
//!
//! A variable goes by its index. In a literal, `-i - 1` is the negation of variable `i`. A domain
//! is a flat list of ranges, each with both its ends.

use super::fields::{Field, Fields, Found, Slot, UNKNOWN};

/// Declares messages for `prost`, and lets the text format find their fields by name.
macro_rules! messages {
    ($($(#[$doc:meta])* $message:ident {
        $($tag:tt $field:ident: $type:ty = [$($encoding:tt)+])*
    })+) => {$(
        $(#[$doc])*
        ///
        /// Its fields have the names that CP-SAT gives them.
        #[derive(Clone, PartialEq, prost::Message)]
        pub struct $message { $(#[prost($($encoding)+, tag = $tag)] pub $field: $type),* }

        impl Fields for $message {
            fn field(&mut self, name: &[u8]) -> Found<'_> {
                $(if name == stringify!($field).as_bytes() {
                    return Ok((stringify!($field), &mut self.$field));
                })*
                Err(UNKNOWN)
            }
        }

        impl Field for $message {
            fn slot(&mut self) -> Slot<'_> {
                Slot::Message(self)
            }
        }
    )+};
}

messages! {
    /// A whole model. It has at most one of the two objectives.
    CpModel {
        1 name: String = [string]
        2 variables: Vec<Variable> = [message, repeated]
        3 constraints: Vec<Constraint> = [message, repeated]
        4 objective: Option<Objective> = [message, optional]
        5 search_strategy: Vec<Strategy> = [message, repeated]
        6 solution_hint: Option<Hint> = [message, optional]
        7 assumptions: Vec<i32> = [int32, repeated]
        8 symmetry: Option<Symmetry> = [message, optional]
        9 floating_point_objective: Option<FloatObjective> = [message, optional]
    }
    /// An integer variable.
    Variable {
        1 name: String = [string]
        2 domain: Vec<i64> = [int64, repeated]
    }
    /// A weighted sum of variables, plus a constant.
    Expression {
        1 vars: Vec<i32> = [int32, repeated]
        2 coeffs: Vec<i64> = [int64, repeated]
        3 offset: i64 = [int64]
    }
    /// The operands of a Boolean constraint.
    Literals {
        1 literals: Vec<i32> = [int32, repeated]
    }
    /// The target equals a function of the expressions.
    Function {
        1 target: Option<Expression> = [message, optional]
        2 exprs: Vec<Expression> = [message, repeated]
    }
    /// A list of expressions.
    Expressions {
        1 exprs: Vec<Expression> = [message, repeated]
    }
    /// A list of variables.
    Variables {
        1 vars: Vec<i32> = [int32, repeated]
    }
    /// The weighted sum is in the domain.
    Linear {
        1 vars: Vec<i32> = [int32, repeated]
        2 coeffs: Vec<i64> = [int64, repeated]
        3 domain: Vec<i64> = [int64, repeated]
    }
    /// The target is the item at the index. The first three fields are the older form.
    Element {
        1 index: i32 = [int32]
        2 target: i32 = [int32]
        3 vars: Vec<i32> = [int32, repeated]
        4 linear_index: Option<Expression> = [message, optional]
        5 linear_target: Option<Expression> = [message, optional]
        6 exprs: Vec<Expression> = [message, repeated]
    }
    /// The start and the size, which is not negative, add up to the end. An interval is present
    /// while it is enforced, and goes by the index of its constraint.
    Interval {
        4 start: Option<Expression> = [message, optional]
        5 end: Option<Expression> = [message, optional]
        6 size: Option<Expression> = [message, optional]
    }
    /// Of two present intervals, one has ended when the other starts.
    NoOverlap {
        1 intervals: Vec<i32> = [int32, repeated]
    }
    /// The same for rectangles, on some axis. A rectangle is present if both its intervals are.
    NoOverlap2d {
        1 x_intervals: Vec<i32> = [int32, repeated]
        2 y_intervals: Vec<i32> = [int32, repeated]
    }
    /// The present intervals never demand more than the capacity.
    Cumulative {
        1 capacity: Option<Expression> = [message, optional]
        2 intervals: Vec<i32> = [int32, repeated]
        3 demands: Vec<Expression> = [message, repeated]
    }
    /// The active changes up to any time add up to a level within the bounds.
    Reservoir {
        1 min_level: i64 = [int64]
        2 max_level: i64 = [int64]
        3 time_exprs: Vec<Expression> = [message, repeated]
        5 active_literals: Vec<i32> = [int32, repeated]
        6 level_changes: Vec<Expression> = [message, repeated]
    }
    /// The true arcs form one cycle through the nodes that have no true loop.
    Circuit {
        3 tails: Vec<i32> = [int32, repeated]
        4 heads: Vec<i32> = [int32, repeated]
        5 literals: Vec<i32> = [int32, repeated]
    }
    /// The true arcs form cycles through node 0. The fields after the arcs constrain nothing.
    Routes {
        1 tails: Vec<i32> = [int32, repeated]
        2 heads: Vec<i32> = [int32, repeated]
        3 literals: Vec<i32> = [int32, repeated]
        4 demands: Vec<i32> = [int32, repeated]
        5 capacity: i64 = [int64]
        6 dimensions: Vec<Expressions> = [message, repeated]
    }
    /// The expressions have the values of a row, or if negated of none. `vars` is the older form.
    Table {
        1 vars: Vec<i32> = [int32, repeated]
        2 values: Vec<i64> = [int64, repeated]
        3 negated: bool = [bool]
        4 exprs: Vec<Expression> = [message, repeated]
    }
    /// `f_direct[i] = j` exactly if `f_inverse[j] = i`.
    Inverse {
        1 f_direct: Vec<i32> = [int32, repeated]
        2 f_inverse: Vec<i32> = [int32, repeated]
    }
    /// The automaton accepts the expressions' values. `vars` is the older form.
    Automaton {
        2 starting_state: i64 = [int64]
        3 final_states: Vec<i64> = [int64, repeated]
        4 transition_tail: Vec<i64> = [int64, repeated]
        5 transition_head: Vec<i64> = [int64, repeated]
        6 transition_label: Vec<i64> = [int64, repeated]
        7 vars: Vec<i32> = [int32, repeated]
        8 exprs: Vec<Expression> = [message, repeated]
    }
    /// The sum is minimised, within the domain if there is one. It is shown with the offset added,
    /// times the factor unless that is 0. The fields after the domain are records of a presolve.
    Objective {
        1 vars: Vec<i32> = [int32, repeated]
        2 offset: f64 = [double]
        3 scaling_factor: f64 = [double]
        4 coeffs: Vec<i64> = [int64, repeated]
        5 domain: Vec<i64> = [int64, repeated]
        6 scaling_was_exact: bool = [bool]
        7 integer_before_offset: i64 = [int64]
        8 integer_scaling_factor: i64 = [int64]
        9 integer_after_offset: i64 = [int64]
    }
    /// An objective whose coefficients are floats.
    FloatObjective {
        1 vars: Vec<i32> = [int32, repeated]
        2 coeffs: Vec<f64> = [double, repeated]
        3 offset: f64 = [double]
        4 maximize: bool = [bool]
    }
    /// A phase of the search. `variables` is the older form, in which `-i - 1` is minus variable
    /// `i`.
    Strategy {
        1 variables: Vec<i32> = [int32, repeated]
        2 variable_selection_strategy: i32 = [int32]
        3 domain_reduction_strategy: i32 = [int32]
        5 exprs: Vec<Expression> = [message, repeated]
    }
    /// Values for some of the variables.
    Hint {
        1 vars: Vec<i32> = [int32, repeated]
        2 values: Vec<i64> = [int64, repeated]
    }
    /// What a presolve has found out about symmetries. It constrains nothing.
    Symmetry {
        1 permutations: Vec<Permutation> = [message, repeated]
        2 orbitopes: Vec<Matrix> = [message, repeated]
    }
    /// A permutation of variables, as its cycles.
    Permutation {
        1 support: Vec<i32> = [int32, repeated]
        2 cycle_sizes: Vec<i32> = [int32, repeated]
    }
    /// Variables whose columns may be swapped.
    Matrix {
        1 num_rows: i32 = [int32]
        2 num_cols: i32 = [int32]
        3 entries: Vec<i32> = [int32, repeated]
    }
}

/// Declares the kinds, of which a constraint has one.
macro_rules! kinds {
    ($message:ident $tags:tt $($tag:tt $field:ident: $variant:ident($type:ty))+) => {
        /// A constraint, which binds while all its enforcement literals are true.
        #[derive(Clone, PartialEq, prost::Message)]
        pub struct $message {
            #[prost(string, tag = 1)]
            pub name: String,
            #[prost(int32, repeated, tag = 2)]
            pub enforcement_literal: Vec<i32>,
            #[prost(oneof = "Kind", tags = $tags)]
            pub kind: Option<Kind>,
        }

        /// What a constraint says.
        #[derive(Clone, PartialEq, prost::Oneof)]
        pub enum Kind { $(#[prost(message, tag = $tag)] $variant($type)),+ }

        impl Kind {
            /// The name of its field.
            pub fn name(&self) -> &'static str {
                match self { $(Self::$variant(_) => stringify!($field)),+ }
            }
        }

        impl Field for Kind {
            fn slot(&mut self) -> Slot<'_> {
                match self { $(Self::$variant(message) => message.slot()),+ }
            }
        }

        impl Field for $message {
            fn slot(&mut self) -> Slot<'_> {
                Slot::Message(self)
            }
        }

        impl Fields for $message {
            fn field(&mut self, name: &[u8]) -> Found<'_> {
                let kind = match name {
                    b"name" => return Ok(("name", &mut self.name)),
                    b"enforcement_literal" => {
                        return Ok(("enforcement_literal", &mut self.enforcement_literal));
                    }
                    $(_ if name == stringify!($field).as_bytes() => {
                        Kind::$variant(<$type>::default())
                    })+
                    _ => return Err(UNKNOWN),
                };
                if self.kind.is_some() {
                    return Err("is a second kind in one constraint");
                }
                Ok((kind.name(), self.kind.insert(kind)))
            }
        }
    };
}

kinds! {
    Constraint
    "3, 4, 5, 7, 8, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 26, 27, 29, 30"
    3 bool_or: BoolOr(Literals)
    4 bool_and: BoolAnd(Literals)
    5 bool_xor: BoolXor(Literals)
    7 int_div: IntDiv(Function)
    8 int_mod: IntMod(Function)
    11 int_prod: IntProd(Function)
    12 linear: Linear(Linear)
    13 all_diff: AllDiff(Expressions)
    14 element: Element(Element)
    15 circuit: Circuit(Circuit)
    16 table: Table(Table)
    17 automaton: Automaton(Automaton)
    18 inverse: Inverse(Inverse)
    19 interval: Interval(Interval)
    20 no_overlap: NoOverlap(NoOverlap)
    21 no_overlap_2d: NoOverlap2d(NoOverlap2d)
    22 cumulative: Cumulative(Cumulative)
    23 routes: Routes(Routes)
    24 reservoir: Reservoir(Reservoir)
    26 at_most_one: AtMostOne(Literals)
    27 lin_max: LinMax(Function)
    29 exactly_one: ExactlyOne(Literals)
    30 dummy_constraint: Dummy(Variables)
}

/// The names of the values of `variable_selection_strategy`, from 0 on.
pub const VARIABLE_SELECTIONS: [&str; 5] = [
    "CHOOSE_FIRST",
    "CHOOSE_LOWEST_MIN",
    "CHOOSE_HIGHEST_MAX",
    "CHOOSE_MIN_DOMAIN_SIZE",
    "CHOOSE_MAX_DOMAIN_SIZE",
];

/// The names of the values of `domain_reduction_strategy`, from 0 on.
pub const DOMAIN_REDUCTIONS: [&str; 6] = [
    "SELECT_MIN_VALUE",
    "SELECT_MAX_VALUE",
    "SELECT_LOWER_HALF",
    "SELECT_UPPER_HALF",
    "SELECT_MEDIAN_VALUE",
    "SELECT_RANDOM_HALF",
];
