//! One explorer: its order, its fuel, and the paths that it hands back.

use crate::run::split::{Explorer, Goal, Pause, Task};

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

#[test]
fn what_is_handed_back_is_exactly_what_is_left() {
    for (seed, problem) in (0..60).map(|seed| (seed, Problem::random(seed))) {
        let new_explorer = || Explorer::new(Cursor::new(&problem, false), Goal::All, None);
        new_explorer().advance(u64::MAX);
        let nodes = problem.take_visited();

        let (mut open, mut found) = (vec![Task::subtree(Vec::new())], Vec::new());
        while let Some(task) = open.pop() {
            let (mut explorer, fuel) = (new_explorer(), 1 + seed % 17);
            explorer.take_on(task);
            if matches!(explorer.advance(fuel), Pause::Open) {
                assert_eq!(explorer.tally.nodes, fuel);
                let mut tasks = explorer.hand_back(1 + seed as usize % 4);
                if seed % 2 == 0 {
                    tasks = tasks.iter().flat_map(paths).map(Task::subtree).collect();
                }
                open.extend(tasks.into_iter().rev());
            }
            found.append(&mut explorer.found);
        }
        assert_eq!(problem.take_visited(), nodes);
        assert_eq!(found, problem.solutions());
    }
}

/// The subtrees that make up a task, in the order of a sequential search.
fn paths<S: Clone>(task: &Task<S>) -> impl Iterator<Item = Vec<S>> {
    let above = (0..=task.path.len()).rev().map(|depth| &task.path[..depth]);
    let open = task.levels.iter().rev().zip(above).flat_map(|(level, above)| {
        level.steps.iter().rev().map(move |step| [above, std::slice::from_ref(step)].concat())
    });
    task.levels.is_empty().then(|| task.path.clone()).into_iter().chain(open)
}
