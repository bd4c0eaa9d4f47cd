//! A read-only view of a dynamic table.

use core::fmt;
use core::panic::RefUnwindSafe;

use crate::Field;

/// What a view needs of a table: a decoder's or an encoder's.
pub(crate) trait Entries: Sync + RefUnwindSafe {
    /// The entry at `position`, where 0 is the newest.
    fn entry(&self, position: usize) -> Option<Field<'_>>;
}

/// The dynamic table of an encoder or decoder, read-only. Position 0 is the newest entry, which
/// has index 62 on the wire in HPACK, and the highest absolute index in QPACK.
///
/// ```
/// let mut encoder = hpack_kit::Encoder::new();
/// encoder.encode([("a", "1"), ("b", "2")], &mut Vec::new());
///
/// let table = encoder.table();
/// assert_eq!((table.len(), table.size(), table.max_size()), (2, 68, 4096));
/// assert_eq!(table.get(0).unwrap().name(), b"b");
/// ```
#[derive(Clone, Copy)]
pub struct TableView<'a> {
    table: &'a dyn Entries,
    len: usize,
    size: u32,
    max_size: u32,
}

impl<'a> TableView<'a> {
    pub(crate) fn new(table: &'a dyn Entries, len: usize, size: u32, max_size: u32) -> Self {
        Self {
            table,
            len,
            size,
            max_size,
        }
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The sum of the entries' [sizes](Field::size).
    pub fn size(&self) -> u32 {
        self.size
    }

    /// The size above which entries are evicted, as the last size update set it. QPACK calls it
    /// the capacity.
    pub fn max_size(&self) -> u32 {
        self.max_size
    }

    /// The entry at `position`.
    pub fn get(&self, position: usize) -> Option<Field<'a>> {
        (position < self.len)
            .then(|| self.table.entry(position))
            .flatten()
    }

    /// The entries, newest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Field<'a>> + Clone + use<'a> {
        let table = self.table;
        (0..self.len).filter_map(|position| table.entry(position))
    }
}

impl fmt::Debug for TableView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
