//! Cube and conquer as a distributed run. A runner searches under its cube, and offers a literal to
//! split it on.
//!
//! A cube is assumptions, so all that a runner learns may be kept for the next one. A clause that
//! has none of the variables that the runner has added is implied by the formula alone, and may
//! travel.

mod look_ahead;

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::options::{Options, Overrides};
use super::portfolio::{Port, ports};
use super::search::{Effort, Verdict};
use super::solver::Solver;
use super::statistics::Statistics;
use crate::cnf::Formula;
use crate::run::Control;
use crate::run::distributed::{Fault, Lessons, Name, NewRunner, Report, Request, Runner, Subtrees};

/// The ticks between two looks at the clock.
const SLICE: u64 = 200_000;
/// Before so many conflicts, its heuristics know too little to name a good split.
const CONFLICTS_BEFORE_SPLITTING: u64 = 2000;
/// Looking ahead takes at most one part in so many of a time slice.
const LOOK_AHEAD_PARTS: u64 = 50;
/// No longer clause travels.
const LONGEST_LESSON: usize = 30;

/// A step is a literal, and a solution is the true variables. A core may have assumptions too.
pub fn runners(
    formula: &Arc<Formula>,
    assumptions: &[i32],
    overrides: &Overrides,
    control: &Control,
) -> NewRunner {
    control.hold(formula.bytes());
    let (formula, assumptions, overrides) =
        (Arc::clone(formula), assumptions.to_vec(), overrides.clone());
    Box::new(move |entry| {
        (super::estimated_bytes(&formula) <= entry.room).then_some(())?;
        let mut solver = Solver::new(&overrides, entry.seed, entry.context);
        solver.load(&formula).then_some(())?;
        let highest = assumptions.iter().map(|literal| literal.unsigned_abs()).max().unwrap_or(0);
        let variables = formula.num_vars().max(highest);
        // Unlike a session, it knows all names beforehand.
        solver.options.factor = overrides.applied_to(Options::default()).factor;
        solver.declared = variables;
        let mut ends =
            ports(&[Arc::default(), Arc::default()], |_| false, solver.options.share_percent);
        let courier = ends.pop()?;
        solver.port = ends.pop().filter(|_| solver.options.share);
        solver.port.iter_mut().for_each(|port| port.common_names = variables);
        Some(Box::new(CubeSubsolver {
            known: solver.facts().collect(),
            variables,
            assumptions: assumptions.clone(),
            reported: Statistics::default(),
            solver,
            courier,
        }))
    })
}

struct CubeSubsolver {
    solver: Solver,
    /// The other end of the solver's post.
    courier: Port,
    assumptions: Vec<i32>,
    variables: u32,
    /// The units that need not be reported.
    known: FxHashSet<i32>,
    reported: Statistics,
}

impl CubeSubsolver {
    fn is_literal(&self, literal: i32) -> bool {
        (1..=self.variables).contains(&literal.unsigned_abs())
    }

    fn learn(&mut self, Lessons { units, clauses }: &Lessons) -> Result<(), Fault> {
        let units: Vec<_> = units.iter().copied().filter(|&unit| self.known.insert(unit)).collect();
        let clauses = clauses.split(|&word| word == 0).filter_map(<[i32]>::split_first);
        let mut lits = Vec::new();
        for (&glue, clause) in units.chunks(1).map(|unit| (&1, unit)).chain(clauses) {
            if clause.is_empty() || !clause.iter().all(|&literal| self.is_literal(literal)) {
                return Err(Fault::UnknownPath);
            }
            // A core, or a checkpoint, may have a variable twice, which the solver cannot take.
            let mut clause = clause.to_vec();
            clause.sort_unstable_by_key(|&literal| (literal.unsigned_abs(), literal));
            clause.dedup();
            if !self.solver.refuted
                && clause.windows(2).all(|pair| pair[0] != -pair[1])
                && self.solver.import(&clause, glue.unsigned_abs(), &mut lits)
            {
                self.solver.statistics.imported_clauses += 1;
            }
        }
        Ok(())
    }

    /// Adds what the solver has sent to the units, and to the clauses with their glue in front.
    fn collect(&mut self, units: &mut Vec<i32>, clauses: &mut Vec<Vec<i32>>) {
        self.solver.send();
        for (glue, clause) in self.courier.receive().iter().flat_map(|parcel| parcel.clauses()) {
            match *clause {
                [unit] => units.extend(self.known.insert(unit).then_some(unit)),
                _ if clause.len() <= LONGEST_LESSON => {
                    clauses.push([&[glue as i32], clause].concat());
                }
                _ => {}
            }
        }
    }
}

impl Runner for CubeSubsolver {
    fn run(&mut self, request: &Request) -> Result<Report, Fault> {
        let (began, cube) = (Instant::now(), request.task.cube()?);
        let mut assumptions = self.assumptions.clone();
        for &name in &cube.0 {
            let literal = i32::try_from(name).ok().filter(|&number| self.is_literal(number));
            assumptions.push(literal.ok_or(Fault::UnknownPath)?);
        }
        self.learn(&request.lessons)?;
        let (mut report, mut clauses) = (Report::default(), Vec::new());
        let first_tick = self.solver.statistics.ticks;
        let mut verdict =
            self.solver.assume(&assumptions).err().map(|failed| Verdict::Failed(vec![failed]));
        report.recomputation = began.elapsed();
        while verdict.is_none() {
            let ticks = self.solver.statistics.ticks + SLICE;
            verdict = self.solver.search(&Effort { ticks, ..Effort::ANY });
            self.collect(&mut report.lessons.units, &mut clauses);
            if request.is_over(began.elapsed(), false) || self.solver.context.should_stop() {
                break;
            }
        }

        let solver = &mut self.solver;
        match verdict {
            Some(Verdict::Satisfied) => {
                let mut model = solver.model();
                model.resize(self.variables);
                report
                    .solutions
                    .push(model.literals().filter(|&literal| literal > 0).map(i64::from).collect());
            }
            Some(Verdict::Failed(core)) => {
                if (1..=LONGEST_LESSON).contains(&core.len()) && solver.port.is_some() {
                    clauses
                        .push([1].into_iter().chain(core.iter().map(|literal| -literal)).collect());
                }
                report.core = Some(core.into_iter().map(Name::from).collect());
            }
            None => {
                let ticks = (solver.statistics.ticks - first_tick) / LOOK_AHEAD_PARTS;
                let is_ready = solver.statistics.conflicts >= CONFLICTS_BEFORE_SPLITTING;
                report.rest = Some(
                    match is_ready.then(|| solver.look_ahead(self.variables, ticks)).flatten() {
                        Some(literal) => {
                            Subtrees::halved(cube, [literal, -literal].map(Name::from))
                        }
                        None => request.task.clone(),
                    },
                );
            }
        }
        report.lessons.pack(clauses, request.most_words);
        solver.report();
        report.counters = solver.statistics.news(&self.reported);
        self.reported = solver.statistics.clone();
        Ok(Report { bytes: solver.bytes(), ..report })
    }
}
