//! The kinds of constraint, with a folder for each that holds all that is known about it.
//!
//! A new kind is a folder with a type that implements [`ConstraintKind`], and an entry in the table
//! below. Indices count from 0, and a literal is 0 or 1.

mod definitions;

#[macro_use]
mod dispatch;
mod hull;
mod kind;
mod tasks;
mod violation;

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
pub(crate) use definitions::Definitions;
pub use division::Rounding;
pub(crate) use kind::ConstraintKind;
pub use linear::Relation;
pub(crate) use power::power;
pub use regular::Automaton;
pub(crate) use violation::Gauge;

// A checkpoint tells a model by the places of its kinds in this table, so a new kind goes last.
constraint_kinds! {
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
