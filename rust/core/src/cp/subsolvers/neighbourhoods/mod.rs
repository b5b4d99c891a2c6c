//! Large-neighbourhood search: most of the best solution is kept, and a learner of its own looks
//! for a better way to do the rest.
//!
//! The neighbourhoods here are found by propagation on the whole model, which suits any model but
//! takes time in proportion to it. A large one also gets those in `excerpts`.

mod bandit;
mod excerpts;
mod schedules;
mod variables;

use std::sync::Arc;

use rand::RngExt;

use super::learning::{EncodedModel, Learner, NANOSECONDS_PER_BYTE, NANOSECONDS_PER_TICK, Outcome};
use crate::cp::constraints::{Constraint, Relation};
use crate::cp::kernel::Encoder;
use crate::cp::model::{Model, Solution};
use crate::cp::presolve::compile;
use crate::cp::presolve::structure::incidence::Incidence;
use crate::cp::statistics::Statistics;
use crate::cp::subsolvers::proposals::ProposalSubsolver;
use crate::cp::subsolvers::structure::Recognition;
use crate::cp::subsolvers::{Engine, SharedState, Standing, Subsolver};
use crate::cp::variables::LIMIT;
use crate::run::{Random, WorkerContext, random_stream};
use bandit::Bandit;
use excerpts::ExcerptSearch;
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
    recognition: Arc<Recognition>,
    makers: Option<(Variables, Schedule, Bandit<Kind>)>,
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
        // The other threads join in only while it pays well.
        if standing.is_leading {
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
    pub fn new(recognition: Arc<Recognition>, random: Random, room: usize) -> Self {
        Self { room, random, recognition, makers: None, search: None, barren: 8 }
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
        self.makers.iter_mut().for_each(|makers| makers.2.judge(arm, is_exhausted, has_improved));
        self.barren = if has_improved { self.barren / 4 } else { self.barren.saturating_add(1) };
    }

    fn begin(&mut self, shared: &SharedState, best: &Solution, room: usize) -> u64 {
        let problem = &shared.problem;
        let (variables, schedule, bandit) = self.makers.get_or_insert_with(|| {
            let (variables, schedule) = (
                Variables::new(problem, self.recognition.roster(shared)),
                Schedule::new(&problem.stated),
            );
            let kinds =
                variables.choices().map(Kind::Variables).chain(schedule.choices().map(Kind::Tasks));
            let bandit = Bandit::new(kinds, (FIRST_FREE / variables.count() as f64).min(0.1), 0.95);
            (variables, schedule, bandit)
        });
        let (arm, kind, size) = bandit.draw(&mut self.random);
        let encoded = match kind {
            Kind::Variables(choice) => variables
                .keep_most(shared, best, (choice, size), &mut self.random)
                .and_then(|state| problem.encoded(state, room, || shared.stop.should_stop())),
            Kind::Tasks(choice) => {
                let manner = (problem.options.eager_encoding, room);
                let model = schedule.keep_most(best, (choice, size), &mut self.random);
                model
                    .ok()
                    .and_then(|model| encoded_below(model, shared.upper(), manner, &shared.stop))
            }
        };
        problem.statistics.add(&Statistics { neighborhoods: 1, ..Statistics::default() });
        let bytes =
            problem.network.bytes + encoded.as_ref().map_or(0, |built| built.bytes_per_learner);
        match encoded.and_then(|built| new_learner(built, &mut self.random, &shared.stop)) {
            Some(mut learner) => {
                learner.guide(best.pairs());
                self.search = Some(Search { learner, arm, has_improved: false, step: 1 });
            }
            None => self.judge(arm, true, false),
        }
        (bytes as u64 + 1) * 2 * NANOSECONDS_PER_BYTE
    }
}

/// The search in small neighbourhoods of a large model, which may hold `room` bytes.
pub fn excerpt_subsolver(random: Random, room: usize) -> ProposalSubsolver {
    ProposalSubsolver::new((Engine::Neighbourhoods, SHARES.0), random, move |shared| {
        let (incidence, is_eager) =
            (Incidence::of(shared.root().clone(), room)?, shared.problem.options.eager_encoding);
        Some(Box::new(ExcerptSearch::new(incidence, (is_eager, room), Arc::clone(&shared.stop))))
    })
}

fn new_learner(
    encoded: EncodedModel,
    random: &mut Random,
    stop: &Arc<WorkerContext>,
) -> Option<Learner> {
    let random = random_stream(random.random(), 0);
    Learner::new(&Arc::new(encoded), &[("simplify", 0)], random, Arc::clone(stop))
}

/// Encodes the model for solutions that cost less than `upper`, or gives `None` if propagation shows
/// that it has none.
fn encoded_below(
    mut model: Model,
    upper: i64,
    (is_eager, room): (bool, usize),
    stop: &WorkerContext,
) -> Option<EncodedModel> {
    model.add(Constraint::linear([(1, model.objective?)], Relation::AtMost, upper - 1)).ok()?;
    let should_stop = || stop.should_stop();
    let (network, state) = compile(&model, &model.domains, &[], room, &mut { should_stop }).ok()?;
    let encoder = Encoder::new(state.store, is_eager, room);
    EncodedModel::new(Arc::new(model), network.views, encoder, &[], should_stop)
}
