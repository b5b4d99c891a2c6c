//! The kinds of constraint, with a folder for each that holds all that is known about it.
//!
//! A new kind is a folder with a type that implements [`ConstraintKind`], and an entry in the table
//! below. Indices count from 0, and a literal is 0 or 1.
//!
//! Other code asks the trait, and never which kind a constraint is of. The exceptions are sums,
//! reification and enforcement, in which the other kinds are decomposed: see `as_linear`,
//! `as_reified` and `as_enforced`.

mod bounds;
mod definitions;
mod dispatch;
mod engines;
mod export;
mod gaps;
mod hull;
mod kind;
mod relaxation;
mod repair;
mod structure;
mod subtours;
mod tasks;
mod violation;
mod wire;

// The table does not declare these, since rustfmt would not find them there.
mod absolute;
mod all_different;
mod all_different_except;
mod alternative;
mod arc_circuit;
mod arg_max;
mod bin_packing;
mod cardinality;
mod circuit;
mod count;
mod cumulative;
mod division;
mod element;
mod enforced;
mod inverse;
mod lexicographic;
mod linear;
mod maximum;
mod mdd;
mod member;
mod no_overlap;
mod no_overlap_2d;
mod nvalue;
mod parity;
mod power;
mod product;
mod regular;
mod reified;
mod reservoir;
mod routes;
mod sequence;
mod table;
mod value_precede;

pub use all_different::Strength;
pub use arc_circuit::Edge;
pub(crate) use bounds::{Bounds, Contradiction, Narrowed};
pub(crate) use definitions::Definitions;
pub use division::Rounding;
pub use export::{Dialect, Unwritable};
pub(crate) use export::{Export, Form, Global};
pub(crate) use gaps::Gaps;
pub(crate) use kind::ConstraintKind;
pub use kind::Function;
pub use linear::Relation;
pub use mdd::{Diagram, Transition};
pub use regular::Automaton;
pub(crate) use relaxation::{Relaxation, Relaxed};
pub(crate) use repair::{Change, Repair};
pub use routes::Dimension;
pub(crate) use sequence::Setups;
pub(crate) use structure::{Distinct, Indexing, Resource, Routing, Unordered};
pub(crate) use violation::Gauge;
pub(crate) use wire::{Wire, WireForm};

// Each kind has a code in the wire form, which never changes.
dispatch::constraint_kinds! {
    linear::Linear = 0,
    member::Member = 1,
    parity::Parity = 2,
    maximum::Maximum = 3,
    absolute::Absolute = 4,
    product::Product = 5,
    division::Division = 6,
    power::Power = 7,
    element::Element = 8,
    all_different::AllDifferent = 9,
    table::Table = 10,
    regular::Regular = 11,
    circuit::Circuit = 12,
    inverse::Inverse = 13,
    cardinality::Cardinality = 14,
    lexicographic::Lexicographic = 15,
    no_overlap::NoOverlap = 16,
    cumulative::Cumulative = 17,
    reified::Reified = 18,
    enforced::Enforced = 19,
    all_different_except::AllDifferentExcept = 20,
    nvalue::NValue = 21,
    count::Count = 22,
    arg_max::ArgMax = 23,
    value_precede::ValuePrecede = 24,
    bin_packing::BinPacking = 25,
    reservoir::Reservoir = 26,
    no_overlap_2d::NoOverlap2d = 27,
    routes::Routes = 28,
    arc_circuit::ArcCircuit = 29,
    sequence::Sequence = 30,
    alternative::Alternative = 31,
    mdd::Mdd = 32,
}
