//! Large-neighbourhood search: most of the best solution is kept, and a learner of its own looks for a
//! better way to do the rest.
//!
//! Each kind of neighbourhood grows when it is searched to its end, and shrinks when that takes too long.

mod schedules;
mod variables;

use std::sync::Arc;

use rand::RngExt;
use schedules::Schedule;
use variables::Variables;

use super::board::Board;
use super::prover::{NANOSECONDS_PER_BYTE, NANOSECONDS_PER_TICK};
use crate::cp::learning::{Blueprint, Encoder, Learner, Outcome};
use crate::cp::network::Network;
use crate::cp::{Constraint, Engine, Model, Relation, Solution, Statistics, tuning};
use crate::run::{Random, random_stream};

/// The conflicts that a neighbourhood gets. They grow while nothing improves.
const CONFLICTS: u64 = 200;
/// Its share of a thread when it improves, and when it has long stopped.
const SHARES: (f64, f64) = (2.0, 0.03);

#[derive(Clone, Copy)]
enum Kind {
    Variables(variables::Choice),
    Tasks(schedules::Choice),
}

struct Arm {
    kind: Kind,
    /// The share that is set free.
    size: f64,
    tries: u32,
    /// A fading count of its improvements.
    merit: f64,
}

struct Search {
    learner: Learner,
    arm: usize,
    has_improved: bool,
}

pub struct Improver {
    random: Random,
    makers: Option<(Variables, Schedule)>,
    arms: Vec<Arm>,
    search: Option<Search>,
    /// The neighbourhoods since the last that had a better solution.
    barren: u32,
}

impl Improver {
    pub fn new(random: Random) -> Self {
        Self { random, makers: None, arms: Vec::new(), search: None, barren: 8 }
    }

    pub fn share(&self) -> f64 {
        (SHARES.0 / (1.0 + f64::from(self.barren) / 2.0)).max(SHARES.1) * tuning("LNS", 100) as f64 / 100.0
    }

    /// As `Searcher::take_turn`.
    pub fn take_turn(&mut self, board: &Board, room: usize, budget: u64) -> u64 {
        let Some(mut search) = self.search.take() else {
            return board.best().map_or(0, |best| self.begin(board, &best, room));
        };
        let (learner, objective) = (&mut search.learner, board.problem.stated.objective);
        let began = learner.work().1;
        let better = learner.literal(objective.expect("it optimises").at_most(board.upper() - 1));
        learner.require(better);
        let outcome = learner.solve(&[], budget / NANOSECONDS_PER_TICK);
        let (conflicts, ticks) = learner.work();
        let is_exhausted = matches!(outcome, Outcome::Failed(_));
        if let Outcome::Solved(solution) = outcome {
            learner.stay_near(&solution);
            search.has_improved |= board.offer(solution, Engine::Neighbourhoods);
        }
        if is_exhausted || conflicts >= CONFLICTS + u64::from(self.barren) {
            self.judge(search.arm, is_exhausted, search.has_improved);
        } else {
            self.search = Some(search);
        }
        (ticks - began + 1) * NANOSECONDS_PER_TICK
    }

    fn judge(&mut self, arm: usize, is_exhausted: bool, has_improved: bool) {
        let arm = &mut self.arms[arm];
        arm.tries += 1;
        let factor = 1.05 + 0.7 / f64::from(arm.tries).sqrt();
        arm.size = (if is_exhausted { arm.size * factor } else { arm.size / factor }).clamp(1e-5, 0.95);
        arm.merit = 0.9 * arm.merit + f64::from(u8::from(has_improved));
        self.barren = if has_improved { self.barren / 4 } else { self.barren.saturating_add(1) };
    }

    fn begin(&mut self, board: &Board, best: &Solution, room: usize) -> u64 {
        let problem = &board.problem;
        let (variables, schedule) = self.makers.get_or_insert_with(|| {
            let (variables, schedule) = (Variables::new(problem), Schedule::new(&problem.stated));
            let kinds = variables.choices().map(Kind::Variables).chain(schedule.choices().map(Kind::Tasks));
            self.arms = kinds.map(|kind| Arm { kind, size: 0.1, tries: 0, merit: 1.0 }).collect();
            (variables, schedule)
        });
        let weight = |arm: &Arm| 0.2 + arm.merit;
        let mut draw = self.random.random::<f64>() * self.arms.iter().map(weight).sum::<f64>();
        let is_drawn = |arm: &Arm| {
            draw -= weight(arm);
            draw <= 0.0
        };
        let arm = self.arms.iter().position(is_drawn).unwrap_or(0);
        let (Arm { kind, size, .. }, should_stop) = (&self.arms[arm], || board.stop.should_stop());
        let blueprint = match *kind {
            Kind::Variables(choice) => variables
                .keep_most(board, best, (choice, *size), &mut self.random)
                .and_then(|state| problem.blueprint(state, room, should_stop)),
            Kind::Tasks(choice) => {
                let kept = schedule.keep_most(best, (choice, *size), &mut self.random);
                restricted(board, kept, room)
            }
        };
        problem.statistics.add(&Statistics { neighborhoods: 1, ..Statistics::default() });
        let bytes = problem.network.bytes + blueprint.as_ref().map_or(0, |own| own.bytes[1]);
        let (options, random) = ([("simplify", 0)], random_stream(self.random.random(), 0));
        match blueprint.and_then(|own| Learner::new(&Arc::new(own), &options, random, Arc::clone(&board.stop))) {
            Some(mut learner) => {
                learner.guide(best.pairs());
                self.search = Some(Search { learner, arm, has_improved: false });
            }
            None => self.judge(arm, true, false),
        }
        (bytes as u64 + 1) * 2 * NANOSECONDS_PER_BYTE
    }
}

/// The model with further constraints, unless propagation shows that it has no better solution.
fn restricted(board: &Board, further: Vec<Constraint>, room: usize) -> Option<Blueprint> {
    let mut model = Model::clone(&board.problem.stated);
    let better = Constraint::linear([(1, model.objective?)], Relation::AtMost, board.upper() - 1);
    // One that cannot be stated only makes the neighbourhood larger.
    further.into_iter().chain([better]).for_each(|constraint| _ = model.add(constraint));
    let should_stop = || board.stop.should_stop();
    let (network, state) = Network::compile(&model, &model.domains, &[], room, &mut { should_stop }).ok()?;
    Encoder::new(Arc::new(model), network.views, state.store, room).encode(&[], should_stop)
}
