//! The race as a distributed run. A runner is one worker of the table. Its depth-first search keeps
//! within a cube of bounds, and so does its learner if there is no such search. All else works on
//! the whole model, as it does on a thread, and learners trade their clauses through the manager.
//!
//! All that it rules out rests on the best solution that it knows, so it reports that solution for
//! as long as a request's bound is worse.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rand::seq::IndexedRandom;

use super::roster::{Resources, Terms};
use super::table::Sharing;
use super::worker::Worker;
use crate::cdcl::{Post, Relay};
use crate::cp::kernel::{Comparison, Context, Decision, State};
use crate::cp::model::Solution;
use crate::cp::subsolvers::depth_first::DepthFirstSubsolver;
use crate::cp::subsolvers::learning::EncodingCache;
use crate::cp::subsolvers::{Engine, Problem, SharedState};
use crate::cp::variables::Int;
use crate::run::distributed::{Entry, Fault, Name, Report, Request, Runner, Subtrees};
use crate::run::{Random, random_stream};

/// Looking ahead takes about one part in so many of a time slice, and tries so many variables.
const LOOK_AHEAD_PARTS: u32 = 50;
const MOST_CANDIDATES: usize = 200;

struct CubeSubsolver {
    resources: Arc<Resources>,
    worker: Worker,
    /// The engine that keeps within the cube.
    confined: Engine,
    cube: Vec<Decision>,
    relay: Option<Relay>,
    random: Random,
    reported_nodes: u64,
}

pub fn cube_subsolver(
    problem: &Arc<Problem>,
    engine: Engine,
    has_limit: bool,
    entry: &Entry,
) -> Box<dyn Runner> {
    let state =
        || Arc::new(SharedState::new(Arc::clone(problem), entry.seed, Arc::clone(&entry.context)));
    let (shared, basis) = (state(), state());
    if let Some((solution, finder)) = problem.first_solution(engine) {
        let solution = Arc::new(solution);
        basis.adopt(&solution, finder);
        shared.offer(solution, finder);
    }
    let has_search = engine == Engine::Auto && problem.options.depth_first;
    let (index, workers) = if has_search { entry.rank } else { (0, 1) };
    let alone = Terms {
        engine,
        workers: 1,
        free: entry.room,
        has_limit,
        work_limit: None,
        sharing: Sharing::Cubes,
    };
    let (confined, (cache, mut relays)) = if has_search {
        (Engine::Search, EncodingCache::relayed(&basis, (1, workers - 1), alone.learning_room()))
    } else {
        (
            Engine::Learning,
            (EncodingCache::new(&shared, 1, alone.learning_room(), true), Vec::new()),
        )
    };
    let (search, terms) =
        (Arc::default(), Terms { workers, free: entry.room.saturating_mul(workers), ..alone });
    let depth_first = DepthFirstSubsolver::new(Arc::clone(&search));
    let resources = Arc::new(Resources::new(shared, search, cache, terms));
    let worker = Worker::new(Arc::clone(&resources), index, depth_first);
    let (relay, random) = (relays.pop(), random_stream(entry.seed, 3));
    Box::new(CubeSubsolver {
        resources,
        worker,
        confined,
        cube: Vec::new(),
        relay,
        random,
        reported_nodes: 0,
    })
}

impl CubeSubsolver {
    fn move_to(&mut self, names: &[Name]) -> Option<()> {
        let named = |&name| Decision::named(name, &self.resources.shared.problem.stated.domains);
        let cube: Vec<_> = names.iter().map(named).collect::<Option<_>>()?;
        cube.iter().all(|decision| decision.as_literal().is_some()).then_some(())?;
        self.worker.confine(self.confined, &cube);
        self.cube = cube;
        Some(())
    }

    /// Takes in what the other workers have found. Whoever found it has been named.
    fn catch_up(&self, request: &Request) -> Option<()> {
        let shared = &self.resources.shared;
        let best =
            request.best.iter().filter(|_| request.bound.unwrap_or(i64::MAX) < shared.upper());
        for values in best.chain(&request.pool) {
            shared
                .adopt(&Solution::of(&shared.problem.stated, values.clone())?.into(), Engine::Auto);
        }
        request.least_cost.into_iter().for_each(|least| shared.raise_lower(least, Engine::Auto));
        self.relay.iter().for_each(|relay| relay.deliver(&Post::of(&request.lessons)));
        Some(())
    }

