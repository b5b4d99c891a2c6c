//! The kinds of constraint, with a folder for each that holds all that is known about it.
//!
//! A new kind is a folder with a type that implements [`ConstraintKind`], and an entry in the table
//! below. Indices count from 0, and a literal is 0 or 1.
//!
//! Other code asks the trait, and never which kind a constraint is of. The exceptions are sums and
//! reification, in which the other kinds are decomposed: see `as_linear` and `as_reified`.

mod bounds;
mod definitions;
mod dispatch;
mod engines;
mod gaps;
mod hull;
mod kind;
mod relaxation;
mod repair;
mod structure;
mod tasks;
mod violation;

// The table does not declare these, since rustfmt would not find them there.
mod absolute;
mod all_different;
mod all_different_except;
mod cardinality;
mod circuit;
mod cumulative;
mod division;
mod element;
mod enforced;
mod inverse;
mod lexicographic;
mod linear;
mod maximum;
mod member;
mod no_overlap;
mod nvalue;
mod parity;
mod power;
mod product;
mod regular;
mod reified;
mod table;

pub use all_different::Strength;
pub(crate) use bounds::{Bounds, Contradiction, Narrowed};
pub(crate) use definitions::Definitions;
pub use division::Rounding;
pub(crate) use gaps::Gaps;
pub(crate) use kind::ConstraintKind;
pub use kind::Function;
pub use linear::Relation;
pub use regular::Automaton;
pub(crate) use relaxation::{Relaxation, Relaxed};
pub(crate) use repair::{Change, Repair};
pub(crate) use structure::{Distinct, Resource};
pub(crate) use violation::Gauge;

// A checkpoint tells a model by the places of its kinds in this table, so a new kind goes last.
dispatch::constraint_kinds! {
    linear::Linear,
    member::Member,
    parity::Parity,
    maximum::Maximum,
    absolute::Absolute,
    product::Product,
    division::Division,
    power::Power,
    element::Element,
    all_different::AllDifferent,
    table::Table,
    regular::Regular,
    circuit::Circuit,
    inverse::Inverse,
    cardinality::Cardinality,
    lexicographic::Lexicographic,
    no_overlap::NoOverlap,
    cumulative::Cumulative,
    reified::Reified,
    enforced::Enforced,
    all_different_except::AllDifferentExcept,
    nvalue::NValue,
}
