//! Each answer is checked by its own certificate: a feasible point, and multipliers that prove it
//! optimal or prove that there is none.

use rand::RngExt;

use super::{Column, FirstOrder, Limits, Row, Simplex, Snapshot, Status};
use crate::run::{Random, random_stream};

const SLACK: f64 = 1e-5;

fn random_row(random: &mut Random, point: &[f64]) -> Row {
    let density = random.random_range(0.1..0.7);
    let size = [1, 1, 9, 1000][random.random_range(0..4)];
    let mut entries = Vec::new();
    for column in 0..point.len() as u32 {
        let value = f64::from(random.random_range(-size..=size));
        entries.extend((random.random_bool(density) && value != 0.0).then_some((column, value)));
    }
    let at: f64 = entries.iter().map(|&(column, value)| value * point[column as usize]).sum();
    let [below, above] = [(); 2].map(|()| f64::from(random.random_range(0..3)));
    let (lower, upper) = match random.random_range(0..40) {
        0 => (at + 50.0, f64::INFINITY),
        1..8 => (at, at),
        8..14 => (at - below, at + above),
        14..27 => (f64::NEG_INFINITY, at + above),
        _ => (at - below, f64::INFINITY),
    };
    Row { entries, lower, upper }
}

fn random_program(random: &mut Random, has_infinities: bool) -> (Vec<Column>, Vec<Row>, Vec<f64>) {
    let point: Vec<_> =
        (0..random.random_range(1..30)).map(|_| f64::from(random.random_range(-3..4))).collect();
    let mut column = |&at: &f64| {
        let [below, above] = [(); 2].map(|()| match random.random_range(0..5) {
            4 if has_infinities => f64::INFINITY,
            room => f64::from(room),
        });
        Column { cost: f64::from(random.random_range(-5..6)), lower: at - below, upper: at + above }
    };
    let columns = point.iter().map(&mut column).collect();
    let rows = (0..random.random_range(0..40)).map(|_| random_row(random, &point)).collect();
    (columns, rows, point)
}

fn proved_bound(
    multipliers: &[(u32, f64)],
    has_costs: bool,
    columns: &[Column],
    rows: &[Row],
) -> f64 {
    let mut reduced: Vec<_> =
        columns.iter().map(|column| if has_costs { column.cost } else { 0.0 }).collect();
    let least = |factor: f64, lower: f64, upper: f64| match factor {
        ..-1e-7 => factor * upper,
        1e-7.. => factor * lower,
        _ => 0.0,
    };
    let mut bound = 0.0;
    for &(row, factor) in multipliers {
        let Row { entries, lower, upper } = &rows[row as usize];
        bound += least(factor, *lower, *upper);
        entries.iter().for_each(|&(column, value)| reduced[column as usize] -= factor * value);
    }
    bound + columns.iter().zip(reduced).map(|(x, cost)| least(cost, x.lower, x.upper)).sum::<f64>()
}

fn check(simplex: &mut Simplex, status: Status, columns: &[Column], rows: &[Row]) {
    let is_optimal = status == Status::Optimal;
    assert!(is_optimal || status == Status::Infeasible, "{status:?}");
    let mut multipliers = Vec::new();
    simplex.multipliers(&mut multipliers);
    let bound = proved_bound(&multipliers, is_optimal, columns, rows);
    if !is_optimal {
        return assert!(bound > 0.0, "the ray gives {bound}");
    }
    assert!((bound - simplex.objective()).abs() < 1e-3, "{bound} for {}", simplex.objective());
    for (number, column) in columns.iter().enumerate() {
        assert!((column.lower - SLACK..column.upper + SLACK).contains(&simplex.value(number)));
    }
    for Row { entries, lower, upper } in rows {
        let sum: f64 = entries.iter().map(|&(at, value)| value * simplex.value(at as usize)).sum();
        assert!((lower - 1e-3..upper + 1e-3).contains(&sum));
    }
}

