//! The incremental solver.
//!
//! Python arguments are converted before the session is locked, since a generator may call it.

mod calls;
mod enumeration;
mod lists;
mod reply;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use calls::{Calls, Terms};
use enumeration::Enumeration;
use lists::Lists;
use parsolve_core::cdcl::{self, Call, SessionError};
use parsolve_core::cnf::sums::Sum;
use pyo3::exceptions::{PyBaseException, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use reply::Reply;

use crate::cdcl::{Proof, overrides};
use crate::cnf::{Formula, build_error, to_literal, to_literals};
use crate::run;

#[pyclass(frozen, module = "parsolve._native")]
struct Session {
    core: Mutex<cdcl::Session>,
    calls: Calls,
    lists: Lists,
    /// The size after the last change, which can be read while a call runs.
    num_vars: AtomicU32,
    num_clauses: AtomicUsize,
}

#[pymethods]
impl Session {
    #[new]
    #[pyo3(signature = (*, options, seed, proof))]
    fn new(options: Vec<(String, i64)>, seed: u64, proof: Option<&Proof>) -> PyResult<Self> {
        let proof = proof.map(|proof| Arc::clone(&proof.0));
        Ok(Self::around(cdcl::Session::new(overrides(options)?, seed, proof), Calls::default()))
    }

    fn copy(&self, py: Python<'_>) -> PyResult<Self> {
        let core = &mut *exclusive(&self.core)?;
        let copy = run::detached(py, move || core.duplicate())?.map_err(build_error)?;
        Ok(Self::around(copy, self.calls.duplicate()))
    }

    #[getter]
    fn num_vars(&self) -> u32 {
        self.num_vars.load(Relaxed)
    }

    #[getter]
    fn num_clauses(&self) -> usize {
        self.num_clauses.load(Relaxed)
    }

    fn stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.calls.total().as_dict(py, self.size())
    }

    fn new_var(&self) -> PyResult<u32> {
        self.change(|core| core.declare(core.num_vars() + 1).map(|()| core.num_vars()))
    }

    fn add_clause(&self, clause: &Bound<'_, PyAny>) -> PyResult<()> {
        let mut clause = to_literals(clause, "a clause")?;
        self.change(|core| core.add_clause(&mut clause))
    }

    fn add_formula(&self, formula: &Formula) -> PyResult<()> {
        self.change(|core| core.add_formula(&formula.0))
    }

    fn add_sum(
        &self,
        literals: &Bound<'_, PyAny>,
        weights: Option<Vec<i64>>,
        bounds: (i128, i128),
        condition: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        let py = literals.py();
        let literals = to_literals(literals, "a list of literals")?;
        let weights = weights.unwrap_or_else(|| vec![1; literals.len()]);
        if weights.len() != literals.len() {
            let (weights, literals) = (weights.len(), literals.len());
            return Err(PyValueError::new_err(format!(
                "{weights} weights for {literals} literals"
            )));
        }
        let condition = condition.map(to_literal).transpose()?;
        let sum = Sum { literals, weights, lower: bounds.0, upper: bounds.1, condition };
        self.change(|core| Ok(run::detached(py, || core.add_sum(sum))))??.map_err(session_error)
    }

    fn formula(&self) -> PyResult<Formula> {
        Ok(Formula(exclusive(&self.core)?.formula().into()))
    }

    fn inner_formula(&self) -> PyResult<Formula> {
        Ok(Formula(exclusive(&self.core)?.inner_formula().into()))
    }

    /// Fills a new session with what `formula` gave, of whose variables `num_vars` are the user's.
    fn restore(&self, formula: &Formula, num_vars: u32) -> PyResult<()> {
        if num_vars > formula.0.num_vars() || self.size() != (0, 0) {
            return Err(PyValueError::new_err("the variables do not fit the formula"));
        }
        self.change(|core| core.restore(&formula.0, num_vars))
    }

    fn prefer(&self, literals: &Bound<'_, PyAny>, instead: bool) -> PyResult<()> {
        let mut literals = to_literals(literals, "a list of phases")?;
        self.change(|core| core.prefer(&mut literals, instead))
    }

    fn preferences(&self) -> PyResult<Vec<i32>> {
        Ok(exclusive(&self.core)?.preferences())
    }

    /// The reply, and the exception from a signal handler or a callback that cut it short.
    fn solve(
        &self,
        py: Python<'_>,
        assumptions: Option<&Bound<'_, PyAny>>,
        terms: &Terms,
    ) -> PyResult<(Reply, Option<Py<PyBaseException>>)> {
        let assumptions = to_assumptions(assumptions)?;
        let call = Call { assumptions, effort: terms.effort, minimize_core: terms.minimize_core };
        let (answer, cost, raised) = self.change(|core| {
            Ok(self.calls.run(py, terms, |control, watch| core.solve(call, control, watch)))
        })??;
        let answer = answer.map_err(session_error)?;
        let reply = Reply { answer, cost, size: self.size(), lists: self.lists.clone() };
        Ok((reply, raised.map(|error| error.into_value(py))))
    }

    /// Whether propagation ends without a conflict, and the true literals.
    fn propagate(
        &self,
        py: Python<'_>,
        assumptions: Option<&Bound<'_, PyAny>>,
        with_facts: bool,
        terms: &Terms,
    ) -> PyResult<(bool, Vec<i32>)> {
        let assumptions = to_assumptions(assumptions)?;
        // Its work is not the search's, and it cannot be interrupted.
        let (outcome, _, raised) = self.change(|core| {
            Ok(Calls::default().run(py, terms, |control, watch| {
                core.propagate(assumptions, with_facts, control, watch)
            }))
        })??;
        raised.map_or(Ok(()), Err)?;
        let found = outcome
            .map_err(session_error)?
            .map_err(|_| build_error(parsolve_core::cnf::OutOfMemory))?;
        Ok((found.is_consistent, found.literals))
    }

    fn enumerate(
        &self,
        py: Python<'_>,
        projection: Option<&Bound<'_, PyAny>>,
        assumptions: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Enumeration> {
        let projection = projection.map(|items| to_literals(items, "project")).transpose()?;
        if let Some(literal) = projection.iter().flatten().find(|&&literal| literal < 0) {
            return Err(PyValueError::new_err(format!("project takes variables, not {literal}")));
        }
        let assumptions = to_assumptions(assumptions)?;
        let core = &mut *exclusive(&self.core)?;
        let interruptions = self.calls.interruptions();
        let found = run::detached(py, move || core.enumerate(projection, assumptions))?;
        let core = Mutex::new(found.map_err(session_error)?);
        Ok(Enumeration { core, calls: self.calls.clone(), interruptions, lists: Lists::default() })
    }

    /// Stops the calls that are running, and with `hold` later ones too.
    fn interrupt(&self, hold: bool) {
        self.calls.interrupt(hold);
    }

    /// How often `interrupt` has been called.
    #[getter]
    fn interruptions(&self) -> u64 {
        self.calls.interruptions()
    }

    fn clear_interrupt(&self) {
        self.calls.clear_interrupt();
    }
}

impl Session {
    fn around(core: cdcl::Session, calls: Calls) -> Self {
        Self {
            num_vars: core.num_vars().into(),
            num_clauses: core.num_clauses().into(),
            core: Mutex::new(core),
            calls,
            lists: Lists::default(),
        }
    }

    fn size(&self) -> (u32, usize) {
        (self.num_vars(), self.num_clauses())
    }

    fn change<T>(
        &self,
        step: impl FnOnce(&mut cdcl::Session) -> Result<T, SessionError>,
    ) -> PyResult<T> {
        let mut core = exclusive(&self.core)?;
        let outcome = step(&mut core);
        self.num_vars.store(core.num_vars(), Relaxed);
        self.num_clauses.store(core.num_clauses(), Relaxed);
        outcome.map_err(session_error)
    }
}

/// Waiting instead would hang a callback that calls its own solver.
fn exclusive<T>(shared: &Mutex<T>) -> PyResult<MutexGuard<'_, T>> {
    match shared.try_lock() {
        Ok(guard) => Ok(guard),
        Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => Err(PyRuntimeError::new_err(
            "this solver is in the middle of another call: give each thread its own copy()",
        )),
    }
}

fn to_assumptions(items: Option<&Bound<'_, PyAny>>) -> PyResult<Vec<i32>> {
    items.map_or(Ok(Vec::new()), |items| to_literals(items, "a list of assumptions"))
}

fn session_error(error: SessionError) -> PyErr {
    match error {
        SessionError::OutOfMemory(error) => build_error(error),
        _ => PyValueError::new_err(error.to_string()),
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Enumeration>()?;
    module.add_class::<Reply>()?;
    module.add_class::<Session>()?;
    module.add_class::<Terms>()
}
