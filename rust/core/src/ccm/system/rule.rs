//! A compiled rule: how its atoms are matched, what it gains, and what it does.

use super::memory::{Atom, Memory};
use super::program::{Program, Register, Slot};
use crate::ccm::Catalysts;

/// A gain below this share of the terms in it is rounding.
const ROUNDING: f64 = 1e-12;
pub const MAX_INTEGER: f64 = 1e15;

/// How one slot of a match is filled. The atoms of a match all differ.
#[derive(Clone, Copy, Debug)]
pub enum Draw {
    Any {
        kind: u32,
    },
    /// Along a link from an earlier slot, or against it.
    Linked {
        kind: u32,
        link: u32,
        from: u32,
        forwards: bool,
    },
    /// A number below this one. Choices come after all atoms.
    Choice(u32),
}

impl Draw {
    /// What it draws from, with the slots before it as `earlier` says. `None` for a choice.
    #[inline]
    pub(super) fn candidates(
        self,
        memory: &Memory,
        earlier: impl Fn(u32) -> Atom,
    ) -> Option<&[Atom]> {
        match self {
            Self::Any { kind } => Some(memory.members(kind)),
            Self::Linked { link, from, forwards: true, .. } => {
                Some(memory.targets(link, earlier(from)))
            }
            Self::Linked { link, from, .. } => Some(memory.sources(link, earlier(from))),
            Self::Choice(_) => None,
        }
    }

    pub(super) fn kind(self) -> Option<u32> {
        match self {
            Self::Any { kind } | Self::Linked { kind, .. } => Some(kind),
            Self::Choice(_) => None,
        }
    }
}

/// What some of the matched atoms' order degrees would gain.
#[derive(Clone)]
pub struct Scoring {
    pub program: Program,
    pub gain: Register,
    /// The sum of the terms' sizes, if they can be rounded.
    pub size: Option<Register>,
}

/// What a reaction would gain, and the size against which that gain is judged.
#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    pub gain: f64,
    pub size: f64,
}

impl Score {
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self { gain: self.gain + other.gain, size: self.size + other.size }
    }

    /// For certain, and not by being undefined.
    #[inline]
    #[expect(
        clippy::needless_bitwise_bool,
        reason = "a branch would keep it from being vectorised"
    )]
    pub fn is_below(self, least: f64) -> bool {
        (self.gain + ROUNDING * self.size < least) & (self.gain > f64::NEG_INFINITY)
    }

    #[inline]
    pub fn settled(self) -> f64 {
        if self.gain.abs() < ROUNDING * self.size { 0.0 } else { self.gain }
    }
}

impl Scoring {
    #[inline]
    pub(super) fn score(&self, lane: usize) -> Score {
        let size = self.size.map_or(0.0, |size| self.program.result(size)[lane]);
        Score { gain: self.program.result(self.gain)[lane], size }
    }
}

/// The catalysts of a rule. Their scoring sees each in the slot after the rule's own.
#[derive(Clone)]
pub struct Group {
    pub kind: u32,
    /// If set, only atoms that it links with a matched one, either way, are candidates.
    pub link: Option<u32>,
    pub count: Catalysts,
    pub scoring: Scoring,
}

/// An atom is named by its slot. The i-th created one is i after the last slot.
#[derive(Clone, Debug)]
pub enum Effect {
    Set { slot: u32, field: u32, value: Register },
    Create { kind: u32, state: Vec<Register> },
    Link { link: u32, source: u32, target: u32, exists: bool },
    Remove { slot: u32 },
}

/// A reaction rule in compiled form.
#[derive(Clone)]
pub struct Rule {
    pub weight: f64,
    pub draws: Vec<Draw>,
    /// In the program of `scoring`.
    pub guard: Option<Register>,
    pub scoring: Scoring,
    pub group: Option<Group>,
    pub values: Program,
    /// Those of the `values` that go into integer fields, and the other ones.
    pub integers: Vec<Register>,
    pub reals: Vec<Register>,
    pub effects: Vec<Effect>,
}

/// Arithmetic was undefined.
pub(super) struct Undefined;

impl Rule {
    pub(super) fn atoms(&self) -> usize {
        self.draws.iter().filter_map(|draw| draw.kind()).count()
    }

    /// After the program of `scoring` has run.
    #[inline]
    pub(super) fn allows(&self, lane: usize) -> Result<bool, Undefined> {
        let Some(guard) = self.guard.map(|guard| self.scoring.program.result(guard)[lane]) else {
            return Ok(true);
        };
        if guard.is_finite() { Ok(guard != 0.0) } else { Err(Undefined) }
    }

    /// Rewrites the match in the first lane, or else nothing.
    pub(super) fn apply(
        &mut self,
        memory: &mut Memory,
        slots: &[Slot],
        created: &mut Vec<Atom>,
    ) -> Result<(), Undefined> {
        self.values.run(memory, slots, 1);
        let value = |&register: &Register| self.values.result(register)[0];
        if !(self.integers.iter().all(|register| value(register).abs() <= MAX_INTEGER)
            && self.reals.iter().all(|register| value(register).is_finite()))
        {
            return Err(Undefined);
        }
        created.clear();
        for effect in &self.effects {
            let atom = |slot: u32| {
                (slot as usize)
                    .checked_sub(self.draws.len())
                    .map_or_else(|| slots[slot as usize][0], |new| created[new])
            };
            match *effect {
                Effect::Set { slot, field, value: register } => {
                    memory.set(atom(slot), field, value(&register));
                }
                Effect::Create { kind, ref state } => {
                    created.push(memory.create(kind, state.iter().map(value)));
                }
                Effect::Link { link, source, target, exists } => {
                    memory.set_link(link, atom(source), atom(target), exists);
                }
                Effect::Remove { slot } => memory.remove(atom(slot)),
            }
        }
        Ok(())
    }
}
