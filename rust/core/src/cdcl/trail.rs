//! The partial assignment: values, their order, and why each holds.
//!
//! After chronological backtracking the trail is not sorted by level. An implied literal has the
//! highest level in its reason, which may lie below that of the literals around it.

use super::store::{Arena, ClauseRef, LitMap, VarMap};
use crate::cnf::{Lit, Var};

/// Why a literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    /// A decision, an assumption or a fact at the root.
    None,
    /// A binary clause with this other literal.
    Binary(Lit),
    Clause(ClauseRef),
    /// The theory's word for it, to be explained if analysis asks.
    Lazy(u32),
}

impl Reason {
    /// The false literals of its clause, perhaps with the true one among them.
    #[inline]
    pub fn lits<'a>(&'a self, arena: &'a Arena) -> Option<&'a [Lit]> {
        match self {
            Self::None | Self::Lazy(_) => None,
            Self::Binary(other) => Some(std::slice::from_ref(other)),
            Self::Clause(clause) => Some(&arena[*clause].lits),
        }
    }
}

/// A reason in one word: the top bit marks a clause, the next a lazy token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PackedReason(u32);

impl PackedReason {
    const CLAUSE: u32 = 1 << 31;
    const LAZY: u32 = 1 << 30;
    const NONE: u32 = Self::LAZY - 1;
    pub const MAX_TOKEN: u32 = Self::LAZY - 1;

    #[inline]
    pub fn new(reason: Reason) -> Self {
        Self(match reason {
            Reason::None => Self::NONE,
            Reason::Binary(lit) => lit.0,
            Reason::Clause(clause) => Self::CLAUSE | clause.0,
            Reason::Lazy(token) => Self::LAZY | token,
        })
    }

    #[inline]
    pub fn get(self) -> Reason {
        match self.0 {
            Self::CLAUSE.. => Reason::Clause(ClauseRef(self.0 ^ Self::CLAUSE)),
            ..Self::NONE => Reason::Binary(Lit(self.0)),
            Self::NONE => Reason::None,
            _ => Reason::Lazy(self.0 ^ Self::LAZY),
        }
    }
}

/// What analysis needs of an assigned variable, in a quarter of a cache line.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Record {
    pub level: u32,
    pub position: u32,
    pub reason: PackedReason,
    /// Scratch bits of analysis, zero between conflicts.
    pub marks: u8,
}

/// The assigned literals in their order, with their levels and reasons.
#[derive(Clone, Default)]
pub(super) struct Trail {
    /// 1 for true, -1 for false, 0 for unassigned.
    pub values: LitMap<i8>,
    pub records: VarMap<Record>,
    /// The true literals, oldest first, without the facts that have been settled.
    pub lits: Vec<Lit>,
    /// The length of `lits` when each level above the root began.
    pub level_starts: Vec<u32>,
    /// How many of `lits` have been propagated.
    pub propagated: usize,
    /// How far it has gone back since a theory last looked.
    pub lowest_level: u32,
}

impl Trail {
    pub fn grow(&mut self, variables: usize) {
        let reason = PackedReason::new(Reason::None);
        self.values.grow(variables, 0);
        self.records.grow(variables, Record { level: 0, position: 0, reason, marks: 0 });
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit] > 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit] < 0
    }

    #[inline]
    pub fn is_assigned(&self, var: Var) -> bool {
        self.values[var.positive()] != 0
    }

    #[inline]
    pub fn level_of(&self, lit: Lit) -> u32 {
        self.records[lit.var()].level
    }

    /// The literal's value at the root, as in `values`.
    #[inline]
    pub fn root_value(&self, lit: Lit) -> i8 {
        let value = self.values[lit];
        if value != 0 && self.level_of(lit) == 0 { value } else { 0 }
    }

    #[inline]
    pub fn reason_of(&self, lit: Lit) -> Reason {
        self.records[lit.var()].reason.get()
    }

    /// The length of the trail when `level`, which is above the root, began.
    pub fn start_of(&self, level: u32) -> usize {
        self.level_starts[level as usize - 1] as usize
    }

    /// The level at which a clause whose other literals are false implies `implied`.
    pub fn implication_level(&self, lits: &[Lit], implied: Lit) -> u32 {
        let others = lits.iter().filter(|&&lit| lit != implied);
        others.map(|&lit| self.level_of(lit)).max().unwrap_or(0)
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, level: u32, reason: Reason) {
        debug_assert!(!self.is_assigned(lit.var()));
        self.values[lit] = 1;
        self.values[!lit] = -1;
        let record = &mut self.records[lit.var()];
        record.level = level;
        record.position = self.lits.len() as u32;
        record.reason = PackedReason::new(reason);
        self.lits.push(lit);
    }

    /// Gives a value for good, as if the literal had been a fact and settled.
    pub fn fix(&mut self, lit: Lit) {
        self.assign(lit, 0, Reason::None);
        self.lits.pop();
    }

    pub fn open_level(&mut self) {
        self.level_starts.push(self.lits.len() as u32);
    }

    #[inline]
    pub fn decide(&mut self, lit: Lit) {
        self.open_level();
        self.assign(lit, self.level(), Reason::None);
    }

    /// Unassigns what lies above `level`, telling `unassigned`. Lower literals that stood among
    /// those are kept and will be propagated again, since what satisfied their clauses may be gone.
    #[inline]
    pub fn backtrack(&mut self, level: u32, mut unassigned: impl FnMut(Lit)) {
        if level >= self.level() {
            return;
        }
        let start = self.start_of(level + 1);
        let mut kept = start;
        for index in start..self.lits.len() {
            let lit = self.lits[index];
            let record = &mut self.records[lit.var()];
            if record.level > level {
                *self.values.pair_mut(lit.var()) = [0; 2];
                unassigned(lit);
            } else {
                record.position = kept as u32;
                self.lits[kept] = lit;
                kept += 1;
            }
        }
        self.lits.truncate(kept);
        self.level_starts.truncate(level as usize);
        self.propagated = self.propagated.min(start);
        self.lowest_level = self.lowest_level.min(level);
    }
}
