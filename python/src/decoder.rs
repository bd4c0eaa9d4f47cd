//! The engine of `hpack.Decoder`.

use std::sync::Mutex;

use hpack_kit::{Representation, integer};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyType};

use crate::arguments::{is_truthy, octets, size};
use crate::classes::exception;
use crate::entries::{self, Entries};
use crate::lock::Lock;
use crate::objects::{Notes, Objects};

#[pyclass(frozen, module = "hpack_kit._native")]
pub(crate) struct Decoder {
    inner: Lock<hpack_kit::Decoder>,
    /// Python code may run while this is held, so nobody waits for it. A call that finds it taken
    /// makes objects of its own.
    objects: Mutex<Option<Objects>>,
}

#[pymethods]
impl Decoder {
    #[new]
    #[pyo3(signature = (max_size, entries = Vec::new(), has_failed = false))]
    fn new(#[pyo3(from_py_with = size)] max_size: u32, entries: Entries, has_failed: bool) -> Self {
        let mut inner = hpack_kit::Decoder::with_table_size(max_size);
        if !entries.is_empty() {
            inner.set_max_list_size(u32::MAX);
            let _ = inner.decode(&entries::replay(max_size, &entries).1, |_| {});
        }
        if has_failed {
            // Index 0 is a fatal error.
            let _ = inner.decode(&[0x80], |_| {});
        }
        Self::from(inner)
    }

    /// Decodes one whole block to a list of header tuples: of `bytes` if `is_raw`, else of `str`.
    #[pyo3(signature = (block, is_raw, max_list_size, allowed_table_size, /))]
    fn decode<'py>(
        &self,
        #[pyo3(from_py_with = octets)] block: Bound<'py, PyBytes>,
        #[pyo3(from_py_with = is_truthy)] is_raw: bool,
        #[pyo3(from_py_with = size)] max_list_size: u32,
        #[pyo3(from_py_with = size)] allowed_table_size: u32,
    ) -> PyResult<Bound<'py, PyList>> {
        let (py, block) = (block.py(), block.as_bytes());
        let (mut shared, mut own) = (self.objects.try_lock(), None);
        let objects = match shared.as_deref_mut().unwrap_or(&mut own) {
            Some(objects) if objects.is_raw() == is_raw => objects,
            stale => stale.insert(Objects::new(py, is_raw)?),
        };
        let mut notes = Notes::new(py);
        let outcome = {
            let mut inner = self.inner.hold();
            inner.set_allowed_table_size(allowed_table_size);
            inner.set_max_list_size(max_list_size);
            inner.decode(block, |field| objects.note(field, &mut notes))
        };
        outcome.map_err(exception)?;
        objects.finish(notes)
    }

    #[getter]
    fn max_size(&self) -> u32 {
        self.inner.hold().table().max_size()
    }

    fn resize(&self, #[pyo3(from_py_with = size)] max_size: u32) {
        // The library changes a table's size only as a peer would.
        let (form, mut update) = (Representation::SizeUpdate, Vec::new());
        integer::encode(max_size.into(), form.prefix_bits(), form as u8, &mut update);
        let mut inner = self.inner.hold();
        inner.set_allowed_table_size(max_size);
        // Only a decoder that has failed refuses this, and its next block reports that.
        let _ = inner.decode(&update, |_| {});
    }

    fn entries(&self) -> Entries {
        entries::copy_of(self.inner.hold().table())
    }

    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        Self::from(self.inner.hold().clone())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (u32, Entries, bool)) {
        let class = py.get_type::<Self>();
        let inner = self.inner.hold();
        let (table, has_failed) = (inner.table(), inner.failure().is_some());
        (
            class,
            (table.max_size(), entries::copy_of(table), has_failed),
        )
    }
}

impl From<hpack_kit::Decoder> for Decoder {
    fn from(inner: hpack_kit::Decoder) -> Self {
        Self {
            inner: Lock::new(inner),
            objects: Mutex::new(None),
        }
    }
}
