//! The engine of `hpack_kit.TolerantDecoder`.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{is_truthy, octets, size};
use crate::classes::{HeaderClasses, exception, text};
use crate::lock::Lock;

#[pyclass(frozen, module = "hpack_kit._native")]
pub(crate) struct TolerantDecoder(Lock<hpack_kit::TolerantDecoder>);

#[pymethods]
impl TolerantDecoder {
    #[new]
    fn new() -> Self {
        Self(Lock::new(hpack_kit::TolerantDecoder::new()))
    }

    /// Decodes one whole block. A name or value that is unknown is `None`.
    fn decode<'py>(
        &self,
        #[pyo3(from_py_with = octets)] block: Bound<'py, PyBytes>,
        #[pyo3(from_py_with = is_truthy)] is_raw: bool,
        #[pyo3(from_py_with = size)] max_list_size: u32,
        #[pyo3(from_py_with = size)] table_size_cap: u32,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let (py, block, mut fields) = (block.py(), block.as_bytes(), Vec::new());
        let outcome = {
            let mut inner = self.0.hold();
            inner.set_max_list_size(max_list_size);
            inner.set_table_size_cap(table_size_cap);
            inner.decode(block, |field| {
                let parts = [field.name(), field.value()].map(|part| part.map(<[u8]>::to_vec));
                fields.push((parts, field.is_never_indexed()));
            })
        };
        outcome.map_err(exception)?;

        let classes = HeaderClasses::get(py)?;
        let object = |part: Option<Vec<u8>>| match part {
            Some(octets) => text(py, &octets, is_raw),
            None => Ok(py.None().into_bound(py)),
        };
        (fields.into_iter())
            .map(|([name, value], is_never_indexed)| {
                classes.make(object(name)?, object(value)?, is_never_indexed)
            })
            .collect()
    }

    fn mark_gap(&self) {
        self.0.hold().mark_gap();
    }

    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        Self(Lock::new(self.0.hold().clone()))
    }
}
