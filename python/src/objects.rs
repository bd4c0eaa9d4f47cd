//! Python objects for decoded fields. Making them is most of the cost, so those of table entries
//! are kept and handed out again. All of them are immutable.
//!
//! A block takes two steps, because no object may be made under the decoder's lock:
//! [`Objects::note`] runs under it, and [`Objects::finish`] after it.

use hpack_kit::{EntryId, Field};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyTuple};

use crate::classes::{HeaderClasses, text};

const STATIC_ENTRIES: u8 = 61;
const SLOTS: u64 = 256;
/// With the number of slots, this bounds what a peer can make a decoder keep.
const LARGEST_KEPT_FIELD: usize = 1024;

pub(crate) struct Objects {
    /// Whether names and values are `bytes` rather than `str`.
    is_raw: bool,
    classes: &'static HeaderClasses,
    static_headers: &'static [Py<PyTuple>],
    /// Each header with its entry's id, at that id modulo [`SLOTS`].
    dynamic_headers: Vec<Option<(u64, Py<PyTuple>)>>,
}

/// The fields of one block, between the two steps.
pub(crate) struct Notes<'py> {
    py: Python<'py>,
    /// `None` holds the place of each field in `missing`.
    headers: Vec<Option<Bound<'py, PyAny>>>,
    missing: Vec<Missing<'py>>,
    octets: Vec<u8>,
}

/// A field that has no object yet. The offsets are into `Notes::octets`.
struct Missing<'py> {
    position: usize,
    id_to_keep: Option<u64>,
    /// A header with the same name. The name's octets are copied only if there is none.
    same_name: Option<Bound<'py, PyTuple>>,
    name: usize,
    value: usize,
    end: usize,
    is_never_indexed: bool,
}

impl<'py> Notes<'py> {
    pub(crate) fn new(py: Python<'py>) -> Self {
        // These sizes fit most blocks, and stay within the allocator's fastest size classes.
        Self {
            py,
            headers: Vec::with_capacity(32),
            missing: Vec::with_capacity(16),
            octets: Vec::with_capacity(1000),
        }
    }
}

impl Objects {
    pub(crate) fn new(py: Python<'_>, is_raw: bool) -> PyResult<Self> {
        static STATIC_HEADERS: [PyOnceLock<Vec<Py<PyTuple>>>; 2] = [const { PyOnceLock::new() }; 2];
        let classes = HeaderClasses::get(py)?;
        let static_headers = STATIC_HEADERS[usize::from(is_raw)]
            .get_or_try_init(py, || make_static_headers(py, classes, is_raw))?;
        Ok(Self {
            is_raw,
            classes,
            static_headers,
            dynamic_headers: Vec::new(),
        })
    }

    pub(crate) fn is_raw(&self) -> bool {
        self.is_raw
    }

    #[inline]
    pub(crate) fn note(&self, field: Field<'_>, notes: &mut Notes<'_>) {
        match self.kept(field.entry()) {
            Some(header) => notes
                .headers
                .push(Some(header.bind(notes.py).clone().into_any())),
            None => self.note_missing(field, notes),
        }
    }

    fn note_missing(&self, field: Field<'_>, notes: &mut Notes<'_>) {
        let same_name = self.kept(field.name_entry());
        let name = notes.octets.len();
        if same_name.is_none() {
            notes.octets.extend_from_slice(field.name());
        }
        let value = notes.octets.len();
        notes.octets.extend_from_slice(field.value());
        notes.missing.push(Missing {
            position: notes.headers.len(),
            id_to_keep: match field.entry() {
                Some(EntryId::Dynamic(id)) if field.size() <= LARGEST_KEPT_FIELD => Some(id),
                _ => None,
            },
            same_name: same_name.map(|header| header.bind(notes.py).clone()),
            name,
            value,
            end: notes.octets.len(),
            is_never_indexed: field.is_never_indexed(),
        });
        notes.headers.push(None);
    }

    pub(crate) fn finish<'py>(&mut self, mut notes: Notes<'py>) -> PyResult<Bound<'py, PyList>> {
        for field in &notes.missing {
            notes.headers[field.position] = Some(self.make(notes.py, field, &notes.octets)?);
        }
        PyList::new(notes.py, notes.headers)
    }

    fn make<'py>(
        &mut self,
        py: Python<'py>,
        field: &Missing<'py>,
        octets: &[u8],
    ) -> PyResult<Bound<'py, PyAny>> {
        // An earlier field of the same block may have made it.
        if let Some(header) = self.kept(field.id_to_keep.map(EntryId::Dynamic)) {
            return Ok(header.bind(py).clone().into_any());
        }
        let name = match &field.same_name {
            Some(header) => header.get_item(0)?,
            None => text(py, &octets[field.name..field.value], self.is_raw)?,
        };
        let value = text(py, &octets[field.value..field.end], self.is_raw)?;
        let header = self.classes.make(name, value, field.is_never_indexed)?;
        if let Some(id) = field.id_to_keep {
            let slot = (id % SLOTS) as usize;
            if slot >= self.dynamic_headers.len() {
                self.dynamic_headers.resize_with(slot + 1, || None);
            }
            let kept = (id, header.cast::<PyTuple>()?.clone().unbind());
            if let Some((_, older)) = self.dynamic_headers[slot].replace(kept) {
                older.drop_ref(py);
            }
        }
        Ok(header)
    }

    #[inline]
    fn kept(&self, entry: Option<EntryId>) -> Option<&Py<PyTuple>> {
        match entry? {
            EntryId::Static(index) => self.static_headers.get(usize::from(index) - 1),
            EntryId::Dynamic(id) => {
                let (kept_id, header) =
                    self.dynamic_headers.get((id % SLOTS) as usize)?.as_ref()?;
                (*kept_id == id).then_some(header)
            }
            _ => None,
        }
    }
}

fn make_static_headers(
    py: Python<'_>,
    classes: &HeaderClasses,
    is_raw: bool,
) -> PyResult<Vec<Py<PyTuple>>> {
    let every_index: Vec<u8> = (1..=STATIC_ENTRIES).map(|index| 0x80 | index).collect();
    let fields = hpack_kit::Decoder::new().decode_to_vec(&every_index);
    (fields.iter().flatten())
        .map(|field| {
            let (name, value) = (field.name(), field.value());
            let header = classes.make(text(py, name, is_raw)?, text(py, value, is_raw)?, false)?;
            Ok(header.cast_into::<PyTuple>()?.unbind())
        })
        .collect()
}
