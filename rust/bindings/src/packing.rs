//! Long arrays of numbers as bytes.

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

pub fn packed<'py, T: Copy, const N: usize>(
    py: Python<'py>,
    items: &[T],
    pack: impl Fn(T) -> [u8; N],
) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, N * items.len(), |bytes| {
        bytes
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(items)
            .for_each(|(bytes, &item)| *bytes = pack(item));
        Ok(())
    })
}

pub fn unpacked<T, const N: usize>(
    bytes: &[u8],
    unpack: impl Fn([u8; N]) -> T,
) -> PyResult<Vec<T>> {
    let mut items = Vec::new();
    items
        .try_reserve_exact(bytes.len() / N)
        .map_err(|_| PyMemoryError::new_err("out of memory"))?;
    items.extend(bytes.as_chunks().0.iter().copied().map(unpack));
    Ok(items)
}
