//! Telling whether a program has overridden a method. This runs for every block, and is several
//! times as fast here as in Python.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple, PyType};

/// Some attributes of a class, as they were when the class was defined.
#[pyclass(frozen, module = "hpack_kit._native")]
pub(crate) struct Originals {
    class: Py<PyType>,
    /// A live view of the class's own attributes. Reading them there calls no descriptor.
    namespace: Py<PyAny>,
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
        let namespace = class.getattr("__dict__")?;
        let original = |name| Ok((intern(name), namespace.get_item(name)?.unbind()));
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
        let (py, class) = (object.py(), object.get_type());
        let namespace = self.namespace.bind(py);
        let is_unpatched = self.originals.iter().all(|(name, original)| {
            (namespace.get_item(name.bind(py))).is_ok_and(|now| now.is(original))
        });
        Ok(is_unpatched
            && (class.is(&self.class) || self.are_inherited_by(&class)?)
            && self.are_absent_from(object.getattr(intern!(py, "__dict__"))?.cast()?)?)
    }
}

impl Originals {
    fn are_absent_from(&self, attributes: &Bound<'_, PyDict>) -> PyResult<bool> {
        let (py, mut unexplained) = (attributes.py(), attributes.len());
        for name in &self.usual {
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
