//! One explorer: its order, and its backjumps.

use crate::run::split::{Explorer, Goal, Pause};

use super::nogoods::{Cursor, Problem};

#[test]
fn solutions_come_in_order_and_backjumping_saves_nodes() {
    let mut nodes = [0, 0];
    for problem in (0..60).map(Problem::random) {
        for backjumps in [false, true] {
            let mut explorer = Explorer::new(Cursor::new(&problem, backjumps), Goal::All, None);
            assert!(matches!(explorer.advance(u64::MAX), Pause::Finished { .. }));
            assert_eq!(explorer.found, problem.solutions());
            assert!((explorer.tally.done - 1.0).abs() < 1e-9);
            nodes[usize::from(backjumps)] += explorer.tally.nodes;
        }
    }
    assert!(nodes[1] < nodes[0]);
}
