//! The classes that are written in Python: header tuples and exceptions.

use hpack_kit::{DecodeError, ErrorKind};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyString, PyTuple};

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
    ) -> PyResult<Bound<'py, PyAny>> {
        let class = if is_never_indexed {
            &self.never_indexed
        } else {
            &self.indexable
        };
        self.tuple_new.bind(name.py()).call1((class, (name, value)))
    }
}

/// A decoded name or value: `bytes` if `is_raw`, or else `str`.
pub(crate) fn text<'py>(
    py: Python<'py>,
    octets: &[u8],
    is_raw: bool,
) -> PyResult<Bound<'py, PyAny>> {
    if is_raw {
        return Ok(PyBytes::new(py, octets).into_any());
    }
    PyString::from_bytes(py, octets)
        .map(Bound::into_any)
        .map_err(|cause| {
            let error = HPACKDecodingError::new_err(
                "a header is not UTF-8; decode with raw=True to get bytes",
            );
            error.set_cause(py, Some(cause));
            error
        })
}

pub(crate) fn exception(error: DecodeError) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::BadIndex => InvalidTableIndex::new_err(message),
        ErrorKind::SizeUpdateTooLarge | ErrorKind::MissingSizeUpdate => {
            InvalidTableSizeError::new_err(message)
        }
        ErrorKind::ListTooLarge | ErrorKind::BlockTooLarge => {
            OversizedHeaderListError::new_err(message)
        }
        ErrorKind::Failed => HPACKDecodingError::new_err(format!(
            "{message}; hpack_kit.TolerantDecoder can go on after a bad or missed block"
        )),
        _ => HPACKDecodingError::new_err(message),
    }
}
