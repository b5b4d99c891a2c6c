//! Small random models with the structures that presolve and the cuts look for.

use rand::RngExt;

use crate::cp::constraints::{Constraint, Relation};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int};
use crate::run::Random;

/// Rows of the shapes that the rules and the cuts look for. Most hold at a hidden point.
pub fn linear_model(random: &mut Random) -> Model {
    match random.random_range(0..30) {
        0 => return pairwise_different(random),
        1 => return pairwise_ordered(random),
        2 => return optional_tasks(random),
        3 => return named_values(random),
        4 => return clauses(random),
        5..10 => return symmetric_matrix(random),
        _ => {}
    }
    let (mut model, mut points, mut hidden) = (Model::default(), 1, vec![0]);
    let widest = [1, 1, 3, 12][random.random_range(0..4)];
    while points < 600 {
        let min = if random.random_bool(0.8) { 0 } else { random.random_range(-4..4) };
        let values = (min..=min + random.random_range(1..=widest))
            .filter(|&x| x == min || random.random_bool(0.95));
        let values: Vec<_> = values.collect();
        points *= values.len().max(2);
        hidden.push(values[random.random_range(0..values.len())]);
        model.variable(Domain::of(values)).unwrap();
    }
    let all: Vec<_> = (1..model.domains.len() as u32).map(Int::of).collect();
    let literals: Vec<_> = all.iter().copied().filter(|&x| model.bounds(x) == (0, 1)).collect();
    let size = [1, 2, 9, 100, 1_000_000, 1_000_000_000_000_000][random.random_range(0..6)];
    if random.random_bool(0.1) {
        return with_parities(model, &hidden, random);
    }
    // Many rows of few shapes make graphs, covers and partitions.
    let (shapes, rows) = [(0..10, 14), (0..10, 14), (0..1, 40), (0..4, 30), (3..4, 20), (5..7, 5)]
        [random.random_range(0..6)]
    .clone();
    if shapes.end <= 4 {
        literals.iter().for_each(|x| {
            hidden[x.variable() as usize] =
                i64::from(random.random_bool(0.2) == (shapes.start == 0));
        });
    }
    for _ in 0..random.random_range(1..rows) {
        let (shape, length) =
            (random.random_range(shapes.clone()), random.random_range(2..=all.len().clamp(2, 7)));
        let from = if shape < 4 && !literals.is_empty() { &literals } else { &all };
        let [first, stride] = [(); 2].map(|()| random.random_range(1..from.len().max(2)));
        let mut term = |place: usize| {
            let x = from[(first + place * stride) % from.len()];
            match shape {
                0..3 => (1, x),
                3 => (-1, if random.random_bool(0.8) { x } else { !x }),
                4 => ([1, -1, 2, -2, 6][random.random_range(0..5)], x),
                5 | 6 => (random.random_range(1..=size) * (2 * shape - 11), x),
                _ => (random.random_range(-size..=size), x),
            }
        };
        let terms: Vec<_> = (0..if shape == 0 { 2 } else { length }).map(&mut term).collect();
        let at: i64 = terms.iter().map(|(coefficient, x)| coefficient * x.value(&hidden)).sum();
        let is_equation = random.random_bool([0.05, 0.5][usize::from(matches!(shape, 2 | 4))]);
        let (relation, bound) = match shape {
            0..3 if at <= 1 => {
                (if is_equation && at == 1 { Relation::Equal } else { Relation::AtMost }, 1)
            }
            3 if at < 0 => (Relation::AtMost, -1),
            _ if is_equation => (Relation::Equal, at + i64::from(random.random_bool(0.1))),
            _ => (Relation::AtMost, at + random.random_range(-size / 8..=size / 2)),
        };
        let mut row = Constraint::linear(terms, relation, bound);
        if !literals.is_empty() && random.random_bool(0.1) {
            let literal = literals[random.random_range(0..literals.len())];
            row = if random.random_bool(0.7) {
                row.only_if(vec![literal])
            } else {
                row.reified(literal)
            };
        }
        model.add(row).unwrap();
    }
    model
}

