//! Reading the headers that an encoder is given.

use hpack_kit::{AsField, Field, Indexing};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString, PyTuple};
use smallvec::SmallVec;

use crate::classes::HeaderClasses;

const CACHE_LINE: usize = 64;
const INTO_L1: i32 = 0;

/// A tuple cannot change, so names and values can be borrowed from it without copying them.
pub(crate) fn to_tuple<'py>(
    headers: &Bound<'py, PyAny>,
    read_headers: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyTuple>> {
    if let Ok(list) = headers.cast_exact::<PyList>() {
        Ok(list.to_tuple())
    } else if let Ok(dict) = headers.cast_exact::<PyDict>() {
        Ok(dict.items().to_tuple())
    } else if headers.is_instance_of::<PyDict>() {
        Ok(read_headers.call1((headers,))?.cast::<PyList>()?.to_tuple())
    } else {
        let tuple = headers.py().get_type::<PyTuple>();
        Ok(tuple.call1((headers,))?.cast_into()?)
    }
}

#[cold]
pub(crate) fn convert_unusual<'py>(
    list: &Bound<'py, PyTuple>,
    classes: &HeaderClasses,
    read_headers: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyTuple>> {
    let headers = list.iter().map(|header| {
        match split(&header, classes).filter(|header| header.octets().is_some()) {
            Some(_) => Ok(header),
            None => read_headers.call1(((header,),))?.get_item(0),
        }
    });
    PyTuple::new(list.py(), headers.collect::<PyResult<Vec<_>>>()?)
}

/// One item for each header. Most blocks fit without allocating.
type PerHeader<T> = SmallVec<[T; 32]>;

/// Lends the fields of `list` to `work`. Returns `None` if any header has an unusual shape.
///
/// All names and values are prefetched before any is read, so that those which are out of the cache
/// arrive together and not one by one.
#[inline(always)]
pub(crate) fn with_fields<T>(
    list: &Bound<'_, PyTuple>,
    classes: &HeaderClasses,
    work: impl FnOnce(&mut [Header<&[u8]>]) -> T,
) -> Option<T> {
    let (mut tuples, mut headers) = (PerHeader::new(), PerHeader::new());
    let mut fields = PerHeader::new();
    tuples.extend(list.iter_borrowed());
    for tuple in &tuples {
        let header = split(tuple, classes)?;
        prefetch(&header.name);
        prefetch(&header.value);
        headers.push(header);
    }
    for header in &headers {
        fields.push(header.octets()?);
    }
    Some(work(&mut fields))
}

/// Two cache lines hold the head of a `str` or `bytes`, and the start of its text.
#[inline(always)]
fn prefetch(object: &Bound<'_, PyAny>) {
    let start = object.as_ptr().cast::<u8>();
    for line in [start, start.wrapping_add(CACHE_LINE)] {
        branches::prefetch_read_data::<u8, INTO_L1>(line);
    }
}

/// A header, whose name and value are first Python objects and then their octets.
pub(crate) struct Header<Text> {
    pub(crate) name: Text,
    value: Text,
    is_sensitive: bool,
}

/// The usual shapes are a pair, a triple with a `bool`, and our own header tuples.
#[inline(always)]
fn split<'a, 'py>(
    header: &'a Bound<'py, PyAny>,
    classes: &HeaderClasses,
) -> Option<Header<Borrowed<'a, 'py, PyAny>>> {
    let class = header.get_type_ptr().cast();
    let (tuple, is_sensitive) = if let Ok(tuple) = header.cast_exact::<PyTuple>() {
        match tuple.len() {
            2 => (tuple, false),
            3 => (tuple, tuple.get_borrowed_item(2).ok()?.extract().ok()?),
            _ => return None,
        }
    } else if class == classes.indexable.as_ptr() || class == classes.never_indexed.as_ptr() {
        let tuple = header.cast::<PyTuple>().ok().filter(|own| own.len() == 2)?;
        let indexable = header.getattr(intern!(header.py(), "indexable")).ok()?;
        (tuple, !indexable.extract::<bool>().ok()?)
    } else {
        return None;
    };
    Some(Header {
        name: tuple.get_borrowed_item(0).ok()?,
        value: tuple.get_borrowed_item(1).ok()?,
        is_sensitive,
    })
}

impl Header<Borrowed<'_, '_, PyAny>> {
    #[inline(always)]
    fn octets(&self) -> Option<Header<&[u8]>> {
        Some(Header {
            name: octets(&self.name)?,
            value: octets(&self.value)?,
            is_sensitive: self.is_sensitive,
        })
    }
}

impl AsField for Header<&[u8]> {
    #[inline(always)]
    fn as_field(&self) -> Field<'_> {
        let indexing = if self.is_sensitive {
            Indexing::NeverIndex
        } else {
            Indexing::Auto
        };
        Field::new(self.name, self.value).with_indexing(indexing)
    }
}

#[inline(always)]
fn octets<'a>(item: &'a Bound<'_, PyAny>) -> Option<&'a [u8]> {
    match item.cast_exact::<PyString>() {
        Ok(text) => text.to_str().ok().map(str::as_bytes),
        Err(_) => Some(item.cast_exact::<PyBytes>().ok()?.as_bytes()),
    }
}
