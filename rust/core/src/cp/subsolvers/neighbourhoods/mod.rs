//! Large-neighbourhood search: most of the best solution is kept, and a learner of its own looks
//! for a better way to do the rest.
//!
//! Each kind of neighbourhood grows when it is searched to its end, and shrinks when that takes too
//! long.

mod schedules;
mod variables;

use std::sync::Arc;

use rand::RngExt;

use super::learning::{EncodedModel, Learner, NANOSECONDS_PER_BYTE, NANOSECONDS_PER_TICK, Outcome};
use crate::cp::constraints::{Constraint, Relation};
use crate::cp::kernel::Encoder;
use crate::cp::model::{Model, Solution};
use crate::cp::presolve::compile;
use crate::cp::statistics::Statistics;
use crate::cp::subsolvers::{Engine, SharedState, Standing, Subsolver};
use crate::cp::variables::LIMIT;
use crate::run::{Random, random_stream};
use schedules::Schedule;
use variables::Variables;

/// The conflicts that a neighbourhood gets. They grow while nothing improves.
const CONFLICTS: u64 = 200;
/// Where conflicts are slow, a neighbourhood is given up after this many ticks for each.
const TICKS_PER_CONFLICT: u64 = 20_000;
/// The variables that are set free at first, at most.
const FIRST_FREE: f64 = 50.0;
/// The subsolver's share of a thread when it improves, and when it has long stopped.
const SHARES: (f64, f64) = (2.0, 0.03);
/// Its least share while any subsolver keeps improving the incumbent. A few barren neighbourhoods
/// say little then, since each new incumbent has new ones.
const SHARE_WHILE_IMPROVING: f64 = 1.5;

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
    /// A fading count of the arm's improvements.
    merit: f64,
}

struct Search {
    learner: Learner,
    arm: usize,
    has_improved: bool,
    /// How far below the best cost it looks. It grows for as long as that succeeds.
    step: i64,
}

/// One worker's large-neighbourhood search.
pub struct LnsSubsolver {
    /// The bytes that a neighbourhood may hold.
    room: usize,
    random: Random,
    makers: Option<(Variables, Schedule)>,
    arms: Vec<Arm>,
    search: Option<Search>,
    /// The neighbourhoods since the last that had a better solution.
    barren: u32,
}

impl Subsolver for LnsSubsolver {
    fn engine(&self) -> Engine {
        Engine::Neighbourhoods
    }

    fn take_turn(&mut self, shared: &SharedState, budget: u64) -> Option<u64> {
        Some(self.advance(shared, budget))
    }

    fn share(&self, standing: Standing) -> f64 {
        let share = (SHARES.0 / (1.0 + f64::from(self.barren) / 2.0)).max(SHARES.1);
        // Every other thread joins in only while it pays well.
        if standing.worker.is_multiple_of(2) {
            share.max(SHARE_WHILE_IMPROVING * standing.improving)
        } else {
            share * share / 2.0
        }
    }

    fn bytes(&mut self) -> usize {
        self.search.as_mut().map_or(0, |search| search.learner.bytes())
    }
}

impl LnsSubsolver {
    pub fn new(random: Random, room: usize) -> Self {
        Self { room, random, makers: None, arms: Vec::new(), search: None, barren: 8 }
    }

