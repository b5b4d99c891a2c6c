//! Workers that share a tree in turns on one thread, in an order that a seed picks.

use std::sync::Arc;

use rand::RngExt;

use super::nogoods::{Cursor, Problem};
use crate::run::split::{Explorer, Goal, SharedWork, Worker};
use crate::run::{WorkerContext, random_stream};

#[test]
fn each_node_below_the_root_is_visited_once_however_workers_come_and_go() {
    let mut steals = 0;
    for seed in 0..120 {
        let (problem, mut random) = (Problem::random(seed), random_stream(seed, 1));
        let explorer = || Explorer::new(Cursor::new(&problem, false), Goal::All, None);
        explorer().advance(u64::MAX);
        let mut nodes = problem.take_visited();
        let root = if seed % 2 == 0 { Vec::new() } else { vec![1] };
        nodes.retain(|path| path.starts_with(&root));
        let mut solutions = problem.solutions();
        solutions.retain(|path| path.starts_with(&root));

        let count = 1 + seed as usize % 5;
        let work = Arc::new(SharedWork::below(root, vec![Arc::default(); count]));
        let mut workers: Vec<_> =
            (0..count).map(|index| Worker::new(Arc::clone(&work), index, explorer())).collect();
        while !work.is_exhausted() {
            let worker = &mut workers[random.random_range(0..count)];
            if random.random_bool(0.1) {
                worker.give_up_work(false);
            } else if worker.find_work() {
                let fuel = random.random_range(1..9);
                let pause = worker.explorer.advance(fuel);
                worker.settle(pause, fuel);
                worker.withdraw_offer();
            }
        }
        let mut found: Vec<_> = workers.iter().flat_map(|w| w.explorer.found.clone()).collect();
        found.sort();
        assert_eq!((problem.take_visited(), found), (nodes, solutions));
        steals += workers.iter().map(|worker| worker.explorer.tally.steals).sum::<u64>();
    }
    assert!(steals > 0);
}

#[test]
fn a_worker_that_is_lost_with_its_work_ends_the_search_unfinished() {
    let (problem, context) = (Problem::random(0), Arc::<WorkerContext>::default());
    let work = Arc::new(SharedWork::below(Vec::new(), vec![Arc::clone(&context); 2]));
    let [mut busy, idle] = [0, 1].map(|index| {
        let explorer = Explorer::new(Cursor::new(&problem, false), Goal::All, None);
        Worker::new(Arc::clone(&work), index, explorer)
    });
    assert!(busy.find_work());
    drop(idle);
    assert!(!context.should_stop());
    drop(busy);
    assert!(context.should_stop() && !work.is_exhausted());
}
