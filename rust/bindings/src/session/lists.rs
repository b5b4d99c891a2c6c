//! Models as Python lists. Making the integers costs more than a tiny call does, and one model
//! mostly agrees with the last, so the last one's integers are used again.

use std::mem;
use std::sync::{Arc, Mutex, MutexGuard};

use parsolve_core::run::lock;
use pyo3::prelude::*;
use pyo3::types::PyList;

/// A longer list is not worth holding twice.
const LONGEST_KEPT: usize = 1 << 21;
const LITERALS_BETWEEN_SIGNAL_CHECKS: usize = 1 << 16;

/// The same literals twice. Users get only copies of the list.
type Last = Option<(Vec<i32>, Py<PyList>)>;

/// A maker of Python lists from models, which keeps the last one to reuse its integers.
#[derive(Clone, Default)]
pub struct Lists(Arc<Mutex<Last>>);

impl Lists {
    pub fn list<'py>(
        &self,
        py: Python<'py>,
        mut literals: impl ExactSizeIterator<Item = i32>,
    ) -> PyResult<Bound<'py, PyList>> {
        let length = literals.len();
        // Taken out, since a signal handler may ask for a model too.
        let previous = self.lock().take();
        let (mut known, list) = match previous {
            Some((known, list)) => (known, list.into_bound(py)),
            None => (Vec::new(), PyList::empty(py)),
        };
        for (index, (old, new)) in known.iter_mut().zip(&mut literals).enumerate() {
            if mem::replace(old, new) != new {
                list.set_item(index, new)?;
            }
        }
        for (count, literal) in (1_usize..).zip(literals) {
            list.append(literal)?;
            if length <= LONGEST_KEPT {
                known.push(literal);
            }
            if count.is_multiple_of(LITERALS_BETWEEN_SIGNAL_CHECKS) {
                py.check_signals()?;
            }
        }
        if length > LONGEST_KEPT {
            return Ok(list);
        }
        let copy = list.get_slice(0, length);
        *self.lock() = Some((known, list.unbind()));
        Ok(copy)
    }

    fn lock(&self) -> MutexGuard<'_, Last> {
        lock(&self.0)
    }
}
