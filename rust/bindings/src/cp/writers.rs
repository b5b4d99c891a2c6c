//! A model as the bytes of a file.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parsolve_core::cp::constraints::Unwritable;
use parsolve_core::cp::writers::{Document, Named, Written};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::model::{CpError, CpModel, Handle};
use super::source::on_own_thread;
use super::strategy::named;

const FORMATS: [(&str, Written); 4] = [
    ("flatzinc", Written::FlatZinc),
    ("flatzinc-parsolve", Written::FlatZincWithGlobals),
    ("cpsat", Written::CpSat),
    ("cpsat-text", Written::CpSatText),
];

/// A name, a shape, whether it is Boolean, and the handle and the name of each item.
type Block = (String, Vec<usize>, bool, Vec<(Handle, String)>);

/// The `units` are the factor and the offset that turn the model's cost into its objective.
#[pyfunction]
pub fn cp_write<'py>(
    py: Python<'py>,
    model: &CpModel,
    format: &str,
    blocks: Vec<Block>,
    units: (f64, f64),
) -> PyResult<Bound<'py, PyBytes>> {
    let block = |(name, shape, is_boolean, items): Block| {
        let items = items.into_iter().map(|(handle, name)| (model.int(handle), name)).collect();
        Named { name, shape, is_boolean, items }
    };
    let format = named(&FORMATS, format)?;
    let named = blocks.into_iter().map(block).collect();
    let document = Document { model: Arc::clone(&model.model), named, units };
    let stop = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&stop);
    let written = on_own_thread(py, move || document.write(format, &flag), || Ok(false));
    stop.store(true, Ordering::Relaxed);
    let bytes = written?.unwrap_or(Err(Unwritable::Stopped));
    Ok(PyBytes::new(py, &bytes.map_err(|cause| CpError::new_err(cause.to_string()))?))
}
