//! `hpack.Decoder`.

use hpack_kit::{DEFAULT_TABLE_SIZE, DecodeError, ErrorKind, Representation, integer};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyMemoryView, PyTuple};

use crate::classes::{
    HPACKDecodingError, HeaderClasses, InvalidTableIndex, InvalidTableSizeError,
    OversizedHeaderListError,
};
use crate::objects::Objects;

#[pyclass(subclass, module = "hpack_kit._native")]
pub(crate) struct Decoder {
    inner: hpack_kit::Decoder,
    objects: Option<Objects>,
    /// The largest header list to deliver: names, values and 32 octets for each field.
    #[pyo3(get, set)]
    max_header_list_size: u64,
    /// The largest table that the peer may use. Set it once the peer has acknowledged the setting.
    #[pyo3(get, set)]
    max_allowed_table_size: u32,
}

#[pymethods]
impl Decoder {
    /// The arguments are those of a subclass's `__init__`, which sets the list limit.
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<'_, PyTuple>, _kwargs: Option<&Bound<'_, PyDict>>) -> Self {
        Self {
            inner: hpack_kit::Decoder::new(),
            objects: None,
            max_header_list_size: 0,
            max_allowed_table_size: DEFAULT_TABLE_SIZE,
        }
    }

    /// The table's maximum size. The peer's blocks set it; there is rarely a reason to assign it.
    #[getter]
    fn header_table_size(&self) -> u32 {
        self.inner.table().max_size()
    }

    #[setter]
    fn set_header_table_size(&mut self, size: u32) -> PyResult<()> {
        // The library changes a table's size only as a peer would.
        let (form, mut update) = (Representation::SizeUpdate, Vec::new());
        integer::encode(size.into(), form.prefix_bits(), form as u8, &mut update);
        self.inner.set_allowed_table_size(size);
        self.inner.decode(&update, |_| {}).map_err(exception)
    }

    /// Decodes one whole block to a list of header tuples: of `bytes` if `raw`, else of `str`.
    #[pyo3(signature = (data, raw = None), text_signature = "($self, data, raw=False)")]
    fn decode<'py>(
        &mut self,
        py: Python<'py>,
        data: &Bound<'py, PyAny>,
        raw: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyList>> {
        let is_raw = raw.map_or(Ok(false), |raw| raw.is_truthy())?;
        let block = match data.cast::<PyBytes>() {
            Ok(bytes) => bytes.clone(),
            Err(_) => PyMemoryView::from(data)?
                .call_method0("tobytes")?
                .cast_into()?,
        };
        self.inner
            .set_allowed_table_size(self.max_allowed_table_size);
        self.inner
            .set_max_list_size(self.max_header_list_size.try_into().unwrap_or(u32::MAX));

        self.objects.take_if(|objects| objects.is_raw() != is_raw);
        let objects = self.objects.get_or_insert_with(|| Objects::new(is_raw));
        let (classes, mut headers) = (HeaderClasses::get(py)?, Vec::with_capacity(32));
        let outcome = self.inner.try_decode(block.as_bytes(), |field| {
            objects
                .header(py, classes, field)
                .map(|header| headers.push(header))
        });
        outcome.map_err(exception)??;
        PyList::new(py, headers)
    }

    fn _take_state_of(&mut self, other: &Self) {
        self.inner = other.inner.clone();
        self.max_header_list_size = other.max_header_list_size;
        self.max_allowed_table_size = other.max_allowed_table_size;
    }
}

fn exception(error: DecodeError) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::BadIndex => InvalidTableIndex::new_err(message),
        ErrorKind::SizeUpdateTooLarge | ErrorKind::MissingSizeUpdate => {
            InvalidTableSizeError::new_err(message)
        }
        ErrorKind::ListTooLarge | ErrorKind::BlockTooLarge => {
            OversizedHeaderListError::new_err(message)
        }
        _ => HPACKDecodingError::new_err(message),
    }
}
