//! Telling whether a program has overridden a method. This runs for every block, and is several
//! times as fast here as in Python.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple, PyType};

/// Some attributes of a class, as they were when the class was defined.
#[pyclass(frozen, module = "hpack_kit._native")]
pub(crate) struct Originals {
    class: Py<PyType>,
    /// The class's own attributes. Reading them there calls no descriptor.
    namespace: Py<PyDict>,
    originals: Vec<(Py<PyString>, Py<PyAny>)>,
    /// The names that neither a subclass nor the instance may define.
    names: Vec<Py<PyString>>,
    /// What instances usually hold. One that holds nothing else needs no search for `names`.
    usual: Vec<Py<PyString>>,
}

#[pymethods]
impl Originals {
    /// `state` is like `names`, but is not looked for among patches of the class itself.
    #[new]
    #[pyo3(signature = (class, names, /, *, state = Vec::new(), usual = Vec::new()))]
    fn new(
        class: Bound<'_, PyType>,
        names: Vec<String>,
        state: Vec<String>,
        usual: Vec<String>,
    ) -> PyResult<Self> {
        let intern = |name: &String| PyString::intern(class.py(), name).unbind();
        // `__dict__` is a read-only view, and the dictionary behind it is twice as fast to read.
        let view = class.getattr("__dict__")?;
        let behind = class
            .py()
            .import("gc")?
            .call_method1("get_referents", (&view,))?;
        let namespace = behind.get_item(0)?.cast_into::<PyDict>()?;
        let original = |name| Ok((intern(name), view.get_item(name)?.unbind()));
        Ok(Self {
            originals: names.iter().map(original).collect::<PyResult<_>>()?,
            names: names.iter().chain(&state).map(intern).collect(),
            usual: usual.iter().map(intern).collect(),
            namespace: namespace.unbind(),
            class: class.unbind(),
        })
    }

    /// Whether `object` gets every one of them: no subclass, patch or instance attribute hides any.
    #[pyo3(signature = (object, /))]
    fn are_used_by(&self, object: &Bound<'_, PyAny>) -> PyResult<bool> {
        match self.attributes_if_class_is_plain(object)? {
            Some(attributes) => self.are_absent_from(&attributes, 0),
            None => Ok(false),
        }
    }
}

impl Originals {
    /// The object's first usual attribute, if it has that and uses all the originals.
    pub(crate) fn first_usual_of<'py>(
        &self,
        object: &Bound<'py, PyAny>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        if let Some(attributes) = self.attributes_if_class_is_plain(object)?
            && let Some(name) = self.usual.first()
            && let Some(value) = attributes.get_item(name.bind(object.py()))?
            && self.are_absent_from(&attributes, 1)?
        {
            return Ok(Some(value));
        }
        Ok(None)
    }

    fn attributes_if_class_is_plain<'py>(
        &self,
        object: &Bound<'py, PyAny>,
    ) -> PyResult<Option<Bound<'py, PyDict>>> {
        let (py, class) = (object.py(), object.get_type());
        let namespace = self.namespace.bind(py);
        let is_unpatched = self.originals.iter().all(|(name, original)| {
            matches!(namespace.get_item(name.bind(py)), Ok(Some(now)) if now.is(original))
        });
        if !(is_unpatched && (class.is(&self.class) || self.are_inherited_by(&class)?)) {
            return Ok(None);
        }
        Ok(object.getattr(intern!(py, "__dict__"))?.cast_into().ok())
    }

    /// The first `found` of the usual attributes are known to be there.
    fn are_absent_from(&self, attributes: &Bound<'_, PyDict>, found: usize) -> PyResult<bool> {
        let (py, mut unexplained) = (attributes.py(), attributes.len().saturating_sub(found));
        for name in &self.usual[found..] {
            if unexplained == 0 {
                break;
            }
            unexplained -= usize::from(attributes.contains(name.bind(py))?);
        }
        let is_absent =
            |name: &Py<PyString>| matches!(attributes.contains(name.bind(py)), Ok(false));
        Ok(unexplained == 0 || self.names.iter().all(is_absent))
    }

    fn are_inherited_by(&self, class: &Bound<'_, PyType>) -> PyResult<bool> {
        let py = class.py();
        let bases = class.getattr(intern!(py, "__mro__"))?;
        for base in bases.cast::<PyTuple>()?.iter_borrowed() {
            if base.is(&self.class) {
                return Ok(true);
            }
            let namespace = base.getattr(intern!(py, "__dict__"))?;
            for name in &self.names {
                if namespace.contains(name.bind(py))? {
                    return Ok(false);
                }
            }
        }
        Ok(false)
    }
}
