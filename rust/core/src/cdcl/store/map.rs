//! A value for each variable or for each literal.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use crate::cnf::{Lit, Var};
use crate::run::reserve;

/// What a map is indexed by: a variable or a literal.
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

/// A value for each variable.
pub(crate) type VarMap<T> = Map<Var, T>;
/// A value for each literal.
pub(crate) type LitMap<T> = Map<Lit, T>;

/// A vector indexed by variables or by literals.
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

impl<T> LitMap<T> {
    /// The values of a variable's positive and negative literal, for one bounds check.
    #[inline]
    pub fn pair_mut(&mut self, var: Var) -> &mut [T; 2] {
        &mut self.slots.as_chunks_mut().0[var.slot()]
    }
}

impl<K: Key, T> Index<K> for Map<K, T> {
    type Output = T;

    #[inline]
    fn index(&self, key: K) -> &T {
        &self.slots[key.slot()]
    }
}

impl<K: Key, T> IndexMut<K> for Map<K, T> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.slots[key.slot()]
    }
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    #[test]
    fn a_pair_holds_the_positive_literal_first() {
        let mut map = LitMap::filled(2, 0);
        *map.pair_mut(Var(1)) = [5, 6];
        assert_eq!(Var(1).lits().map(|lit| map[lit]), [5, 6]);
        assert_eq!(map.values(), [0, 0, 5, 6]);
    }

    #[test]
    fn a_variable_that_it_was_not_grown_to_hold_is_refused() {
        let map = || LitMap::filled(2, 0);
        assert!(catch_unwind(|| map()[Lit(4)]).is_err());
        assert!(catch_unwind(|| map()[Lit(4)] = 1).is_err());
        assert!(catch_unwind(|| map().pair_mut(Var(2)).fill(1)).is_err());
    }
}
