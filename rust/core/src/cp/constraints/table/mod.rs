//! Lists of the allowed combinations.

mod compact;
mod encoding;
mod forbidden;
mod narrow;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, ConstraintKind, Definitions, Export, Form, Gauge, Global, Narrowed, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, FALSE, Pruned, Role, TRUE};
use crate::cp::variables::{Int, Interval, Invalid, Limits};
use compact::CompactTable;
use forbidden::Forbidden;
use narrow::NarrowTable;

/// A function with no more arguments than this to tell apart becomes a table for clause learning.
pub(super) const MOST_TABULATED: i64 = 64;

/// The integers have the values of one of the rows, which lie one after another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Table {
    pub of: Vec<Int>,
    pub rows: Arc<[i64]>,
}

impl WireForm for Table {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.of).put(&self.rows);
    }
}

impl ConstraintKind for Table {
    fn scope(&self) -> Vec<Int> {
        self.of.clone()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { of: self.of.iter().copied().map(view).collect(), rows: Arc::clone(&self.rows) }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let wanted: Vec<_> = self.of.iter().map(|&x| value(x)).collect();
        self.rows.chunks(self.of.len()).any(|row| row == wanted)
    }

    fn validate(&self, _: Limits<'_>) -> Result<(), Invalid> {
        Invalid::unless(!self.of.is_empty(), "it needs at least one variable")?;
        Invalid::unless(
            self.rows.len().is_multiple_of(self.of.len()),
            "each row needs a value for each variable",
        )?;
        Limits::check_values(&self.rows)
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        definitions.afford(self.rows.len() / self.of.len())?;
        let (mut equalities, mut matches) = (FxHashMap::default(), Vec::new());
        for row in self.rows.chunks(self.of.len()) {
            let mut equality = |(&x, &value): (&Int, &i64)| {
                let (min, max) = definitions.bounds(x);
                let make = || {
                    if (min..=max).contains(&value) {
                        definitions.equal(x, Int::constant(value))
                    } else {
                        Int::FALSE
                    }
                };
                *equalities.entry((x, value)).or_insert_with(make)
            };
            let cells: Vec<_> = self.of.iter().zip(row).map(&mut equality).collect();
            matches.push(definitions.all(cells));
        }
        Some(definitions.any(matches))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        let is_forbidden = export.value(literal).filter(|_| !self.rows.is_empty())? == 0;
        if export.has_globals() {
            let Self { of, rows } = self.clone();
            export.push(Global::Table { of, rows, is_forbidden });
            return Some(());
        }
        // Each integer is the item of its column in one row. No row is there twice, so the
        // integers decide which.
        export.required(literal)?;
        let mut rows: Vec<_> = self.rows.chunks(self.of.len()).collect();
        rows.sort_unstable();
        rows.dedup();
        let index = export.variable((0, rows.len() as i64 - 1));
        for (column, &result) in self.of.iter().enumerate() {
            let array = rows.iter().map(|row| Int::constant(row[column])).collect();
            export.push(Form::Element { result, index, array });
        }
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        let (of, store) = (&self.of, &mut builder.store);
        let is_possible =
            |row: &&[i64]| of.iter().zip(*row).all(|(&x, &value)| store.contains(x, value));
        let rows: Vec<_> = self.rows.chunks(of.len()).filter(is_possible).collect();
        if let Some(table) = NarrowTable::<1, 2>::new(of, &rows, store) {
            builder.install_if(guard, table);
        } else if let Some(table) = NarrowTable::<8, 64>::new(of, &rows, store) {
            builder.install_if(guard, table);
        } else {
            let table = CompactTable::new(of, &rows, store);
            builder.install_if(guard, table);
        }
        Ok(())
    }

    fn post_reified(self, builder: &mut Builder, literal: Int) -> Pruned {
        if !builder.store.is_true(literal) {
            let forbidden = Forbidden::new(&self, literal, &mut builder.store);
            builder.install(forbidden);
        }
        if builder.store.is_false(literal) { Ok(()) } else { self.post(builder, literal) }
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        self.of.iter().for_each(|&x| cast(x, Role::Central));
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        encoder.table(&self.of, &self.rows, guard);
    }

    fn encode_reified(self, encoder: &mut Encoder, literal: Int) {
        let lit = encoder.literal(literal);
        if lit != TRUE {
            encoder.forbid(&self, !lit);
        }
        if lit != FALSE {
            self.encode(encoder, lit);
        }
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.read(&self.of, value);
        let differences =
            |row: &[i64]| row.iter().zip(&gauge.numbers).filter(|(a, b)| a != b).count();
        self.rows.chunks(self.of.len()).map(differences).min().unwrap_or(1) as f64
    }

    fn violation_cost(&self) -> usize {
        self.rows.len() / 8
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        self.of.iter().enumerate().try_for_each(|(column, &x)| {
            bounds
                .narrow(x, Interval::around(self.rows.chunks(self.of.len()).map(|row| row[column])))
        })
    }
}