    /// Begins a neighbourhood or goes on with one, and gives the work that it did.
    fn advance(&mut self, shared: &SharedState, budget: u64) -> u64 {
        let Some(mut search) = self.search.take() else {
            return shared.best().map_or(0, |best| self.begin(shared, &best, self.room));
        };
        let (learner, upper) = (&mut search.learner, shared.upper());
        let (objective, began) =
            (shared.problem.stated.objective.expect("it optimises"), learner.ticks());
        let [better, wanted] =
            [1, search.step].map(|step| learner.literal(objective.at_most(upper - step)));
        learner.require(better);
        let outcome = learner.solve(&[wanted], budget / NANOSECONDS_PER_TICK);
        let (conflicts, ticks) = (learner.conflicts(), learner.ticks());
        let is_exhausted = matches!(outcome, Outcome::Failed(_)) && search.step == 1;
        search.step = match outcome {
            Outcome::Solved(_) => (2 * search.step).min(LIMIT),
            Outcome::Open if conflicts < CONFLICTS / 2 => search.step,
            _ => (search.step / 4).max(1),
        };
        if let Outcome::Solved(solution) = outcome {
            learner.stay_near(&solution);
            let (stated, mut values) = (&shared.problem.stated, solution.values);
            values.truncate(stated.domains.len());
            search.has_improved |=
                shared.offer(Solution::checked(stated, values), Engine::Neighbourhoods);
        }
        let allowed = CONFLICTS + u64::from(self.barren);
        if is_exhausted || conflicts >= allowed || ticks >= allowed * TICKS_PER_CONFLICT {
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
        arm.size =
            (if is_exhausted { arm.size * factor } else { arm.size / factor }).clamp(1e-5, 0.95);
        arm.merit = 0.9 * arm.merit + f64::from(u8::from(has_improved));
        self.barren = if has_improved { self.barren / 4 } else { self.barren.saturating_add(1) };
    }

    fn begin(&mut self, shared: &SharedState, best: &Solution, room: usize) -> u64 {
        let problem = &shared.problem;
        let (variables, schedule) = self.makers.get_or_insert_with(|| {
            let (variables, schedule) = (Variables::new(problem), Schedule::new(&problem.stated));
            let kinds =
                variables.choices().map(Kind::Variables).chain(schedule.choices().map(Kind::Tasks));
            let first_size = (FIRST_FREE / variables.count() as f64).min(0.1);
            self.arms =
                kinds.map(|kind| Arm { kind, size: first_size, tries: 0, merit: 1.0 }).collect();
            (variables, schedule)
        });
        let weight = |arm: &Arm| 0.2 + arm.merit;
        let mut draw = self.random.random::<f64>() * self.arms.iter().map(weight).sum::<f64>();
        let is_drawn = |arm: &Arm| {
            draw -= weight(arm);
            draw <= 0.0
        };
        let arm = self.arms.iter().position(is_drawn).unwrap_or(0);
        let (Arm { kind, size, .. }, should_stop) = (&self.arms[arm], || shared.stop.should_stop());
        let encoded = match *kind {
            Kind::Variables(choice) => variables
                .keep_most(shared, best, (choice, *size), &mut self.random)
                .and_then(|state| problem.encoded(state, room, should_stop)),
            Kind::Tasks(choice) => {
                let model = schedule.keep_most(best, (choice, *size), &mut self.random);
                model.ok().and_then(|model| improving(shared, model, room))
            }
        };
        problem.statistics.add(&Statistics { neighborhoods: 1, ..Statistics::default() });
        let bytes =
            problem.network.bytes + encoded.as_ref().map_or(0, |built| built.bytes_per_learner);
        let (options, random) = ([("simplify", 0)], random_stream(self.random.random(), 0));
        match encoded.and_then(|built| {
            Learner::new(&Arc::new(built), &options, random, Arc::clone(&shared.stop))
        }) {
            Some(mut learner) => {
                learner.guide(best.pairs());
                self.search = Some(Search { learner, arm, has_improved: false, step: 1 });
            }
            None => self.judge(arm, true, false),
        }
        (bytes as u64 + 1) * 2 * NANOSECONDS_PER_BYTE
    }
}

/// Encodes the model for solutions better than the best, or gives `None` if propagation shows that
/// it has none.
fn improving(shared: &SharedState, mut model: Model, room: usize) -> Option<EncodedModel> {
    model
        .add(Constraint::linear([(1, model.objective?)], Relation::AtMost, shared.upper() - 1))
        .ok()?;
    let should_stop = || shared.stop.should_stop();
    let (network, state) = compile(&model, &model.domains, &[], room, &mut { should_stop }).ok()?;
    EncodedModel::new(
        Arc::new(model),
        network.views,
        Encoder::new(state.store, shared.problem.options.eager_encoding, room),
        &[],
        should_stop,
    )
}
