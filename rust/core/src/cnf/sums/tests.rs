//! Each encoding against arithmetic. A small solver of its own keeps `cnf` free of the engines.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::*;
use crate::run::random_stream;

/// The values that unit propagation gives, by variable, or `None` after a conflict.
fn propagate(formula: &Formula, assumed: &[i32]) -> Option<Vec<i32>> {
    let mut values = vec![0; formula.num_vars() as usize + 1];
    assumed.iter().for_each(|&literal| values[literal.unsigned_abs() as usize] = literal.signum());
    loop {
        let mut changed = false;
        for clause in formula.clauses() {
            let value = |literal: i32| values[literal.unsigned_abs() as usize] * literal.signum();
            let mut alive = clause.iter().filter(|&&literal| value(literal) >= 0);
            let first = *alive.next()?;
            if value(first) == 0 && alive.all(|&other| other == first) {
                values[first.unsigned_abs() as usize] = first.signum();
                changed = true;
            }
        }
        if !changed {
            return Some(values);
        }
    }
}

fn is_satisfiable(formula: &Formula, assumed: &[i32]) -> bool {
    let Some(values) = propagate(formula, assumed) else { return false };
    let value = |literal: i32| values[literal.unsigned_abs() as usize] * literal.signum();
    let open = formula.clauses().find(|clause| clause.iter().all(|&literal| value(literal) <= 0));
    let Some(&literal) = open.into_iter().flatten().find(|&&literal| value(literal) == 0) else {
        return true;
    };
    [literal, -literal].iter().any(|&next| is_satisfiable(formula, &[assumed, &[next]].concat()))
}

fn assignments(variables: i32) -> impl Iterator<Item = Vec<i32>> {
    (0..1 << variables).map(move |bits| {
        (1..=variables).map(|v| if bits >> (v - 1) & 1 == 1 { v } else { -v }).collect()
    })
}

fn encoder(highest: u32) -> Encoder {
    let mut formula = Formula::default();
    formula.declare(highest);
    Encoder { formula, highest, condition: None, room: usize::MAX }
}

#[test]
fn any_small_sum_has_exactly_its_solutions() {
    for seed in 0..1500 {
        let mut random = random_stream(seed, 0);
        let (variables, terms) = (random.random_range(1..=7), random.random_range(0..10));
        let heaviest = [1, 1, 3, 20, i64::MAX][random.random_range(0..5)];
        let lightest = [1, 0, -heaviest][random.random_range(0..3)];
        let mut literal =
            || random.random_range(1..=variables) * [1, -1][random.random_range(0..2)];
        let condition = (seed % 3 == 0).then(&mut literal);
        let literals: Vec<_> = if seed % 2 == 0 {
            (1..=variables).collect()
        } else {
            (0..terms).map(|_| literal()).collect()
        };
        let weights: Vec<_> =
            literals.iter().map(|_| random.random_range(lightest..=heaviest)).collect();
        let value = |true_literals: &[i32]| -> i128 {
            let terms = literals.iter().zip(&weights).filter(|term| true_literals.contains(term.0));
            terms.map(|term| i128::from(*term.1)).sum()
        };
        let values: Vec<_> = assignments(variables).map(|assignment| value(&assignment)).collect();
        let mut bound =
            || values[random.random_range(0..values.len())] + random.random_range(-1..=1);
        let (a, b) = (bound(), bound());
        let (lower, upper) =
            [(i128::MIN, a), (a, i128::MAX), (a, a), (a, b)][seed as usize / 6 % 4];
        let sum =
            Sum { literals: literals.clone(), weights: weights.clone(), lower, upper, condition };
        let formula = encode(&sum, variables as u32, usize::MAX).unwrap();
        for (assignment, value) in assignments(variables).zip(values) {
            let is_excused = condition.is_some_and(|condition| assignment.contains(&-condition));
            let expected = is_excused || (lower..=upper).contains(&value);
            assert_eq!(is_satisfiable(&formula, &assignment), expected, "{sum:?} {assignment:?}");
        }
    }
}

#[test]
fn the_adder_compares_exactly() {
    for seed in 0..200 {
        let mut random = random_stream(seed, 0);
        let terms: Vec<Term> =
            (1..=6).map(|v| (random.random_range(1..2 << (seed % 7)), v)).collect();
        let (bound, mut encoder) = (random.random_range(0..total(&terms)), encoder(6));
        encoder.add_up(&terms, bound);
        for assignment in assignments(6) {
            let value: i128 = terms.iter().filter(|t| assignment.contains(&t.1)).map(|t| t.0).sum();
            assert_eq!(propagate(&encoder.formula, &assignment).is_some(), value <= bound);
        }
    }
}

#[test]
fn a_count_at_its_bound_forces_the_other_literals_by_propagation() {
    // The last three are too large for a totalizer.
    let cases = [
        (30, 1, 1),
        (30, 29, 29),
        (40, 7, 12),
        (41, 30, 33),
        (1100, 300, 300),
        (1101, 260, 401),
        (999, 499, 700),
    ];
    for (count, lower, upper) in cases {
        let mut literals: Vec<_> = (1..=count as i32).collect();
        let mut encoder = encoder(count as u32);
        encoder.count_between(&literals, lower, upper);
        literals.shuffle(&mut random_stream(0, 0));
        for (sign, most) in [(1, upper), (-1, count - lower)] {
            let assumed: Vec<_> = literals.iter().map(|literal| sign * literal).collect();
            let others = |taken: usize| -> Vec<_> {
                let values = propagate(&encoder.formula, &assumed[..taken]).unwrap();
                literals[taken..].iter().map(|&literal| sign * values[literal as usize]).collect()
            };
            assert!(others(most).iter().all(|&value| value == -1), "{count} {lower} {upper}");
            assert!(others(most - 1).iter().all(|&value| value == 0), "{count} {lower} {upper}");
        }
    }
}

#[test]
fn sizes_stay_within_bounds() {
    let clauses = |count: i32, weight: fn(i32) -> i64, upper| {
        let (literals, weights) = ((1..=count).collect(), (1..=count).map(weight).collect());
        let sum = Sum { literals, weights, lower: 0, upper, condition: None };
        encode(&sum, count as u32, usize::MAX).unwrap().num_clauses()
    };
    assert!(clauses(10_000, |_| 1, 1) < 21_000);
    assert!(clauses(10_000, |_| 1, 9_997) < 100_000);
    assert!(clauses(100_000, |_| 1, 50_000) < 1_500_000);
    assert!(clauses(200, |v| i64::from(v).pow(5) + 7, 1 << 42) < 100_000);
}

#[test]
fn clauses_past_the_room_count_as_running_out_of_memory() {
    let (literals, weights) = ((1..=1000).collect(), vec![1; 1000]);
    let sum = Sum { literals, weights, lower: 0, upper: 500, condition: None };
    let bytes = encode(&sum, 1000, usize::MAX).unwrap().bytes();
    assert!(crate::run::within_memory(|| encode(&sum, 1000, bytes / 2)).is_none());
}
