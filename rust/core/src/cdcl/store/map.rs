//! A value for each variable or for each literal.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use crate::cnf::{Lit, Var};
use crate::run::reserve;

pub(crate) trait Key: Copy {
    const PER_VARIABLE: usize;
    fn slot(self) -> usize;
}

impl Key for Var {
    const PER_VARIABLE: usize = 1;

    #[inline]
    fn slot(self) -> usize {
        self.0 as usize
    }
}

impl Key for Lit {
    const PER_VARIABLE: usize = 2;

    #[inline]
    fn slot(self) -> usize {
        self.0 as usize
    }
}

pub(crate) type VarMap<T> = Map<Var, T>;
pub(crate) type LitMap<T> = Map<Lit, T>;

/// Invariant: it is indexed only by keys of the variables that it was grown to hold.
#[derive(Clone, Debug)]
pub(crate) struct Map<K, T> {
    slots: Vec<T>,
    key: PhantomData<K>,
}

impl<K, T> Default for Map<K, T> {
    fn default() -> Self {
        Self { slots: Vec::new(), key: PhantomData }
    }
}

impl<K: Key, T: Clone> Map<K, T> {
    pub fn filled(variables: usize, value: T) -> Self {
        let mut map = Self::default();
        map.grow(variables, value);
        map
    }

    /// Makes room for `variables` in all, giving `value` to the new ones.
    pub fn grow(&mut self, variables: usize, value: T) {
        let additional = variables * K::PER_VARIABLE - self.slots.len();
        reserve(&mut self.slots, additional);
        self.slots.resize(variables * K::PER_VARIABLE, value);
    }

    pub fn variables(&self) -> usize {
        self.slots.len() / K::PER_VARIABLE
    }

    pub fn values(&self) -> &[T] {
        &self.slots
    }

    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.slots
    }
}

impl<T: Copy> VarMap<T> {
    /// The map for a new numbering: each variable has its origin's value, or else `fresh`.
    pub fn gathered(&self, origins: &[Option<Var>], fresh: T) -> Self {
        let value_of = |origin: Option<Var>| self.slots.get(origin?.slot()).copied();
        let mut slots = Vec::new();
        reserve(&mut slots, origins.len());
        slots.extend(origins.iter().map(|origin| value_of(*origin).unwrap_or(fresh)));
        Self { slots, key: PhantomData }
    }
}

impl<K: Key, T> Index<K> for Map<K, T> {
    type Output = T;

    #[inline]
    fn index(&self, key: K) -> &T {
        debug_assert!(key.slot() < self.slots.len());
        // SAFETY: the map was grown to hold the key's variable.
        unsafe { self.slots.get_unchecked(key.slot()) }
    }
}

impl<K: Key, T> IndexMut<K> for Map<K, T> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        debug_assert!(key.slot() < self.slots.len());
        // SAFETY: the map was grown to hold the key's variable.
        unsafe { self.slots.get_unchecked_mut(key.slot()) }
    }
}
