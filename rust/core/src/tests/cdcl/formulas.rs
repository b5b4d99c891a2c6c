//! Seeded formulas and options, and the judges of answers.

use std::ops::Range;

use crate::cdcl::{Answer, OPTIONS, Overrides};
use crate::cnf::Formula;
use crate::run::Random;
use rand::RngExt;

/// A formula, with its literals numbered as in DIMACS.
pub type Clauses = Vec<Vec<i32>>;

/// The seeds to run: `quick` of them, times `PARSOLVE_FUZZ_SCALE` if that is set.
pub fn seeds(quick: u64) -> Range<u64> {
    let scale = std::env::var("PARSOLVE_FUZZ_SCALE").map_or(1, |text| text.parse().unwrap());
    0..quick * scale
}

pub fn literals(random: &mut Random, variables: i32, count: usize) -> Vec<i32> {
    let mut literal = || random.random_range(1..=variables) * if random.random() { 1 } else { -1 };
    (0..count).map(|_| literal()).collect()
}

/// Near the threshold, with repeated literals and tautologies, and mostly ternary.
pub fn mixed(random: &mut Random, variables: i32) -> Clauses {
    let count = (f64::from(variables) * random.random_range(3.5..5.0)) as usize;
    let clause = |_| {
        let length = match random.random_range(0..200) {
            0 => 1,
            1..8 => 2,
            8..170 => 3,
            _ => random.random_range(4..9),
        };
        literals(random, variables, length)
    };
    (0..count).map(clause).collect()
}

pub fn pigeonhole(holes: i32) -> Clauses {
    let sits = |pigeon: i32, hole: i32| pigeon * holes + hole + 1;
    let mut clauses: Clauses =
        (0..=holes).map(|pigeon| (0..holes).map(|hole| sits(pigeon, hole)).collect()).collect();
    for hole in 0..holes {
        for first in 0..=holes {
            clauses.extend((0..first).map(|second| vec![-sits(first, hole), -sits(second, hole)]));
        }
    }
    clauses
}

pub fn formula(clauses: &Clauses) -> Formula {
    let mut formula = Formula::default();
    clauses.iter().for_each(|clause| formula.add_clause(clause).unwrap());
    formula
}

/// Random switches, and intervals and budgets with which small formulas reach every part of the
/// solver.
pub fn hectic_options(random: &mut Random) -> Overrides {
    let mut overrides = Overrides::default();
    for option in OPTIONS {
        let is_timing =
            ["_interval", "_delay", "_distance"].iter().any(|s| option.name.ends_with(s));
        let value = if is_timing {
            option.min + random.random_range(0..4)
        } else if option.name.ends_with("_effort") && random.random() {
            random.random_range(0..3000)
        } else if !option.choices.is_empty() && random.random_ratio(1, 3) {
            random.random_range(option.min..=option.max)
        } else {
            continue;
        };
        overrides.set(option.name, value.into()).unwrap();
    }
    overrides
}

pub fn with_units(clauses: &Clauses, units: &[i32]) -> Clauses {
    clauses.iter().cloned().chain(units.iter().map(|&unit| vec![unit])).collect()
}

/// Splitting on a shortest clause: slow, and too simple to share a fault with the solver.
pub fn is_satisfiable(clauses: &Clauses) -> bool {
    let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else { return true };
    let given = |literal: i32| -> Clauses {
        let open = clauses.iter().filter(|clause| !clause.contains(&literal));
        open.map(|clause| clause.iter().copied().filter(|&l| l != -literal).collect()).collect()
    };
    match **shortest {
        [] => false,
        [unit] => is_satisfiable(&given(unit)),
        [first, ..] => is_satisfiable(&given(first)) || is_satisfiable(&given(-first)),
    }
}

/// Checks a model against the clauses, and a core with `is_satisfiable`.
pub fn verify(clauses: &Clauses, assumptions: &[i32], answer: &Answer, seed: u64) {
    match answer {
        Answer::Satisfiable(model) => {
            let all = with_units(clauses, assumptions);
            assert!(all.iter().all(|clause| model.satisfies(clause)), "seed {seed}: bad model");
        }
        Answer::Unsatisfiable(core) => {
            assert!(core.iter().all(|l| assumptions.contains(l)), "seed {seed}: foreign core");
            assert!(!is_satisfiable(&with_units(clauses, core)), "seed {seed}: wrong refutation");
        }
    }
}
