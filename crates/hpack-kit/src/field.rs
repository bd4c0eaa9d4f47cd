//! Header fields, borrowed and owned.

use alloc::boxed::Box;
use core::fmt;
use core::hash::{Hash, Hasher};

use crate::crumbs::{self, SHORTEST_INDEXED_COOKIE};
use crate::table::FIRST_DYNAMIC_INDEX;

/// What a field costs in a table or a header list beyond its name and value (RFC 7541 §4.1).
pub const FIELD_OVERHEAD: usize = 32;

// The names that are secret by default.
const AUTHORIZATION: &[u8] = b"authorization";
const PROXY_AUTHORIZATION: &[u8] = b"proxy-authorization";
const COOKIE: &[u8] = b"cookie";

/// Whether a field may enter the dynamic table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Indexing {
    /// The encoder's [policy](crate::Policy) decides. By default it never indexes `authorization`,
    /// `proxy-authorization` or a cookie under 20 octets.
    #[default]
    Auto,
    /// Add the field to the table, unless a table holds it already.
    Index,
    /// Leave the table as it is. A field that a table holds already is still sent as its index.
    DoNotIndex,
    /// Add the field only if no table has its name. A name whose values keep changing is then
    /// stored once, with its first value, and later values are not.
    NameOnly,
    /// Always send the value itself, and tell every later hop to do the same (RFC 7541 §7.1.3).
    NeverIndex,
}

/// Identifies a table entry for the life of one [`Decoder`](crate::Decoder). Unlike an index on the
/// wire, it does not shift as entries are added, and is never given to another entry.
///
/// Use it to dispatch on static entries without comparing names, or to keep a parsed value with a
/// dynamic entry until [`Decoder::dynamic_ids`](crate::Decoder::dynamic_ids) shows it evicted.
///
/// ```
/// use hpack_kit::{Decoder, EntryId};
///
/// // `:method: GET` by index, `:path: /a` as a new entry, and that entry by index.
/// let mut ids = Vec::new();
/// Decoder::new().decode(b"\x82\x44\x02/a\xbe", |field| ids.extend(field.entry()))?;
/// assert_eq!(ids, [EntryId::Static(2), EntryId::Dynamic(0), EntryId::Dynamic(0)]);
/// # Ok::<(), hpack_kit::DecodeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EntryId {
    /// The static entry with this index, from 1 to 61 (RFC 7541, Appendix A). In a trace of QPACK
    /// it is from 0 to 98 (RFC 9204, Appendix A).
    Static(u8),
    /// The dynamic entry that was added after this many others.
    Dynamic(u64),
}

/// How a decoded field relates to the tables.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    /// No entry holds the field, or it did not come from a decoder.
    Literal,
    /// The field was sent as an index.
    Indexed,
    /// The field was sent as a literal, and becomes the newest entry.
    Added,
}

/// A header field that borrows its name and value.
///
/// A decoded field is [`Indexing::NeverIndex`] if it arrived so and [`Indexing::Auto`] otherwise,
/// so a proxy can hand it to an encoder as it is. `Debug` hides a never-indexed value.
///
/// ```
/// use hpack_kit::{Field, Indexing};
///
/// let key = Field::new("x-api-key", "hunter2").with_indexing(Indexing::NeverIndex);
/// assert_eq!(key.value(), b"hunter2");
/// assert_eq!(format!("{key:?}"), r#""x-api-key": <never indexed>"#);
/// ```
#[derive(Clone, Copy)]
pub struct Field<'a> {
    name: &'a [u8],
    value: &'a [u8],
    indexing: Indexing,
    // Ids are worked out from the next three on demand, so a caller that wants none pays nothing.
    // They are not a struct of their own, so that they share a word with `indexing`.
    origin: Origin,
    /// The wire index of the field or of its name, or 0 if there was none.
    index: u32,
    /// The id that the dynamic table was to give next when the field was read.
    next_id: u64,
}

impl<'a> Field<'a> {
    /// Makes a field whose indexing is left to the encoder.
    #[inline]
    pub fn new(
        name: &'a (impl AsRef<[u8]> + ?Sized),
        value: &'a (impl AsRef<[u8]> + ?Sized),
    ) -> Self {
        Self::from_octets(name.as_ref(), value.as_ref())
    }

    #[inline]
    pub(crate) const fn from_octets(name: &'a [u8], value: &'a [u8]) -> Self {
        Self {
            name,
            value,
            indexing: Indexing::Auto,
            origin: Origin::Literal,
            index: 0,
            next_id: 0,
        }
    }

    /// Records where a decoder found the field. `index` must be 0 or valid in its tables.
    #[inline(always)]
    pub(crate) const fn with_origin(self, origin: Origin, index: u32, next_id: u64) -> Self {
        Self {
            origin,
            index,
            next_id,
            ..self
        }
    }

