//! The constraints that files have, into which each kind translates itself.

use std::sync::Arc;

use crate::cp::constraints::{Automaton, Edge, Linear};
use crate::cp::variables::{Domain, Int, Task};

/// What a file can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Only the built-in constraints of FlatZinc, which every solver reads.
    FlatZinc,
    /// FlatZinc with the global constraints of our MiniZinc library.
    FlatZincWithGlobals,
    CpSat,
}

/// A constraint of a file. A `literal` is true exactly if the rest holds. The terms of a sum are
/// plain variables, each at most once.
pub enum Form {
    Sum {
        sum: Linear,
        literal: Int,
    },
    /// The sum binds only while all the literals are true. Only CP-SAT has this.
    SumIf {
        sum: Linear,
        literals: Vec<Int>,
    },
    Clause {
        of: Vec<Int>,
        literal: Int,
    },
    /// The integer is a plain variable.
    Member {
        x: Int,
        set: Domain,
        literal: Int,
    },
    /// An odd number of the literals is true.
    Parity(Vec<Int>),
    Maximum {
        result: Int,
        of: Vec<Int>,
    },
    Product {
        result: Int,
        factors: [Int; 2],
    },
    Element {
        result: Int,
        index: Int,
        array: Arc<[Int]>,
    },
    Global(Global),
}

/// A constraint that only the dialects with globals have. No list in it is empty, and no duration,
/// size, demand or capacity has a negative value in its domain.
pub enum Global {
    AllDifferent(Vec<Int>),
    Table {
        of: Vec<Int>,
        rows: Arc<[i64]>,
        is_forbidden: bool,
    },
    Automaton {
        of: Vec<Int>,
        automaton: Arc<Automaton>,
    },
    Inverse([Vec<Int>; 2]),
    NoOverlap(Vec<Task>),
    NoOverlap2d([Vec<Task>; 2]),
    Cumulative {
        tasks: Vec<Task>,
        demands: Vec<Int>,
        capacity: Int,
    },
    /// The level 0 lies between the lowest and the highest.
    Reservoir {
        times: Vec<Int>,
        changes: Vec<Int>,
        lowest: i64,
        highest: i64,
    },
    /// Some arc leaves each node and some arc enters it. No two arcs have the same ends, and a
    /// depot has no loop.
    Circuit {
        arcs: Vec<Edge>,
        has_depot: bool,
    },
}