#[test]
fn programs_with_infinite_bounds_are_solved_or_shown_unbounded() {
    let mut counts = [0; 3];
    for seed in 0..2000 {
        let (mut columns, rows, _) = random_program(&mut random_stream(seed, 0), true);
        let mut simplex = Simplex::new(&columns, &rows);
        let status = simplex.solve(Limits::NONE);
        counts
            [usize::from(status != Status::Optimal) + usize::from(status == Status::Unbounded)] +=
            1;
        if status != Status::Unbounded {
            check(&mut simplex, status, &columns, &rows);
            continue;
        }
        for column in &mut columns {
            (column.lower, column.upper) = (column.lower.max(-1e7), column.upper.min(1e7));
        }
        let mut boxed = Simplex::new(&columns, &rows);
        assert!(boxed.solve(Limits::NONE) == Status::Infeasible || boxed.objective() < -1e3);
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn a_warm_start_follows_changes_of_bounds_and_rows() {
    for seed in 0..500 {
        let random = &mut random_stream(seed, 1);
        let (mut columns, mut rows, point) = random_program(random, false);
        let mut simplex = Simplex::new(&columns, &rows);
        for _ in 0..20 {
            let mut status = Status::Unfinished;
            while status == Status::Unfinished {
                status = simplex.solve(Limits { iterations: 30, ..Limits::NONE });
            }
            check(&mut simplex, status, &columns, &rows);
            let keeps: Vec<_> = (0..rows.len())
                .map(|row| !simplex.is_slack(row) || random.random_bool(0.9))
                .collect();
            if random.random_bool(0.3) {
                simplex.retain_rows(&keeps);
                rows = rows.into_iter().zip(keeps).filter(|row| row.1).map(|row| row.0).collect();
                rows.push(random_row(random, &point));
                simplex.add_row(&rows[rows.len() - 1]);
            }
            for (number, column) in columns.iter_mut().enumerate() {
                if random.random_bool(0.2) {
                    column.lower = point[number] - f64::from(random.random_range(0..2));
                    column.upper = point[number] + f64::from(random.random_range(0..2));
                    simplex.set_bounds(number, column.lower, column.upper);
                }
            }
        }
    }
}

#[test]
fn trying_bounds_gives_their_optimum_and_changes_nothing() {
    let mut saved = Snapshot::default();
    for seed in 0..500 {
        let (columns, rows, _) = random_program(&mut random_stream(seed, 2), false);
        let mut simplex = Simplex::new(&columns, &rows);
        if simplex.solve(Limits::NONE) != Status::Optimal {
            continue;
        }
        simplex.save(&mut saved);
        for number in 0..columns.len() {
            if simplex.is_basic(number) {
                let (mut changed, lower) = (columns.clone(), columns[number].lower);
                changed[number].upper = lower;
                let (status, objective) =
                    simplex.try_bounds(number, (lower, lower), &saved, Limits::NONE);
                let mut fresh = Simplex::new(&changed, &rows);
                assert_eq!(status, fresh.solve(Limits::NONE));
                assert!(
                    status == Status::Infeasible || (objective - fresh.objective()).abs() < 1e-2
                );
            }
        }
        let status = simplex.solve(Limits::NONE);
        check(&mut simplex, status, &columns, &rows);
    }
}

#[test]
fn a_solve_ends_at_its_cutoff_and_when_it_is_stopped() {
    let columns = [Column { cost: 1.0, lower: 0.0, upper: 9.0 }; 3];
    let rows: Vec<_> =
        (0..3).map(|at| Row { entries: vec![(at, 1.0)], lower: 2.0, upper: 5.0 }).collect();
    let mut simplex = Simplex::new(&columns, &rows);
    assert_eq!(simplex.solve(Limits { should_stop: &|| true, ..Limits::NONE }), Status::Abandoned);
    assert_eq!(simplex.solve(Limits { cutoff: 3.0, ..Limits::NONE }), Status::CutOff);
    assert_eq!((simplex.objective(), simplex.iterations), (4.0, 2));
}

#[test]
fn the_first_order_method_nears_the_optimum_from_below() {
    let mut solved = 0;
    for seed in 0..300 {
        let (columns, rows, _) = random_program(&mut random_stream(seed, 3), false);
        let mut simplex = Simplex::new(&columns, &rows);
        if simplex.solve(Limits::NONE) != Status::Optimal {
            continue;
        }
        let mut method = FirstOrder::new(&columns, rows.iter().cloned());
        while method.gap > 1e-7 && method.work < 30_000_000 {
            method.iterate(10_000, &|| false);
        }
        let (optimum, mut multipliers) = (simplex.objective(), Vec::new());
        method.multipliers(&mut multipliers);
        let bound = proved_bound(&multipliers, true, &columns, &rows);
        assert!((bound - method.bound).abs() < 1e-3, "seed {seed}: {bound} for {}", method.bound);
        assert!(
            (optimum - 0.05..optimum + 1e-3).contains(&bound),
            "seed {seed}: {bound} for {optimum}"
        );
        solved += 1;
    }
    assert!(solved > 100);
}
