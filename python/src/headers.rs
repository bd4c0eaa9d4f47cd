//! Reading the headers that an encoder is given.

use std::convert::Infallible;
use std::hint::black_box;

use hpack_kit::{Field, Indexing};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString, PyTuple};
use smallvec::SmallVec;

use crate::classes::HeaderClasses;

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
    let headers = list.iter_borrowed().map(|header| {
        match split(header, classes).filter(|parts| parts.field().is_some()) {
            Some(_) => Ok(header.to_owned()),
            None => read_headers.call1(((header,),))?.get_item(0),
        }
    });
    PyTuple::new(list.py(), headers.collect::<PyResult<Vec<_>>>()?)
}

/// One item for each header. Most blocks fit without allocating.
pub(crate) type PerHeader<T> = SmallVec<[T; 32]>;

/// Fills `fields`, which borrow from `parts`. Returns `None` if any header has an unusual shape.
#[inline(always)]
pub(crate) fn borrow_fields<'a, 'list, 'py>(
    list: &'list Bound<'py, PyTuple>,
    classes: &HeaderClasses,
    parts: &'a mut PerHeader<Parts<'list, 'py>>,
    fields: &mut PerHeader<Field<'a>>,
) -> Option<()> {
    // Nothing waits for the reads into `touched`, so values that are out of the cache arrive
    // together and not one by one.
    let mut touched = 0;
    for header in list.iter_borrowed() {
        let header = split(header, classes)?;
        touched ^= header.value.0.get_type_ptr().addr();
        parts.push(header);
    }
    for header in parts {
        let field = header.field()?;
        touched ^= usize::from(field.value().last().copied().unwrap_or(0));
        fields.push(field);
    }
    black_box(touched);
    Some(())
}

pub(crate) struct Parts<'a, 'py> {
    name: Item<'a, 'py>,
    value: Item<'a, 'py>,
    is_sensitive: bool,
}

/// The usual shapes are a pair, a triple with a `bool`, and our own header tuples.
#[inline(always)]
fn split<'a, 'py>(
    header: Borrowed<'a, 'py, PyAny>,
    classes: &HeaderClasses,
) -> Option<Parts<'a, 'py>> {
    let class = header.get_type_ptr().cast();
    let (name, value, is_sensitive) = if let Ok(tuple) = header.cast_exact::<PyTuple>() {
        if tuple.len() == 2 {
            let (name, value) = header.extract().ok()?;
            (name, value, false)
        } else {
            header.extract().ok()?
        }
    } else if class == classes.indexable.as_ptr() || class == classes.never_indexed.as_ptr() {
        let (name, value) = header.extract().ok()?;
        let indexable = header.getattr(intern!(header.py(), "indexable")).ok()?;
        (name, value, !indexable.extract::<bool>().ok()?)
    } else {
        return None;
    };
    Some(Parts {
        name,
        value,
        is_sensitive,
    })
}

impl Parts<'_, '_> {
    #[inline(always)]
    fn field(&self) -> Option<Field<'_>> {
        let indexing = if self.is_sensitive {
            Indexing::NeverIndex
        } else {
            Indexing::Auto
        };
        Some(Field::new(self.name.octets()?, self.value.octets()?).with_indexing(indexing))
    }
}

/// An item of a tuple. Extracting it is how PyO3 lends it for as long as the tuple lives.
struct Item<'a, 'py>(Borrowed<'a, 'py, PyAny>);

impl<'a, 'py> FromPyObject<'a, 'py> for Item<'a, 'py> {
    type Error = Infallible;

    #[inline(always)]
    fn extract(item: Borrowed<'a, 'py, PyAny>) -> Result<Self, Infallible> {
        Ok(Self(item))
    }
}

impl Item<'_, '_> {
    #[inline(always)]
    fn octets(&self) -> Option<&[u8]> {
        let item: &Bound<'_, PyAny> = &self.0;
        match item.cast_exact::<PyString>() {
            Ok(text) => text.to_str().ok().map(str::as_bytes),
            Err(_) => Some(item.cast_exact::<PyBytes>().ok()?.as_bytes()),
        }
    }
}
