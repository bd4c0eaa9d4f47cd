//! Decoded fields to a message, by way of what was parsed for earlier messages.
//!
//! ```text
//! for each field:
//!     if it and all regular fields before it are cached entries: defer it, noting only its id
//!     otherwise, add the deferred fields to the map, and then:
//!         for a cached entry: share its name and value
//!         for a usual static entry, such as `:method: GET`: set a constant
//!         for anything else: take the name from its entry, or parse it; check and copy the value;
//!             and cache both if the field is a dynamic entry
//! at the end of the block, if all regular fields were deferred:
//!     clone the map that the same ids made before, or else add them
//! ```

use alloc::vec::Vec;

use bytes::Bytes;
use http::{HeaderMap, HeaderName};

use super::builder::{MessageBuilder, share};
use super::cache::{EntryCache, Parsed};
use super::parse::{self, Name};
use super::pseudo::PseudoHeader;
use super::repeat::Repeat;
use super::rules::{self, Suspects};
use super::storage::Chunks;
use crate::{EntryId, Field};

/// The most names that a map is given room for in advance, whatever earlier messages had.
const MOST_NAMES_RESERVED: usize = 96;
/// The room in a connection's first map. Most messages fit, and so need no second allocation.
const FIRST_NAMES_RESERVED: usize = 12;
/// The most fields that are deferred, which bounds the size of a [`Repeat`].
const MOST_DEFERRED: usize = 24;

/// Trailers alternate with headers and are unlike them, so each has a history of its own.
#[derive(Clone, Copy)]
pub(super) enum Section {
    Headers,
    Trailers,
}

/// The message under way, and what a connection keeps from one message to the next.
#[derive(Clone)]
pub(super) struct Collector {
    pub(super) message: MessageBuilder,
    pub(super) section: Section,
    /// The suspects among all fields that this connection has parsed. They are never forgotten, so
    /// a cached field needs no mark of its own.
    pub(super) suspects: Suspects,
    // A field that needs either of these two leniencies is not cached, so they can change at any time.
    pub(super) trims_values: bool,
    pub(super) allows_raw_authority: bool,
    joins_cookies: bool,
    /// The ids of cached regular fields that are yet to be added. While there are any, the message
    /// has no other regular field. It is empty between fragments, which is when the cache evicts.
    deferred: Vec<u64>,
    cache: EntryCache,
    values: Values,
    /// The number of names to make room for, by section.
    expected_names: [usize; 2],
    repeats: [Repeat; 2],
}

#[derive(Clone, Default)]
struct Values {
    /// The values of new entries, in the table's order. They are kept apart from other values so
    /// that the chunks which the cache holds are bounded by the table.
    entries: Chunks,
    others: Chunks,
}

impl Collector {
    /// Makes a collector for a table whose oldest entry is `first_id`.
    pub(super) fn new(first_id: u64) -> Self {
        Self {
            message: MessageBuilder::new(),
            section: Section::Headers,
            suspects: Suspects::default(),
            trims_values: false,
            allows_raw_authority: false,
            joins_cookies: true,
            deferred: Vec::new(),
            cache: EntryCache::new(first_id),
            values: Values::default(),
            expected_names: [FIRST_NAMES_RESERVED, 0],
            repeats: Default::default(),
        }
    }

    pub(super) fn set_join_cookies(&mut self, joins: bool) {
        self.joins_cookies = joins;
        // These maps were made under the old setting.
        self.repeats = Default::default();
    }

    /// Only the shortest cases are inlined into the decoder's loop.
    #[inline(always)]
    pub(super) fn push(&mut self, field: Field<'_>) {
        if self.message.has_failed() {
            return;
        }
        match field.entry() {
            Some(EntryId::Dynamic(id)) => match self.cache.get(id) {
                Some(Parsed::Regular(..)) if self.can_defer() => self.deferred.push(id),
                Some(_) => self.push_cached(id),
                None => self.parse_and_push(field),
            },
            Some(EntryId::Static(index))
                if self.deferred.is_empty() && self.message.push_usual_static_entry(index) => {}
            _ => self.parse_and_push(field),
        }
    }

    /// Call this after each fragment, with the id of the table's oldest entry.
    #[inline]
    pub(super) fn end_fragment(&mut self, first_id: u64) {
        self.add_deferred();
        if self.cache.evict_before(first_id) {
            for repeat in &mut self.repeats {
                repeat.evict_before(first_id);
            }
        }
    }