    /// Returns the same field with another indexing choice.
    #[inline]
    #[must_use]
    pub const fn with_indexing(self, indexing: Indexing) -> Self {
        Self { indexing, ..self }
    }

    /// The name, as it is on the wire: neither checked nor lowercased.
    #[inline]
    pub const fn name(&self) -> &'a [u8] {
        self.name
    }

    /// The value, which need not be UTF-8.
    #[inline]
    pub const fn value(&self) -> &'a [u8] {
        self.value
    }

    /// The indexing choice that an encoder will follow.
    #[inline]
    pub const fn indexing(&self) -> Indexing {
        self.indexing
    }

    /// Whether the field carries the never-indexed mark.
    #[inline]
    pub const fn is_never_indexed(&self) -> bool {
        matches!(self.indexing, Indexing::NeverIndex)
    }

    /// The entry that holds this name and value: the one that the field was read from, or the one
    /// that it adds. It is `None` for a literal that adds no entry, and so for any never-indexed one.
    ///
    /// Only the fields that [`Decoder::decode`](crate::Decoder::decode), `decode_fragment` and
    /// their `try_` forms deliver have ids; those of a QPACK decoder have none. `Eq`, `Hash`,
    /// encoders and [`OwnedField`] ignore them.
    ///
    /// ```
    /// use hpack_kit::{Decoder, EntryId};
    ///
    /// // `:path: /a` with indexing, and `:path: /b` without.
    /// let mut ids = Vec::new();
    /// Decoder::new().decode(b"\x44\x02/a\x04\x02/b", |field| ids.push(field.entry()))?;
    /// assert_eq!(ids, [Some(EntryId::Dynamic(0)), None]);
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    #[inline]
    pub const fn entry(&self) -> Option<EntryId> {
        match self.origin {
            Origin::Literal => None,
            Origin::Indexed => self.name_entry(),
            Origin::Added => Some(EntryId::Dynamic(self.next_id)),
        }
    }

    /// The entry that the name was read from, or `None` if the name was spelled out. It equals
    /// [`entry`](Self::entry) if the whole field was read from there.
    ///
    /// Several entries can have one name, and a sender may spell out a name that a table holds.
    ///
    /// ```
    /// use hpack_kit::{Decoder, EntryId};
    ///
    /// // `:path: /a` with its name by index, and `b: 1` with its name spelled out.
    /// let mut ids = Vec::new();
    /// Decoder::new().decode(b"\x44\x02/a\x40\x01b\x011", |field| ids.push(field.name_entry()))?;
    /// assert_eq!(ids, [Some(EntryId::Static(4)), None]);
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    #[inline]
    pub const fn name_entry(&self) -> Option<EntryId> {
        match (self.index as usize).checked_sub(FIRST_DYNAMIC_INDEX) {
            Some(position) => Some(EntryId::Dynamic(self.next_id - 1 - position as u64)),
            None if self.index == 0 => None,
            None => Some(EntryId::Static(self.index as u8)),
        }
    }

    /// What the field counts for in a table or a header list: name, value and 32 octets.
    #[inline]
    pub const fn size(&self) -> usize {
        self.name.len() + self.value.len() + FIELD_OVERHEAD
    }

    /// Whether an encoder keeps the value out of its table: the field is never-indexed, or is left
    /// to the encoder and is a credential or a cookie under 20 octets.
    #[inline]
    pub fn is_sensitive(&self) -> bool {
        self.is_never_indexed() || (self.indexing == Indexing::Auto && self.is_secret_by_default())
    }

    /// The fields that [`Encoder::set_split_cookies`](crate::Encoder::set_split_cookies) sends for
    /// this one. Their values, joined with `"; "`, are this one's value (RFC 9113 §8.2.3).
    ///
    /// A `cookie` is cut at `"; "` where that leaves at least 20 octets on both sides, so that each
    /// crumb can be indexed. Which of those places are used may change between releases. A
    /// never-indexed cookie, and any other field, stays whole.
    ///
    /// ```
    /// let cookie = hpack_kit::Field::new("cookie", "a=1; id=0123456789abcdef; seen=2020-01-01T00:00");
    /// let crumbs: Vec<_> = cookie.crumbs().map(|crumb| crumb.value()).collect();
    /// assert_eq!(crumbs, [&b"a=1; id=0123456789abcdef"[..], b"seen=2020-01-01T00:00"]);
    /// ```
    #[inline]
    pub fn crumbs(self) -> impl Iterator<Item = Field<'a>> + Clone {
        let may_split = self.name == COOKIE && !self.is_never_indexed();
        let mut unsent = Some(self.value);
        core::iter::from_fn(move || {
            let mut value = unsent.take()?;
            if may_split && let Some((crumb, rest)) = crumbs::split_first(value) {
                (value, unsent) = (crumb, Some(rest));
            }
            Some(Self::from_octets(self.name, value).with_indexing(self.indexing))
        })
    }

    /// Whether the field is a credential, or a cookie short enough to be guessed (§7.1.3).
    #[inline]
    pub(crate) fn is_secret_by_default(&self) -> bool {
        let named = |name: &[u8]| self.name.eq_ignore_ascii_case(name);
        named(AUTHORIZATION)
            || named(PROXY_AUTHORIZATION)
            || (named(COOKIE) && self.value.len() < SHORTEST_INDEXED_COOKIE)
    }

    /// Rules most names out of [`Self::is_secret_by_default`] without reading them.
    #[inline(always)]
    pub(crate) fn has_secret_name_len(&self) -> bool {
        let len = self.name.len();
        len == AUTHORIZATION.len() || len == PROXY_AUTHORIZATION.len() || len == COOKIE.len()
    }
}

