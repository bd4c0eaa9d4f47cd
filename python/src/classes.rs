//! The classes that are written in Python: header tuples and exceptions.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyTuple;

pyo3::import_exception!(hpack_kit.exceptions, HPACKDecodingError);
pyo3::import_exception!(hpack_kit.exceptions, InvalidTableIndex);
pyo3::import_exception!(hpack_kit.exceptions, InvalidTableSizeError);
pyo3::import_exception!(hpack_kit.exceptions, OversizedHeaderListError);

pub(crate) struct HeaderClasses {
    pub(crate) indexable: Py<PyAny>,
    pub(crate) never_indexed: Py<PyAny>,
    /// `tuple.__new__`, which makes either class without running Python code.
    tuple_new: Py<PyAny>,
}

impl HeaderClasses {
    pub(crate) fn get(py: Python<'_>) -> PyResult<&'static Self> {
        static CLASSES: PyOnceLock<HeaderClasses> = PyOnceLock::new();
        CLASSES.get_or_try_init(py, || {
            let module = py.import("hpack_kit.struct")?;
            Ok(Self {
                indexable: module.getattr("HeaderTuple")?.unbind(),
                never_indexed: module.getattr("NeverIndexedHeaderTuple")?.unbind(),
                tuple_new: py.get_type::<PyTuple>().getattr("__new__")?.unbind(),
            })
        })
    }

    pub(crate) fn make<'py>(
        &self,
        name: Bound<'py, PyAny>,
        value: Bound<'py, PyAny>,
        is_never_indexed: bool,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let class = if is_never_indexed {
            &self.never_indexed
        } else {
            &self.indexable
        };
        let header = self
            .tuple_new
            .bind(name.py())
            .call1((class, (name, value)))?;
        Ok(header.cast_into()?)
    }
}
