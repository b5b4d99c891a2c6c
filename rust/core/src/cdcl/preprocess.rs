//! Simplification without search, one step at a time, for the user to pass the result on.

use std::sync::{Arc, Mutex, MutexGuard};

use super::load::estimated_bytes;
use super::options::{Options, Overrides};
use super::reconstruction::Reconstruction;
use super::simplify::Step;
use super::solver::Solver;
use super::store::VarMap;
use crate::cnf::{Formula, Lit};
use crate::run::{Control, Stop, WorkerContext, race, random_stream};

/// A step's budget at an effort of 1: so many ticks, and so many more for each byte of clauses.
const BASE_TICKS: f64 = 20_000_000.0;
const TICKS_PER_BYTE: f64 = 2.0;

pub fn step_names() -> impl Iterator<Item = &'static str> {
    Step::ALL.iter().map(|step| step.name())
}

/// Of the formula as it would be written now. Variables count only if they occur.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub variables: usize,
    pub clauses: usize,
    pub literals: usize,
}

/// A formula that is being simplified.
pub struct Preprocessor {
    original: Arc<Formula>,
    /// Shared with the thread of a step, which may outlast a stop.
    solver: Arc<Mutex<Solver>>,
}

impl Preprocessor {
    /// Loads the formula and propagates its units. The `frozen` variables will keep their meaning.
    pub fn new(
        original: Arc<Formula>,
        frozen: Vec<i32>,
        overrides: &Overrides,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Self, Stop> {
        control.hold(original.bytes());
        if control.affordable_workers(estimated_bytes(&original)) == 0 {
            return Err(Stop::MemoryLimit);
        }
        let options = overrides.applied_to(Options::default());
        let solver = Solver::with(options, random_stream(control.seed(), 0), Arc::default());
        let formula = Arc::clone(&original);
        let preprocessor = Self { original, solver: Arc::new(Mutex::new(solver)) };
        preprocessor.supervised(control, watch, move |solver| load(solver, &formula, &frozen))?;
        Ok(preprocessor)
    }

    /// Runs the step of this name. After any stop but for lack of memory, the formula is whole.
    pub fn run(
        &self,
        name: &str,
        effort: f64,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<(), Stop> {
        let step = *Step::ALL.iter().find(|step| step.name() == name).expect("a known step");
        control.hold(self.original.bytes());
        self.supervised(control, watch, move |solver| {
            let ticks = effort * (BASE_TICKS + TICKS_PER_BYTE * solver.database.bytes() as f64);
            solver.run_step(step, ticks as u64);
            // These only add the binary clauses of the equivalences that they find.
            if matches!(step, Step::Congruence | Step::Gauss | Step::Sweep) {
                solver.run_step(Step::Substitute, 0);
            }
            solver.tighten();
        })
    }

    pub fn size(&self) -> Size {
        let solver = self.lock();
        let (mut size, mut occurs) = (Size::default(), VarMap::filled(solver.variables(), false));
        for_each_clause(&solver, |lits| {
            size.clauses += 1;
            size.literals += lits.len();
            lits.iter().for_each(|lit| occurs[lit.var()] = true);
        });
        Size { variables: occurs.values().iter().filter(|&&occurs| occurs).count(), ..size }
    }

    /// The simplified formula and the way back. To `renumber` is to number the variables that occur
    /// or are frozen from 1, in their order.
    pub fn finish(&self, renumber: bool) -> (Formula, Reconstruction) {
        let solver = self.lock();
        let numbering = &solver.database.numbering;
        let mut extension = solver.extension.clone();
        let frozen = solver.frozen();
        let is_free = |&fact: &i32| numbering.internal(fact).is_some_and(|lit| !frozen[lit.var()]);
        solver.facts().filter(is_free).for_each(|fact| extension.push_unit(fact));

        let mut kept = frozen;
        for_each_clause(&solver, |lits| lits.iter().for_each(|lit| kept[lit.var()] = true));
        let mut vars: Vec<_> = solver.vars().filter(|&var| kept[var]).collect();
        vars.sort_by_key(|var| numbering.external(var.positive()));
        let names: Vec<_> = vars.iter().map(|var| numbering.external(var.positive())).collect();
        let mut numbers = VarMap::filled(solver.variables(), 0);
        for ((&var, &name), rank) in vars.iter().zip(&names).zip(1..) {
            numbers[var] = if renumber { rank } else { name };
        }

        let (mut formula, mut clause) = (Formula::default(), Vec::new());
        formula.declare(if renumber { names.len() as u32 } else { solver.declared });
        for_each_clause(&solver, |lits| {
            clause.clear();
            clause.extend(
                lits.iter().map(|lit| numbers[lit.var()] * if lit.is_positive() { 1 } else { -1 }),
            );
            formula.add_clause(&clause).expect("names are valid variables");
        });
        let reconstruction = Reconstruction {
            original: Arc::clone(&self.original),
            num_vars: solver.declared,
            simplified_vars: formula.num_vars(),
            renumbered: renumber,
            names,
            extension,
        };
        (formula, reconstruction)
    }

    fn supervised(
        &self,
        control: &Control,
        watch: &mut dyn FnMut(),
        work: impl FnOnce(&mut Solver) + Send + 'static,
    ) -> Result<(), Stop> {
        control.enforce_deadline();
        let (context, solver) = (control.enlist(), Arc::clone(&self.solver));
        self.lock().context = Arc::clone(&context);
        let racer = move || {
            let mut solver = solver.lock().ok()?;
            work(&mut solver);
            (!solver.context.should_stop()).then_some(())
        };
        race(control, vec![(context, racer)], watch)
    }

    fn lock(&self) -> MutexGuard<'_, Solver> {
        self.solver.lock().expect("a step that failed leaves no formula")
    }
}

/// Simplifies on the calling thread, by steps whose witnesses are single literals that leave the
/// formula. Those that could take long get so many ticks each, and it gives those that all have
/// taken. Nothing if it was stopped.
pub fn simplified(
    original: Formula,
    frozen: &[i32],
    ticks: u64,
    stop: &Arc<WorkerContext>,
) -> Option<(Formula, Reconstruction, u64)> {
    let mut solver = Solver::with(Options::default(), random_stream(0, 0), Arc::clone(stop));
    load(&mut solver, &original, frozen);
    for step in [Step::Substitute, Step::Subsume, Step::Eliminate] {
        solver.run_step(step, ticks);
    }
    (!stop.should_stop()).then_some(())?;
    solver.tighten();
    let taken = solver.statistics.simplify_ticks;
    let preprocessor = Preprocessor { original: original.into(), solver: Arc::new(solver.into()) };
    let (formula, reconstruction) = preprocessor.finish(false);
    Some((formula, reconstruction, taken))
}

fn load(solver: &mut Solver, formula: &Formula, frozen: &[i32]) {
    if solver.load(formula) {
        // Assumptions are frozen, and nothing here decides them.
        solver.assumptions = frozen.iter().map(|&literal| solver.literal(literal)).collect();
        solver.propagate_and_settle();
    }
}

/// The required clauses, and a unit for each frozen variable that is fixed.
fn for_each_clause(solver: &Solver, mut visit: impl FnMut(&[Lit])) {
    if solver.refuted {
        return visit(&[]);
    }
    let frozen = solver.frozen();
    let lits = solver.vars().filter(|&var| frozen[var]).flat_map(crate::cnf::Var::lits);
    lits.filter(|&lit| solver.trail.is_true(lit)).for_each(|unit| visit(&[unit]));
    solver.for_each_open_clause(visit);
}
