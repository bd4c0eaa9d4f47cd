//! The engine of `hpack.Encoder`.

use std::cell::Cell;

use hpack_kit::{AsField, Field, HuffmanMode, Representation, integer};
use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple, PyType};

use crate::arguments::{is_truthy, size};
use crate::classes::HeaderClasses;
use crate::entries::{self, Entries};
use crate::headers::{Header, convert_unusual, to_tuple, with_fields};
use crate::lock::Lock;
use crate::originals::Originals;

/// Room for nearly any block. A buffer that has outgrown it is not kept.
const BLOCK_ROOM: usize = 4096;

thread_local! {
    /// The last block's buffer, which spares the next an allocation.
    static SPARE_BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

#[pyclass(frozen, module = "hpack_kit._native")]
pub(crate) struct Encoder(Lock<State>);

#[derive(Clone)]
struct State {
    inner: hpack_kit::Encoder,
    /// The sizes that the next block announces: the lowest and the last (RFC 7541 §4.2). They are
    /// kept here because `hpack` evicts as soon as the size is set, and the library only later.
    size_updates: Vec<u32>,
}

#[pymethods]
impl Encoder {
    #[new]
    #[pyo3(signature = (max_size, entries = Vec::new(), size_updates = Vec::new()))]
    fn new(
        #[pyo3(from_py_with = size)] max_size: u32,
        entries: Entries,
        size_updates: Vec<u32>,
    ) -> Self {
        let (mut inner, _) = entries::replay(max_size, &entries);
        // The Python class applies the cap.
        inner.set_table_size_cap(u32::MAX);
        Self(Lock::new(State {
            inner,
            size_updates,
        }))
    }

    /// Encodes one block. The usual shapes of header are read in place. Any others go through
    /// `read_headers`, which returns a list of `(bytes, bytes, sensitive)`.
    #[pyo3(signature = (headers, huffman, read_headers, /))]
    fn encode<'py>(
        &self,
        headers: &Bound<'py, PyAny>,
        #[pyo3(from_py_with = is_truthy)] huffman: bool,
        read_headers: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        // All of the caller's code runs first. It may raise, or let another thread use this
        // encoder, and finds the encoder between blocks either way.
        let classes = HeaderClasses::get(headers.py())?;
        let list = to_tuple(headers, read_headers)?;
        let is_dict = headers.is_exact_instance_of::<PyDict>();
        let mut block = SPARE_BUFFER.try_with(Cell::take).unwrap_or_default();
        block.reserve_exact(BLOCK_ROOM);
        if !self.encode_usual(&list, classes, is_dict, huffman, &mut block) {
            let list = convert_unusual(&list, classes, read_headers)?;
            if !self.encode_usual(&list, classes, is_dict, huffman, &mut block) {
                return Err(PyTypeError::new_err("a header is not a name and a value"));
            }
        }
        let octets = PyBytes::new(headers.py(), &block);
        if block.capacity() <= BLOCK_ROOM {
            block.clear();
            // This fails only while the thread is ending.
            let _ = SPARE_BUFFER.try_with(|spare| spare.set(block));
        }
        Ok(octets)
    }

    #[getter]
    fn max_size(&self) -> u32 {
        self.0.hold().inner.table().max_size()
    }

    /// Evicts at once. The next block announces the change.
    fn resize(&self, #[pyo3(from_py_with = size)] max_size: u32) {
        let state = &mut *self.0.hold();
        if max_size != state.inner.table().max_size() {
            state.inner.set_allowed_table_size(max_size);
            state.inner.begin_block(&mut Vec::new());
            state.size_updates.truncate(1);
            state.size_updates.retain(|&lowest| lowest < max_size);
            state.size_updates.push(max_size);
        }
    }

    /// Leaves announcing the sizes to the caller.
    fn take_size_updates(&self) -> Vec<u32> {
        std::mem::take(&mut self.0.hold().size_updates)
    }

    fn entries(&self) -> Entries {
        entries::copy_of(self.0.hold().inner.table())
    }

    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        Self(Lock::new(self.0.hold().clone()))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (u32, Entries, Vec<u32>)) {
        let class = py.get_type::<Self>();
        let state = self.0.hold();
        let (table, updates) = (state.inner.table(), state.size_updates.clone());
        (class, (table.max_size(), entries::copy_of(table), updates))
    }
}

impl Encoder {
    /// Returns `false`, and encodes nothing, if any header has an unusual shape.
    #[inline(never)]
    fn encode_usual(
        &self,
        list: &Bound<'_, PyTuple>,
        classes: &HeaderClasses,
        is_dict: bool,
        huffman: bool,
        block: &mut Vec<u8>,
    ) -> bool {
        let encoded = with_fields(list, classes, |fields| {
            if is_dict {
                fields.sort_by_key(|field| !field.name.starts_with(b":"));
            }
            self.0.hold().encode(fields, huffman, block);
        });
        encoded.is_some()
    }
}

impl State {
    fn encode(&mut self, fields: &[Header<&[u8]>], huffman: bool, block: &mut Vec<u8>) {
        let form = Representation::SizeUpdate;
        for size in self.size_updates.drain(..) {
            integer::encode(size.into(), form.prefix_bits(), form as u8, block);
        }
        self.inner.set_huffman_mode(if huffman {
            HuffmanMode::WhenShorter
        } else {
            HuffmanMode::Never
        });
        self.inner
            .encode(fields.iter().map(AsField::as_field), block);
    }
}

/// Has the engine of a Python encoder encode a block, if that encoder uses `originals`. This is the
/// usual case, and one call for all of it is faster than the same steps in Python.
#[pyfunction]
#[pyo3(signature = (encoder, originals, headers, huffman, read_headers, /))]
pub(crate) fn encode_if_plain<'py>(
    encoder: &Bound<'py, PyAny>,
    originals: &Bound<'py, Originals>,
    headers: &Bound<'py, PyAny>,
    #[pyo3(from_py_with = is_truthy)] huffman: bool,
    read_headers: &Bound<'py, PyAny>,
) -> PyResult<Option<Bound<'py, PyBytes>>> {
    let py = encoder.py();
    let Some(mirror) = originals.get().first_usual_of(encoder)? else {
        return Ok(None);
    };
    let engine = mirror.getattr(intern!(py, "engine"))?;
    let engine = engine.cast_exact::<Encoder>()?.get();
    engine.encode(headers, huffman, read_headers).map(Some)
}

#[pyfunction]
pub(crate) fn is_sensitive_by_default(name: &[u8], value: &[u8]) -> bool {
    Field::new(name, value).is_sensitive()
}
