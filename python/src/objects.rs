//! Python objects for decoded fields. Making them is most of the cost, so those of table entries
//! and of names are kept and handed out again. All of them are immutable.

use hpack_kit::Field;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};

use crate::classes::{HPACKDecodingError, HeaderClasses};

const HEADER_SLOT_BITS: u32 = 8;
const NAME_SLOT_BITS: u32 = 6;
/// With the number of slots, this bounds what a peer can make a decoder keep.
const LARGEST_KEPT_FIELD: usize = 1024;

/// A slot is only a guess: its object is used after comparing its text with the field's.
pub(crate) struct Objects {
    /// Whether names and values are `bytes` rather than `str`.
    is_raw: bool,
    /// By the address of the value, which stays the same while an entry stays put.
    headers: Vec<Option<Py<PyTuple>>>,
    names: Vec<Option<Py<PyAny>>>,
}

impl Objects {
    pub(crate) fn new(is_raw: bool) -> Self {
        Self {
            is_raw,
            headers: (0..1 << HEADER_SLOT_BITS).map(|_| None).collect(),
            names: (0..1 << NAME_SLOT_BITS).map(|_| None).collect(),
        }
    }

    pub(crate) fn is_raw(&self) -> bool {
        self.is_raw
    }

    pub(crate) fn header<'py>(
        &mut self,
        py: Python<'py>,
        classes: &HeaderClasses,
        field: Field<'_>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let (name, value) = (field.name(), field.value());
        if field.is_never_indexed() || field.size() > LARGEST_KEPT_FIELD {
            return classes.make(
                self.text(py, name)?,
                self.text(py, value)?,
                field.is_never_indexed(),
            );
        }
        let slot = slot_of(value.as_ptr().addr() as u64, HEADER_SLOT_BITS);
        if let Some(kept) = self.headers[slot].as_ref().map(|kept| kept.bind(py))
            && self.holds(&*kept.get_borrowed_item(1)?, value)
            && self.holds(&*kept.get_borrowed_item(0)?, name)
        {
            return Ok(kept.clone());
        }
        let header = classes.make(self.name(py, name)?, self.text(py, value)?, false)?;
        self.headers[slot] = Some(header.clone().unbind());
        Ok(header)
    }

    fn name<'py>(&mut self, py: Python<'py>, name: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let key = name
            .iter()
            .rev()
            .take(4)
            .fold(name.len() as u64, |key, &octet| key << 8 | u64::from(octet));
        let slot = slot_of(key, NAME_SLOT_BITS);
        if let Some(kept) = self.names[slot].as_ref().map(|kept| kept.bind(py))
            && self.holds(kept, name)
        {
            return Ok(kept.clone());
        }
        let object = self.text(py, name)?;
        self.names[slot] = Some(object.clone().unbind());
        Ok(object)
    }

    fn text<'py>(&self, py: Python<'py>, octets: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        if self.is_raw {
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

    fn holds(&self, object: &Bound<'_, PyAny>, octets: &[u8]) -> bool {
        if self.is_raw {
            object
                .cast_exact::<PyBytes>()
                .is_ok_and(|bytes| bytes.as_bytes() == octets)
        } else {
            let text = object
                .cast_exact::<PyString>()
                .ok()
                .and_then(|text| text.to_str().ok());
            text.is_some_and(|text| text.as_bytes() == octets)
        }
    }
}

fn slot_of(key: u64, bits: u32) -> usize {
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - bits)) as usize
}