    /// Completes the message's map. Call this after a block's last fragment, before
    /// [`Self::end_fragment`].
    #[inline]
    pub(super) fn end_block(&mut self) {
        let section = self.section as usize;
        if self.deferred.is_empty() {
            self.join_cookies();
        } else if let Some(map) = self.repeats[section].map_of(&self.deferred) {
            self.message.set_headers(map.clone());
        } else {
            self.append_deferred();
            self.join_cookies();
            self.repeats[section].record(&self.deferred, self.message.headers());
        }
        self.deferred.clear();
        // Too much room costs little and growing a map costs much, so the size falls only slowly.
        let expected = &mut self.expected_names[section];
        let names = self.message.headers().keys_len().min(MOST_NAMES_RESERVED);
        *expected = names.max(*expected - expected.div_ceil(8));
    }

    #[inline(always)]
    fn join_cookies(&mut self) {
        if self.joins_cookies {
            self.message.join_cookies();
        }
    }

    #[inline(always)]
    fn can_defer(&self) -> bool {
        self.message.headers().is_empty() && self.deferred.len() < MOST_DEFERRED
    }

    #[inline(always)]
    fn add_deferred(&mut self) {
        if !self.deferred.is_empty() {
            self.append_deferred();
            self.deferred.clear();
        }
    }

    fn append_deferred(&mut self) {
        self.make_map();
        for parsed in self.deferred.iter().filter_map(|&id| self.cache.get(id)) {
            self.message.push_parsed(parsed);
        }
    }

    fn make_map(&mut self) {
        let names = self.expected_names[self.section as usize];
        self.message
            .set_headers(HeaderMap::try_with_capacity(names).unwrap_or_default());
    }

    #[inline(never)]
    fn push_cached(&mut self, id: u64) {
        self.add_deferred();
        if let Some(parsed) = self.cache.get(id) {
            self.message.push_parsed(parsed);
        }
    }

    #[inline(never)]
    fn parse_and_push(&mut self, field: Field<'_>) {
        if self.trims_values && rules::has_blank_end(field.value()) {
            return self.trim_and_push(&field);
        }
        let field = &field;
        self.add_deferred();
        let known_name = match field.name_entry() {
            Some(EntryId::Static(index)) => Name::of_static_entry(index),
            Some(EntryId::Dynamic(id)) => match self.cache.get(id) {
                Some(Parsed::Regular(name, _)) => return self.push_regular(&name.clone(), field),
                _ => None,
            },
            None => None,
        };
        match known_name {
            Some(name) => self.push_named(name, field),
            None => match Name::parse(field.name()) {
                Ok(name) => self.push_named(&name, field),
                Err(error) => self.message.fail(error),
            },
        }
    }

    #[cold]
    fn trim_and_push(&mut self, field: &Field<'_>) {
        self.parse_and_push(parse::trimmed(field));
    }

    #[inline(always)]
    fn push_named(&mut self, name: &Name, field: &Field<'_>) {
        match name {
            Name::Regular(name) => self.push_regular(name, field),
            Name::Pseudo(kind) => self.push_pseudo(*kind, field),
        }
    }

    fn push_regular(&mut self, name: &HeaderName, field: &Field<'_>) {
        if self.message.headers().is_empty() {
            self.make_map();
        }
        let value = match parse::value(field, &mut self.suspects, |_| self.values.copy(field)) {
            Ok(value) => value,
            Err(error) => return self.message.fail(error),
        };
        if let Some(EntryId::Dynamic(id)) = field.entry() {
            let parsed = Parsed::Regular(name.clone(), share(&value));
            self.cache.insert(id, parsed);
        }
        self.message.append(name, value);
    }

    fn push_pseudo(&mut self, kind: PseudoHeader, field: &Field<'_>) {
        if self.allows_raw_authority
            && kind == PseudoHeader::Authority
            && parse::authority(field.value(), &mut false, Bytes::copy_from_slice).is_none()
        {
            return self.message.push_raw_authority(field);
        }
        let copy = |_: &[u8]| self.values.copy(field);
        self.message.push_pseudo(kind, field, copy);
        if let Some(EntryId::Dynamic(id)) = field.entry()
            && let Some(parsed) = self.message.parsed(kind)
        {
            self.cache.insert(id, parsed);
        }
    }
}

impl Values {
    #[inline(always)]
    fn copy(&mut self, field: &Field<'_>) -> Bytes {
        let chunks = match field.entry() {
            // This entry was added unparsed, so it would be out of the table's order.
            id @ Some(EntryId::Dynamic(_)) if id == field.name_entry() => None,
            Some(EntryId::Dynamic(_)) => Some(&mut self.entries),
            // A secret must not outlive its message because a neighbour does.
            _ if field.is_never_indexed() => None,
            _ => Some(&mut self.others),
        };
        match chunks {
            Some(chunks) => chunks.copy(field.value()),
            None => Bytes::copy_from_slice(field.value()),
        }
    }
}
