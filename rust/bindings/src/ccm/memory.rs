//! The working memory of a user's system. Python passes only atoms, types and fields that exist.

use std::sync::Arc;

use parsolve_core::ccm::system::{self, Atom, Contents, Fault, Memory};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::chemistry::CcmChemistry;
use super::{CcmOutcome, Settings};

type PlainContents = (usize, u64, Vec<(u32, u64)>, Vec<Vec<f64>>, Vec<(bool, Vec<(Atom, Atom)>)>);

/// The working memory of a system, as a Python object.
#[pyclass(module = "parsolve._native")]
pub struct CcmMemory(Arc<Memory>);

impl CcmMemory {
    fn make_mut(&mut self) -> &mut Memory {
        Arc::make_mut(&mut self.0)
    }
}

#[pymethods]
impl CcmMemory {
    #[new]
    #[pyo3(signature = (contents=None))]
    fn new(contents: Option<PlainContents>) -> PyResult<Self> {
        let Some((types, serials, atoms, fields, links)) = contents else {
            return Ok(Self(Arc::default()));
        };
        let memory = Memory::with_contents(Contents { types, serials, atoms, fields, links });
        Ok(Self(
            memory.ok_or_else(|| PyValueError::new_err("no working memory is like this"))?.into(),
        ))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let Contents { types, serials, atoms, fields, links } = self.0.contents();
        ((types, serials, atoms, fields, links),).into_pyobject(py)
    }

    fn add_type(&mut self, fields: usize) -> u32 {
        self.make_mut().add_type(fields)
    }

    fn add_link_type(&mut self, is_directed: bool) -> u32 {
        self.make_mut().add_link_type(is_directed)
    }

    fn create(&mut self, kind: u32, state: Vec<f64>) -> Atom {
        self.make_mut().create(kind, state)
    }

    fn remove(&mut self, atom: Atom) {
        self.make_mut().remove(atom);
    }

    fn serial(&self, atom: Atom) -> u64 {
        self.0.serial(atom)
    }

    fn kind(&self, atom: Atom) -> u32 {
        self.0.kind(atom)
    }

    fn count(&self, kind: u32) -> usize {
        self.0.members(kind).len()
    }

    /// The oldest first.
    fn members(&self, kind: u32) -> Vec<Atom> {
        let mut members = self.0.members(kind).to_vec();
        members.sort_by_key(|&atom| self.0.serial(atom));
        members
    }

    fn get(&self, atom: Atom, field: u32) -> f64 {
        self.0.field(field)[atom as usize]
    }

    fn set(&mut self, atom: Atom, field: u32, value: f64) {
        self.make_mut().set(atom, field, value);
    }

    fn set_link(&mut self, link: u32, source: Atom, target: Atom, exists: bool) {
        self.make_mut().set_link(link, source, target, exists);
    }

    fn is_linked(&self, link: u32, source: Atom, target: Atom) -> bool {
        self.0.is_linked(link, source, target)
    }

    fn linked(&self, link: u32, atom: Atom, forwards: bool) -> Vec<Atom> {
        if forwards { self.0.targets(link, atom) } else { self.0.sources(link, atom) }.to_vec()
    }

    /// Leaves this memory as it is. The answer, if there is one, is the memory that the run led to,
    /// whether that is a solution, its order, and the rule or else the degree that was undefined.
    #[expect(clippy::needless_pass_by_value, reason = "a Python signature")]
    fn react(
        &self,
        py: Python<'_>,
        chemistry: &CcmChemistry,
        settings: Settings,
    ) -> PyResult<CcmOutcome> {
        let convert = |found: system::Finding| {
            let fault = found.fault.map(|fault| match fault {
                Fault::Rule(index) => (true, index),
                Fault::Degree(index) => (false, index),
            });
            (Self(found.memory), found.is_solution, found.order, fault)
        };
        settings.run(
            py,
            |regime, control, watch| system::solve(&chemistry.0, &self.0, regime, control, watch),
            |found| Ok(found.map(convert)),
        )
    }
}
