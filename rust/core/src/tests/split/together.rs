//! Searches on several threads.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crate::backtrack::Prefixes;
use crate::run::split::{Goal, Plan, Split, Tally, Tree, Yield, first_by_discrepancies};
use crate::run::{Control, Settings, Stop};

use super::nogoods::{Culprits, Cursor, Path, Problem};

const THREADS: [usize; 4] = [1, 2, 3, 8];

pub fn control(threads: usize) -> Control {
    let time_limit = Some(Duration::from_secs(120));
    Control::new(Settings { threads: Some(threads), time_limit, ..Settings::default() })
}

fn plan(goal: Goal) -> Plan {
    Plan { goal, threshold: None, fuel: None, bytes: 0, starts_here: false }
}

fn search(
    problem: &Arc<Problem>,
    plan: Plan,
    backjumps: bool,
    threads: usize,
) -> (Vec<Path>, Tally) {
    let (problem, control, mut found) = (Arc::clone(problem), control(threads), Vec::new());
    let mut split = Split::new(plan, move || Cursor::new(&problem, backjumps));
    while plan.goal != Goal::First || found.is_empty() {
        match split.next(&control, &mut || {}).unwrap() {
            Yield::Solutions(solutions) => found.extend(solutions),
            Yield::Exhausted(conflict_set) => {
                let is_refuted = Tally::of(&control).solutions == 0;
                assert_eq!(conflict_set, is_refuted.then_some(Culprits(0)));
                assert!((Tally::of(&control).done - 1.0).abs() < 1e-6);
                break;
            }
        }
    }
    (found, Tally::of(&control))
}

#[test]
fn each_node_is_visited_once() {
    let mut steals = 0;
    for (seed, problem) in (0..60).map(|seed| (seed, Problem::random(seed))) {
        search(&problem, plan(Goal::All), false, 1);
        let (nodes, solutions) = (problem.take_visited(), problem.solutions());
        for threads in THREADS {
            let threshold = (seed % 4 == 0).then_some(seed as usize / 4 % 4);
            let fuel = (seed % 5 == 0).then_some(seed + 1);
            let plan = Plan { threshold, fuel, starts_here: seed % 2 == 1, ..plan(Goal::All) };
            let (mut found, tally) = search(&problem, plan, false, threads);
            found.sort();
            assert_eq!((&found, &problem.take_visited()), (&solutions, &nodes), "seed {seed}");
            assert_eq!((tally.nodes, tally.wasted_nodes), (nodes.len() as u64, 0));
            steals += tally.steals;
        }
    }
    assert!(steals > 100);
}

#[test]
fn backjumping_cancels_no_solution() {
    let (mut refuted, mut steals) = (0, 0);
    for (seed, problem) in (0..300).map(|seed| (seed, Problem::random(seed))) {
        let solutions = problem.solutions();
        refuted += u32::from(solutions.is_empty());
        for threads in THREADS {
            let fuel = (seed % 2 == 0).then_some(1 + seed % 40);
            let (_, tally) = search(&problem, Plan { fuel, ..plan(Goal::Count) }, true, threads);
            assert_eq!(tally.solutions, solutions.len() as u128, "seed {seed}");
            steals += tally.steals;

            let (first, _) = search(&problem, Plan { fuel, ..plan(Goal::First) }, true, threads);
            assert_eq!(first.is_empty(), solutions.is_empty(), "seed {seed}");
            assert!(first.iter().all(|solution| solutions.contains(solution)));
        }
    }
    assert!((30..270).contains(&refuted) && steals > 100, "{refuted} {steals}");
}

#[test]
fn each_improvement_is_reported_and_the_last_is_best() {
    for problem in (0..60).map(Problem::random) {
        let lowest = problem.solutions().iter().map(Cursor::cost).min();
        for threads in THREADS {
            let (found, _) = search(&problem, plan(Goal::Best), true, threads);
            let costs: Vec<_> = found.iter().map(Cursor::cost).collect();
            assert!(costs.is_sorted_by(|earlier, later| earlier > later));
            assert_eq!(costs.last().copied(), lowest);
        }
    }
}

#[test]
fn discrepancy_search_finds_a_solution_with_the_fewest() {
    let discrepancies = |path: &Path| path.iter().filter(|&&value| value > 0).count();
    for problem in (0..60).map(Problem::random) {
        let fewest = problem.solutions().iter().map(discrepancies).min();
        for threads in THREADS {
            let problem = Arc::clone(&problem);
            let new_tree = move || Cursor::new(&problem, false);
            let found =
                first_by_discrepancies(plan(Goal::First), new_tree, &control(threads), &mut || {});
            assert_eq!(found.unwrap().as_ref().map(discrepancies), fewest);
        }
    }
}

#[test]
fn a_deep_tree_needs_no_call_stack() {
    const DEPTH: usize = 1_000_000;
    let (sizes, is_first) = (Arc::from(vec![2; DEPTH]), |_: usize, place: usize| place == 0);
    let new_tree = move || {
        Prefixes::new(Arc::clone(&sizes), is_first, |prefix: &[bool]| prefix.last().copied())
    };
    let control = control(3);
    let end = Split::new(plan(Goal::Count), new_tree).next(&control, &mut || {});
    assert!(matches!(end, Ok(Yield::Exhausted(None))));
    let Tally { nodes, solutions, .. } = Tally::of(&control);
    assert_eq!((nodes, solutions), (2 * DEPTH as u64 + 1, 1));
}

#[test]
fn workers_wait_for_a_slow_reader_and_obey_a_stop() {
    let (tests, sizes) = (Arc::new(AtomicU64::new(0)), Arc::<[u32]>::from([2; 60]));
    let counter = Arc::clone(&tests);
    let mut split = Split::new(plan(Goal::All), move || {
        let counter = Arc::clone(&counter);
        Prefixes::new(
            Arc::clone(&sizes),
            |_: usize, _: usize| (),
            move |_: &[()]| Some(counter.fetch_add(1, Relaxed) < u64::MAX),
        )
    });
    let control = control(4);
    assert!(matches!(split.next(&control, &mut || {}), Ok(Yield::Solutions(_))));
    std::thread::sleep(Duration::from_millis(200));
    assert!(tests.load(Relaxed) < 20_000);

    control.interrupt();
    let stop =
        std::iter::repeat_with(|| split.next(&control, &mut || {})).take(100).find_map(Result::err);
    assert_eq!(stop, Some(Stop::Interrupted));
}
