//! `hpack.Encoder`.

use hpack_kit::{DEFAULT_TABLE_SIZE, Field, HuffmanMode, Indexing};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString, PyTuple};

use crate::classes::HeaderClasses;

#[pyclass(subclass, module = "hpack_kit._native")]
pub(crate) struct Encoder {
    inner: hpack_kit::Encoder,
    table_size: u32,
}

#[pymethods]
impl Encoder {
    /// The arguments are those of a subclass's `__init__`.
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<'_, PyTuple>, _kwargs: Option<&Bound<'_, PyDict>>) -> Self {
        let mut inner = hpack_kit::Encoder::new();
        // As in `hpack`, the size that the caller sets is the size that is used.
        inner.set_table_size_cap(u32::MAX);
        Self {
            inner,
            table_size: DEFAULT_TABLE_SIZE,
        }
    }

    /// The table's maximum size. The next block announces a change.
    #[getter]
    fn header_table_size(&self) -> u32 {
        self.table_size
    }

    #[setter]
    fn set_header_table_size(&mut self, size: u32) {
        self.table_size = size;
        self.inner.set_allowed_table_size(size);
    }

    /// Encodes one block from pairs, `(name, value, sensitive)` triples, header tuples or a dict.
    #[pyo3(signature = (headers, huffman = true))]
    fn encode<'py>(
        this: &Bound<'py, Self>,
        headers: &Bound<'py, PyAny>,
        #[pyo3(from_py_with = is_truthy)] huffman: bool,
    ) -> PyResult<Bound<'py, PyBytes>> {
        // All of the caller's code runs first. It may raise, or let another thread use this
        // encoder, and finds the encoder between blocks either way.
        let list = HeaderList::collect(headers)?;
        let mut block = Vec::with_capacity(list.octets.len() + 128);
        {
            let encoder = &mut this.try_borrow_mut()?.inner;
            encoder.set_huffman_mode(if huffman {
                HuffmanMode::WhenShorter
            } else {
                HuffmanMode::Never
            });
            encoder.encode(list.fields(), &mut block);
        }
        Ok(PyBytes::new(this.py(), &block))
    }

    fn _take_state_of(&mut self, other: &Self) {
        (self.inner, self.table_size) = (other.inner.clone(), other.table_size);
    }
}

fn is_truthy(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    object.is_truthy()
}

/// A copy of the caller's headers.
struct HeaderList {
    octets: Vec<u8>,
    entries: Vec<Entry>,
}

/// Offsets into `HeaderList::octets`.
struct Entry {
    name: usize,
    value: usize,
    end: usize,
    indexing: Indexing,
}

impl HeaderList {
    fn collect(headers: &Bound<'_, PyAny>) -> PyResult<Self> {
        let mut list = Self {
            octets: Vec::with_capacity(1000),
            entries: Vec::with_capacity(24),
        };
        if headers.is_instance_of::<PyDict>() {
            for item in headers
                .call_method0(intern!(headers.py(), "items"))?
                .try_iter()?
            {
                list.push_sequence(&item?, false)?;
            }
            let Self { octets, entries } = &mut list;
            entries.sort_by_key(|entry| !octets[entry.name..entry.value].starts_with(b":"));
        } else {
            let classes = HeaderClasses::get(headers.py())?;
            for header in headers.try_iter()? {
                list.push_header(&header?, classes)?;
            }
        }
        Ok(list)
    }

    fn push_header(&mut self, header: &Bound<'_, PyAny>, classes: &HeaderClasses) -> PyResult<()> {
        let py = header.py();
        let is_plain = header.is_exact_instance_of::<PyTuple>();
        if let Ok(tuple) = header.cast::<PyTuple>()
            && (is_plain || header.get_type().is(&classes.indexable))
            && tuple.len() == 2
        {
            return self.push(
                &*tuple.get_borrowed_item(0)?,
                &*tuple.get_borrowed_item(1)?,
                false,
            );
        }
        let is_sensitive = if !is_plain && header.is_instance(classes.indexable.bind(py))? {
            !header.getattr(intern!(py, "indexable"))?.is_truthy()?
        } else if header.len()? > 2 {
            header.get_item(2)?.is_truthy()?
        } else {
            // A tuple of the `hpack` distribution is no instance of ours, and keeps its mark too.
            let indexable = header.getattr_opt(intern!(py, "indexable"))?;
            !indexable.map_or(Ok(true), |indexable| indexable.is_truthy())?
        };
        self.push_sequence(header, is_sensitive)
    }

    fn push_sequence(&mut self, header: &Bound<'_, PyAny>, is_sensitive: bool) -> PyResult<()> {
        self.push(&header.get_item(0)?, &header.get_item(1)?, is_sensitive)
    }

    fn push(
        &mut self,
        name: &Bound<'_, PyAny>,
        value: &Bound<'_, PyAny>,
        is_sensitive: bool,
    ) -> PyResult<()> {
        let indexing = if is_sensitive {
            Indexing::NeverIndex
        } else {
            Indexing::Auto
        };
        let entry = Entry {
            name: self.octets.len(),
            value: self.append(name)?,
            end: self.append(value)?,
            indexing,
        };
        self.entries.push(entry);
        Ok(())
    }

    /// Returns the offset after the text.
    fn append(&mut self, text: &Bound<'_, PyAny>) -> PyResult<usize> {
        if let Ok(text) = text.cast_exact::<PyString>() {
            self.octets.extend_from_slice(text.to_str()?.as_bytes());
        } else if let Ok(bytes) = text.cast::<PyBytes>() {
            self.octets.extend_from_slice(bytes.as_bytes());
        } else {
            self.octets
                .extend_from_slice(text.str()?.to_str()?.as_bytes());
        }
        Ok(self.octets.len())
    }

    fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.entries.iter().map(|entry| {
            Field::new(
                &self.octets[entry.name..entry.value],
                &self.octets[entry.value..entry.end],
            )
            .with_indexing(entry.indexing)
        })
    }
}
