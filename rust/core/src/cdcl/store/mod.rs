//! The containers on the hot path, and the engine's only unchecked indexing.
//!
//! They trust their keys. Variables and literals come only from the numbering, which every
//! map is grown to, and clause references only from the arena. Debug builds check every access,
//! and the tests run in such builds.

mod arena;
mod clause_list;
mod lists;
mod map;
mod name_table;
mod supported;

pub(super) use arena::{Arena, Clause, ClauseRef, Flag};
pub(super) use clause_list::{ClauseList, IndexedClauses};
pub(super) use lists::Lists;
pub(super) use map::{LitMap, VarMap};
pub(super) use name_table::NameTable;
pub(super) use supported::SupportedModel;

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