    /// Halves the range of the variable for which propagation then achieves most on both sides.
    fn look_ahead(&mut self, time: Duration) -> Option<Decision> {
        let (shared, end) = (&*self.resources.shared, Instant::now() + time);
        let Problem { network, stated, .. } = &*shared.problem;
        let mut state = shared.problem.below(shared.upper(), &mut shared.impatience()).ok()?;
        let enter = |state: &mut State, decision: Decision| {
            let before = state.store.changes;
            state.push();
            let outcome = state
                .narrow(network, &mut shared.impatience(), |store| decision.apply(network, store));
            outcome.ok().map(|()| state.store.changes - before)
        };
        self.cube.iter().try_for_each(|&decision| enter(&mut state, decision).map(drop))?;
        let is_open = |&x: &Int| !state.store.is_fixed(network.view(x));
        let open: Vec<_> = (0..stated.domains.len() as u32).map(Int::of).filter(is_open).collect();
        let mut best = None;
        for &x in open.sample(&mut self.random, MOST_CANDIDATES) {
            let (min, max) = (state.store.min(network.view(x)), state.store.max(network.view(x)));
            let lower = Decision::new(x, Comparison::AtMost, min + (max - min) / 2);
            let [below, above] = [lower, lower.opposite()].map(|decision| {
                let changes = enter(&mut state, decision);
                state.pop(network);
                changes
            });
            // A side that fails at once would leave all the work to the other.
            let merit = below.zip(above).map_or(0, |(below, above)| below.saturating_mul(above));
            if best.is_none_or(|(most, _)| merit > most) {
                best = Some((merit, lower));
            }
            if Instant::now() >= end {
                break;
            }
        }
        let (_, lower) = best?;
        let is_above =
            |solution: Arc<Solution>| solution.values[lower.variable as usize] > lower.value;
        Some(if shared.best().is_some_and(is_above) { lower.opposite() } else { lower })
    }
}

impl Runner for CubeSubsolver {
    fn run(&mut self, request: &Request) -> Result<Report, Fault> {
        let (began, cube, resources) =
            (Instant::now(), request.task.cube()?, Arc::clone(&self.resources));
        let (shared, bound) = (&resources.shared, request.bound.unwrap_or(i64::MAX));
        self.move_to(&cube.0).and_then(|()| self.catch_up(request)).ok_or(Fault::UnknownPath)?;
        let mut post = Post::default();
        let mut report = Report { recomputation: began.elapsed(), ..Report::default() };
        while !shared.stop.should_stop()
            && report.stop.is_none()
            && self.worker.refutation().is_none()
        {
            report.stop = self.worker.step().err();
            self.relay.iter().for_each(|relay| post.append(relay.collect()));
            if request.is_over(began.elapsed(), shared.upper() < bound) {
                break;
            }
        }

        let best = shared.best().filter(|best| best.cost < bound);
        report.solutions.extend(best.map(|solution| solution.values.clone()));
        let (is_settled, mut engine) = (shared.take_news().1, shared.winner());
        if is_settled {
            report.core = Some(Vec::new());
        } else if let Some((core, finder)) = self.worker.refutation() {
            (report.core, engine) =
                (Some(core.into_iter().map(Decision::name).collect()), Some(finder));
        } else {
            let may_split = resources.terms.engine != Engine::Reactions;
            let split =
                may_split.then(|| self.look_ahead(began.elapsed() / LOOK_AHEAD_PARTS)).flatten();
            let halved =
                |first: Decision| Subtrees::halved(cube, [first.name(), first.opposite().name()]);
            report.rest = Some(split.map_or_else(|| request.task.clone(), halved));
        }
        let has_news = report.core.is_some() || !report.solutions.is_empty();
        report.engine =
            engine.filter(|&winner| has_news && winner != Engine::Auto).map(Engine::name);
        report.least_cost = shared.problem.objective.map(|_| shared.lower());
        let nodes = self.worker.tally.nodes;
        report.counters = shared.problem.statistics.take();
        report.counters.extend([
            ("nodes", (nodes - std::mem::replace(&mut self.reported_nodes, nodes)).into()),
            ("solutions", report.solutions.len() as u128),
        ]);
        Ok(Report {
            bytes: self.worker.bytes(),
            lessons: post.lessons(request.most_words),
            ..report
        })
    }
}