impl PartialEq for Field<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.value, self.indexing) == (other.name, other.value, other.indexing)
    }
}

impl Eq for Field<'_> {}

impl Hash for Field<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.name, self.value, self.indexing).hash(state);
    }
}

impl fmt::Debug for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\": ", self.name.escape_ascii())?;
        match self.indexing {
            Indexing::NeverIndex => f.write_str("<never indexed>"),
            Indexing::Auto if self.is_secret_by_default() => f.write_str("<hidden>"),
            Indexing::Auto => write!(f, "\"{}\"", self.value.escape_ascii()),
            choice => write!(f, "\"{}\" ({choice:?})", self.value.escape_ascii()),
        }
    }
}

/// A header field that owns its name and value, in one allocation.
///
/// ```
/// use hpack_kit::{Field, OwnedField};
///
/// let kept = OwnedField::from(Field::new("accept", "*/*"));
/// assert_eq!((kept.name(), kept.value()), (&b"accept"[..], &b"*/*"[..]));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct OwnedField {
    octets: Box<[u8]>,
    name_len: usize,
    indexing: Indexing,
}

impl OwnedField {
    /// Copies a name and value into a field whose indexing is left to the encoder.
    pub fn new(name: impl AsRef<[u8]>, value: impl AsRef<[u8]>) -> Self {
        Field::new(&name, &value).into()
    }

    /// Returns the same field with another indexing choice.
    #[must_use]
    pub fn with_indexing(self, indexing: Indexing) -> Self {
        Self { indexing, ..self }
    }

    /// See [`Field::name`].
    #[inline]
    pub fn name(&self) -> &[u8] {
        self.as_field().name()
    }

    /// See [`Field::value`].
    #[inline]
    pub fn value(&self) -> &[u8] {
        self.as_field().value()
    }

    /// See [`Field::indexing`].
    #[inline]
    pub fn indexing(&self) -> Indexing {
        self.indexing
    }

    /// See [`Field::is_never_indexed`].
    #[inline]
    pub fn is_never_indexed(&self) -> bool {
        self.as_field().is_never_indexed()
    }

    /// See [`Field::size`].
    #[inline]
    pub fn size(&self) -> usize {
        self.as_field().size()
    }
}

impl From<Field<'_>> for OwnedField {
    fn from(field: Field<'_>) -> Self {
        Self {
            octets: [field.name, field.value].concat().into(),
            name_len: field.name.len(),
            indexing: field.indexing,
        }
    }
}

impl fmt::Debug for OwnedField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_field().fmt(f)
    }
}

/// Anything that an encoder takes: a field, a pair of strings or octets, or a reference to one.
///
/// Implement it for your own header type to encode that without copying.
pub trait AsField {
    /// Borrows the name and value.
    fn as_field(&self) -> Field<'_>;
}

impl AsField for Field<'_> {
    #[inline]
    fn as_field(&self) -> Field<'_> {
        *self
    }
}

impl AsField for OwnedField {
    #[inline]
    fn as_field(&self) -> Field<'_> {
        let (name, value) = self.octets.split_at(self.name_len);
        Field::from_octets(name, value).with_indexing(self.indexing)
    }
}

impl<N: AsRef<[u8]>, V: AsRef<[u8]>> AsField for (N, V) {
    #[inline]
    fn as_field(&self) -> Field<'_> {
        Field::new(&self.0, &self.1)
    }
}

impl<T: AsField + ?Sized> AsField for &T {
    #[inline]
    fn as_field(&self) -> Field<'_> {
        (**self).as_field()
    }
}
