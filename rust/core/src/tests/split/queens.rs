//! Each kernel, with each instruction set that the processor has, against a listing.

use crate::queens::{InstructionSet, Puzzle, Square, count_by_join};
use crate::run::split::{Stream, Tally};
use crate::run::{Control, Settings};

use super::together::control;

fn solutions(mut stream: Box<dyn Stream<Vec<u32>>>, control: &Control) -> u128 {
    while stream.next_solutions(control, &mut || {}).unwrap().is_some() {}
    Tally::of(control).solutions
}

#[test]
fn the_kernels_agree_on_an_empty_board() {
    for size in 2..=12 {
        let puzzle = Puzzle { size, placed: Vec::new(), threshold: None };
        let listed = solutions(puzzle.clone().list(), &control(1));
        for instructions in InstructionSet::available() {
            for symmetry in [false, true] {
                assert_eq!(
                    solutions(puzzle.clone().count(symmetry, instructions), &control(2)),
                    listed
                );
            }
            let control = control(2);
            assert_eq!(solutions(count_by_join(size, instructions, &control), &control), listed);
        }
    }
}

#[test]
fn the_join_needs_no_room_for_its_tables() {
    for size in [14, 15] {
        let (puzzle, fastest) =
            (Puzzle { size, placed: Vec::new(), threshold: None }, InstructionSet::fastest());
        let expected = solutions(puzzle.count(true, fastest), &control(2));
        for instructions in InstructionSet::available() {
            let settings = Settings { memory_limit: Some(400 << 10), ..Settings::default() };
            let control = Control::new(settings);
            assert_eq!(solutions(count_by_join(size, instructions, &control), &control), expected);
        }
    }
}

#[test]
fn the_lanes_are_wide_enough_for_the_largest_board() {
    // The odd rows and then the even ones, with the exchanges that a size of 6k + 2 needs.
    let rows = (1..32).step_by(2).chain([2, 0]).chain((6..32).step_by(2)).chain([4]);
    let solution: Vec<_> = (0..).zip(rows).map(|(column, row)| Square { column, row }).collect();
    for stride in 2..=5 {
        let kept =
            solution.iter().filter(|square| square.column % stride != 0 && square.column != 31);
        let puzzle = Puzzle { size: 32, placed: kept.copied().collect(), threshold: None };
        let listed = solutions(puzzle.clone().list(), &control(1));
        assert!(listed > 0);
        for instructions in InstructionSet::available() {
            assert_eq!(solutions(puzzle.clone().count(true, instructions), &control(2)), listed);
        }
    }
}
