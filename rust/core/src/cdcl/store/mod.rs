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

/// Asks for the cache line at `address`, which need not be valid.
#[inline]
#[allow(unsafe_code)]
fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch reads nothing and never faults, and every x86-64 processor has it.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch(address.cast(), _MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
