//! Formulas and models as Python objects.

use pyo3::prelude::*;

#[pyclass(frozen, module = "parsolve._native")]
pub struct Formula(pub parsolve_core::cnf::Formula);

#[pyclass(frozen, module = "parsolve._native")]
pub struct Model(pub parsolve_core::cnf::Model);

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Formula>()?;
    module.add_class::<Model>()
}
