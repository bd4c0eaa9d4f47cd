//! Reading arguments as freely as `hpack` does.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView};

pub(crate) fn is_truthy(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    object.is_truthy()
}

/// Takes any number, such as `float("inf")`, and brings it within 32 bits.
pub(crate) fn size(number: &Bound<'_, PyAny>) -> PyResult<u32> {
    match number.extract() {
        Ok(size) => Ok(size),
        Err(_) if number.lt(u32::MAX)? => Ok(number.extract::<f64>()? as u32),
        Err(_) => Ok(u32::MAX),
    }
}

/// Takes any buffer. One that could change is copied.
pub(crate) fn octets<'py>(data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    match data.cast::<PyBytes>() {
        Ok(bytes) => Ok(bytes.clone()),
        Err(_) => Ok(PyMemoryView::from(data)?
            .call_method0("tobytes")?
            .cast_into()?),
    }
}