/// Most pairs of some variables with few values differ.
fn pairwise_different(random: &mut Random) -> Model {
    let (mut model, mut earlier) = (Model::default(), Vec::new());
    for _ in 0..6 {
        let min = random.random_range(0..4);
        let x = model.variable(Domain::range(min, min + 2)).unwrap();
        for &other in earlier.iter().filter(|_| random.random_bool(0.95)) {
            model.add(Constraint::linear([(1, x), (-1, other)], Relation::NotEqual, 0)).unwrap();
        }
        earlier.push(x);
    }
    model
}

/// Short clauses over Booleans, some of which are not 0 or 1.
fn clauses(random: &mut Random) -> Model {
    let mut model = Model::default();
    let mut boolean = |_| {
        let min = random.random_range(-1..2);
        integer(&mut model, min, min + 1) - min
    };
    let all: Vec<_> = (0..10).map(&mut boolean).collect();
    for _ in 0..random.random_range(10..40) {
        let length = random.random_range(2..5);
        let literal = |_| {
            let x = all[random.random_range(0..all.len())];
            if random.random() { x } else { !x }
        };
        model.add(Constraint::at_least(1, (0..length).map(literal))).unwrap();
    }
    model
}

fn integer(model: &mut Model, min: i64, max: i64) -> Int {
    model.variable(Domain::range(min, max)).unwrap()
}

/// Three tasks, each two of which are ordered in one of the ways in which people state that. Now
/// and then a duration or a large coefficient is a little off.
fn pairwise_ordered(random: &mut Random) -> Model {
    let mut model = Model::default();
    let tasks = [(); 3].map(|()| (integer(&mut model, 0, 4), random.random_range(1..3)));
    for [a, b] in [[0, 1], [0, 2], [1, 2]].map(|pair| pair.map(|task| tasks[task])) {
        let (way, first) = (random.random_range(0..4), integer(&mut model, 0, 1));
        let second = if way < 2 { !first } else { integer(&mut model, 0, 1) };
        for ((x, duration), (y, _), literal) in [(a, b, first), (b, a, second)] {
            let [longer, less] = [(); 2].map(|()| i64::from(random.random_bool(0.04)));
            let (bound, large) = (-duration - longer, 4 + duration - less);
            let sum = Constraint::linear([(1, x), (-1, y)], Relation::AtMost, bound);
            let precedence = match way {
                0 => Constraint::linear(
                    [(1, x), (-1, y), (large, literal)],
                    Relation::AtMost,
                    bound + large,
                ),
                1 | 2 => sum.only_if(vec![literal]),
                _ => sum.reified(literal),
            };
            model.add(precedence).unwrap();
        }
        (way >= 2).then(|| model.add(Constraint::at_least(1, [first, second])).unwrap());
    }
    model
}

/// A task with two options, each of which shares a machine with a fixed task.
fn optional_tasks(random: &mut Random) -> Model {
    let mut model = Model::default();
    let [start, duration, end] =
        [(0, 2), (1, 2), (1, 4)].map(|(min, max)| integer(&mut model, min, max));
    let presences: Vec<_> =
        (0..random.random_range(2..4)).map(|_| integer(&mut model, 0, 1)).collect();
    model.add(Constraint::linear(presences.iter().map(|&x| (1, x)), Relation::Equal, 1)).unwrap();
    for (present, length) in presences.into_iter().zip([1, 2, 2].map(Int::constant)) {
        let (own, other) = (integer(&mut model, 0, 2), Int::constant(random.random_range(0..4)));
        let tasks =
            model.tasks(&[own, other], &[length, Int::TRUE], &[present, Int::TRUE]).unwrap();
        for (x, y) in [(start, own), (duration, length), (end, tasks[0].end)] {
            let equation = Constraint::linear(
                [(1, x), (-1, y)],
                Relation::Equal,
                random.random_bool(0.03).into(),
            );
            model.add(equation.only_if(vec![present])).unwrap();
        }
        model
            .add(Constraint::sharing(
                tasks.into_iter().map(|task| (task, Int::TRUE)).collect(),
                None,
            ))
            .unwrap();
    }
    model
}

