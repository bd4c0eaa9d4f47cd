//! The operator's say in what is indexed.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use crate::{Field, Indexing};

/// Chooses the indexing of each field that comes as [`Indexing::Auto`]. Give one to
/// [`Encoder::with_policy`](crate::Encoder::with_policy). A closure will do.
///
/// Answering `Auto` leaves the field to the encoder's adaptive rule. A field that
/// [is sensitive](Field::is_sensitive) stays never-indexed unless the answer is
/// [`Indexing::Index`].
///
/// ```
/// use hpack_kit::{Encoder, Field, Indexing};
///
/// let mut encoder = Encoder::new().with_policy(|field: Field<'_>| {
///     if field.name().starts_with(b"x-secret-") { Indexing::NeverIndex } else { Indexing::Auto }
/// });
/// encoder.encode([("x-secret-key", "hunter2"), ("x-plain", "1")], &mut Vec::new());
/// assert_eq!(encoder.table().len(), 1);
/// ```
pub trait Policy {
    /// Called once for each such field, in order, whether or not a table holds it.
    fn indexing(&mut self, field: Field<'_>) -> Indexing;
}

impl<F: FnMut(Field<'_>) -> Indexing> Policy for F {
    #[inline]
    fn indexing(&mut self, field: Field<'_>) -> Indexing {
        self(field)
    }
}

/// A [`Policy`] of rules by name. Names match in any case, and others are left to the adaptive rule.
///
/// ```
/// use hpack_kit::{Encoder, Indexing, NameRules};
///
/// let rules = NameRules::new()
///     .with("x-api-key", Indexing::NeverIndex)
///     .with("x-request-id", Indexing::NameOnly);
/// let mut encoder = Encoder::new().with_policy(rules);
/// for id in ["1", "2", "3"] {
///     encoder.encode([("x-api-key", "hunter2"), ("x-request-id", id)], &mut Vec::new());
/// }
/// assert_eq!(encoder.table().len(), 1);
/// ```
#[derive(Clone, Default)]
pub struct NameRules {
    /// Sorted by the length of the name, which settles most comparisons.
    rules: Vec<(Box<[u8]>, Indexing)>,
}

impl NameRules {
    /// Makes an empty set of rules.
    pub const fn new() -> Self {
        Self { rules: Vec::new() }
    }

    /// Adds a rule, which overrides any earlier one for the same name.
    #[must_use]
    pub fn with(mut self, name: impl AsRef<[u8]>, indexing: Indexing) -> Self {
        let name = name.as_ref();
        self.rules.retain(|rule| !rule.0.eq_ignore_ascii_case(name));
        self.rules
            .insert(self.first_of_len(name.len()), (name.into(), indexing));
        self
    }

    #[inline]
    fn first_of_len(&self, len: usize) -> usize {
        self.rules.partition_point(|rule| rule.0.len() < len)
    }
}

impl Policy for NameRules {
    #[inline]
    fn indexing(&mut self, field: Field<'_>) -> Indexing {
        let name = field.name();
        let mut same_len = self.rules[self.first_of_len(name.len())..]
            .iter()
            .take_while(|rule| rule.0.len() == name.len());
        same_len
            .find(|rule| rule.0.eq_ignore_ascii_case(name))
            .map_or(Indexing::Auto, |rule| rule.1)
    }
}

impl fmt::Debug for NameRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rules = self
            .rules
            .iter()
            .map(|(name, indexing)| (alloc::string::String::from_utf8_lossy(name), indexing));
        f.debug_map().entries(rules).finish()
    }
}

/// Returns `field` with the policy's choice.
#[inline(always)]
pub fn apply<'a>(policy: &mut impl Policy, field: Field<'a>) -> Field<'a> {
    if field.indexing() != Indexing::Auto {
        return field;
    }
    match policy.indexing(field) {
        Indexing::DoNotIndex | Indexing::NameOnly if field.is_sensitive() => field,
        choice => field.with_indexing(choice),
    }
}
