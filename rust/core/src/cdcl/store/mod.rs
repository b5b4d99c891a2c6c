//! The containers on the hot path, and the engine's only `unsafe`.
//!
//! They trust no caller. A key, reference or slot is checked in every build, and a wrong one gives
//! a panic or a wrong item, never undefined behaviour. Each unchecked access rests on a check in
//! its own module, which covers a whole clause or list.

mod arena;
mod clause_list;
mod lists;
mod map;
mod name_table;
mod supported;

use crate::run::prefetch;
pub(super) use arena::{Arena, Clause, ClauseRef, Flag};
pub(super) use clause_list::{ClauseList, IndexedClauses};
pub(super) use lists::{Lists, OpenList};
pub(super) use map::{LitMap, VarMap};
pub(super) use name_table::NameTable;
pub(super) use supported::SupportedModel;

/// The one exit of the checks that propagation makes on clauses and lists, which keeps them short.
#[cold]
#[inline(never)]
fn out_of_bounds() -> ! {
    panic!("an index lies outside its store")
}