/// Booleans that stand for values and bounds of an integer, or nearly do.
fn named_values(random: &mut Random) -> Model {
    let mut model = Model::default();
    let [x, y] = [(); 2].map(|()| integer(&mut model, -1, 3));
    model.add(Constraint::linear([(1, x), (-1, y)], Relation::NotEqual, 1)).unwrap();
    let choice = [(); 3].map(|()| integer(&mut model, 0, 1));
    model.add(Constraint::linear(choice.map(|x| (1, x)), Relation::Equal, 1)).unwrap();
    let weighted = choice.map(|literal| (random.random_range(0..4), literal));
    model
        .add(Constraint::linear(weighted.into_iter().chain([(-1, y)]), Relation::Equal, 0))
        .unwrap();
    for _ in 0..2 {
        let (literal, x, value) = (
            integer(&mut model, 0, 1),
            if random.random() { x } else { !x },
            random.random_range(0..2),
        );
        let near = value + i64::from(random.random_bool(0.1));
        let sides = if random.random() {
            [(1, Relation::Equal, value), (1, Relation::NotEqual, near)]
        } else {
            [(1, Relation::AtMost, value), (-1, Relation::AtMost, -near - 1)]
        };
        for ((sign, relation, bound), literal) in sides.into_iter().zip([literal, !literal]) {
            model
                .add(Constraint::linear([(sign, x)], relation, bound).only_if(vec![literal]))
                .unwrap();
        }
    }
    model
}

/// Equations with a last term of coefficient 2, whose variable takes up all but their parity.
fn with_parities(mut model: Model, hidden: &[i64], random: &mut Random) -> Model {
    let halves = [(); 2].map(|()| model.variable(Domain::range(-2, 2)).unwrap());
    for half in halves {
        let some = (1..hidden.len() as u32).filter(|&x| x > 3 || random.random_bool(0.5));
        let terms: Vec<_> = some.map(|x| (1, Int::of(x))).collect();
        let at: i64 = terms.iter().map(|term| term.1.value(hidden)).sum();
        model
            .add(Constraint::linear(terms.into_iter().chain([(2, half)]), Relation::Equal, at))
            .unwrap();
    }
    model
}

/// Each constraint holds on every row, or on every column, or under a rotation of the rows.
fn symmetric_matrix(random: &mut Random) -> Model {
    let (mut model, (rows, columns, most)) = (
        Model::default(),
        [(3, 3, 1), (4, 2, 1), (2, 4, 1), (5, 2, 1), (3, 2, 2), (2, 3, 2), (5, 1, 3)]
            [random.random_range(0..7)],
    );
    let cells: Vec<_> =
        (0..rows * columns).map(|_| model.variable(Domain::range(0, most)).unwrap()).collect();
    for _ in 0..random.random_range(1..5) {
        let (shape, is_even) = (random.random_range(0..4), random.random_bool(0.7));
        let weights: Vec<_> =
            (0..5).map(|_| if is_even { 1 } else { random.random_range(-2..3) }).collect();
        let relation =
            [Relation::AtMost, Relation::Equal, Relation::NotEqual][random.random_range(0..3)];
        let (bound, column) = (random.random_range(1..=most + 1), random.random_range(0..columns));
        let lines: Vec<Vec<_>> = match shape {
            0 => cells.chunks(columns).map(<[_]>::to_vec).collect(),
            1 => (0..columns)
                .map(|first| cells[first..].iter().step_by(columns).copied().collect())
                .collect(),
            2 => vec![cells[column..].iter().step_by(columns).copied().collect()],
            _ => (0..rows)
                .map(|row| vec![cells[row * columns + column], cells[(row + 1) % rows * columns]])
                .collect(),
        };
        let is_distinct = most > 1 && random.random_bool(0.3);
        for line in lines {
            let sum = Constraint::linear(
                weights.iter().copied().zip(line.iter().copied()),
                relation,
                bound,
            );
            model.add(if is_distinct { Constraint::all_different(line) } else { sum }).unwrap();
        }
    }
    model
}
