//! The user's variable numbers, which may be sparse, and the solver's, which are dense.
//!
//! A variable that simplification removes is *retired*: its name leads elsewhere or nowhere, and
//! its internal number is nameless until compaction gives it up.

use super::store::{NameTable, VarMap};
use crate::cnf::{Lit, Var};

/// The entries of the table of names. Any other is one more than an internal number.
const UNKNOWN: u32 = 0;
const TRUE: u32 = u32::MAX;
const FALSE: u32 = u32::MAX - 1;
/// Followed by twice the name of an equivalent variable, plus one if it is negated.
const ALIAS: u32 = 1 << 31;

/// What a literal of the user's has become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Image {
    Lit(Lit),
    Constant(bool),
    Unknown,
}

/// The map between the user's names and the solver's variables.
#[derive(Clone, Default)]
pub(super) struct Numbering {
    entries: NameTable,
    highest_name: u32,
    /// 0 for a retired variable.
    names: VarMap<i32>,
    /// Each substituted variable and the literal that took its place, oldest first.
    aliases: Vec<[i32; 2]>,
}

/// A numbering without its table, for another worker to take over.
pub(super) struct Names {
    pub names: VarMap<i32>,
    aliases: Vec<[i32; 2]>,
}

impl Numbering {
    pub fn expecting(variables: usize) -> Self {
        Self { entries: NameTable::expecting(variables), ..Self::default() }
    }

    pub fn variables(&self) -> usize {
        self.names.variables()
    }

    /// No name is higher.
    pub fn highest_name(&self) -> u32 {
        self.highest_name
    }

    /// Gives the next internal number to an external variable that has none.
    pub fn add(&mut self, name: u32) -> Var {
        let var = Var(self.variables() as u32);
        self.names.grow(self.variables() + 1, name as i32);
        self.enter(name as i32, var.0 + 1);
        var
    }

    /// The internal literal of this very name, if it is not retired.
    #[inline]
    pub fn internal(&self, literal: i32) -> Option<Lit> {
        let entry = self.entries.get(literal.unsigned_abs());
        (1..ALIAS).contains(&entry).then(|| Var(entry - 1).lit(literal > 0))
    }

    #[inline]
    pub fn image(&self, literal: i32) -> Image {
        self.follow(literal, |_| ()).1
    }

    /// The last name on the way from a literal to its image, and that image. Shows each name.
    #[inline]
    pub fn follow(&self, mut literal: i32, mut visit: impl FnMut(i32)) -> (i32, Image) {
        loop {
            visit(literal);
            let image = match self.entries.get(literal.unsigned_abs()) {
                UNKNOWN => Image::Unknown,
                entry @ (TRUE | FALSE) => Image::Constant((entry == TRUE) == (literal > 0)),
                entry @ ALIAS.. => {
                    let name = ((entry - ALIAS) / 2) as i32;
                    literal = if (entry % 2 == 0) == (literal > 0) { name } else { -name };
                    continue;
                }
                entry => Image::Lit(Var(entry - 1).lit(literal > 0)),
            };
            return (literal, image);
        }
    }

    #[inline]
    pub fn prefetch(&self, literal: i32) {
        self.entries.prefetch(literal.unsigned_abs());
    }

    #[inline]
    pub fn external(&self, lit: Lit) -> i32 {
        let name = self.names[lit.var()];
        debug_assert_ne!(name, 0, "the variable is retired");
        if lit.is_positive() { name } else { -name }
    }

    #[inline]
    pub fn externals<'a>(&'a self, lits: &'a [Lit]) -> impl ExactSizeIterator<Item = i32> + Clone {
        lits.iter().map(|&lit| self.external(lit))
    }

    pub fn is_retired(&self, var: Var) -> bool {
        self.names[var] == 0
    }

    /// From now on the variable's name stands for `image`.
    pub fn retire(&mut self, var: Var, image: Image) {
        let name = std::mem::take(&mut self.names[var]);
        match image {
            Image::Lit(lit) => self.alias([name, self.external(lit)]),
            Image::Constant(value) => self.enter(name, if value { TRUE } else { FALSE }),
            Image::Unknown => self.enter(name, UNKNOWN),
        }
    }

    /// Numbers the variables anew, each after its origin. All others must be retired.
    pub fn renumber(&mut self, origins: &[Option<Var>]) {
        self.assign_names(self.names.gathered(origins, 0));
    }

    pub fn names(&self) -> Names {
        Names { names: self.names.clone(), aliases: self.aliases.clone() }
    }

    /// Takes over a later state of the numbering that this one was taken from. Every variable must
    /// be retired.
    pub fn adopt(&mut self, later: &Names) {
        later.aliases[self.aliases.len()..].iter().for_each(|&alias| self.alias(alias));
        self.assign_names(later.names.clone());
    }

    fn assign_names(&mut self, names: VarMap<i32>) {
        for (number, &name) in (1..).zip(names.values()).filter(|&(_, &name)| name != 0) {
            self.enter(name, number);
        }
        self.names = names;
    }

    fn alias(&mut self, [name, literal]: [i32; 2]) {
        self.aliases.push([name, literal]);
        self.enter(name, ALIAS + 2 * literal.unsigned_abs() + u32::from(literal < 0));
    }

    fn enter(&mut self, name: i32, entry: u32) {
        self.highest_name = self.highest_name.max(name as u32);
        self.entries.set(name as u32, entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retired_names_lead_through_aliases_and_survive_renumbering() {
        let mut numbering = Numbering::default();
        let [a, b, c, d] = [10, 20, 30, 40].map(|name| numbering.add(name));
        numbering.retire(a, Image::Lit(!b.positive()));
        numbering.retire(b, Image::Lit(!d.positive()));
        numbering.retire(c, Image::Constant(false));
        numbering.renumber(&[Some(d)]);
        assert_eq!(numbering.image(10), Image::Lit(Var(0).positive()));
        assert_eq!(numbering.image(20), Image::Lit(!Var(0).positive()));
        assert_eq!(numbering.image(-30), Image::Constant(true));
        assert_eq!((numbering.internal(10), numbering.image(11)), (None, Image::Unknown));
    }
}
