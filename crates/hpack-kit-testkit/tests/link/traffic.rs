//! Model-made header lists that keep a small table busy.

use fastrand::Rng;
use hpack_kit::{Indexing, OwnedField};

/// Names with and without a static entry, secret by default or not, and too long for a prefix.
const NAMES: [&str; 12] = [
    ":authority",
    ":path",
    ":status",
    "accept",
    "authorization",
    "content-security-policy",
    "cookie",
    "date",
    "user-agent",
    "x",
    "x-request-id",
    "x-a-name-that-is-longer-than-any-of-the-length-prefixes",
];
const STATIC_VALUES: [&str; 4] = ["", "/", "200", "*/*"];
const CHOICES: [Indexing; 4] = [
    Indexing::Index,
    Indexing::DoNotIndex,
    Indexing::NameOnly,
    Indexing::NeverIndex,
];

/// The fields of one connection. A few come very often, and the set of them drifts.
pub(crate) struct Traffic {
    recurring: Vec<OwnedField>,
}

impl Traffic {
    pub(crate) fn new(rng: &mut Rng) -> Self {
        let recurring = (0..rng.usize(2..40)).map(|_| new_field(rng)).collect();
        Self { recurring }
    }

    pub(crate) fn list(&mut self, rng: &mut Rng) -> Vec<OwnedField> {
        (0..rng.usize(..10)).map(|_| self.field(rng)).collect()
    }

    pub(crate) fn field(&mut self, rng: &mut Rng) -> OwnedField {
        let bound = rng.usize(..self.recurring.len());
        let recurring = &mut self.recurring[rng.usize(..=bound)];
        let field = match rng.u8(..20) {
            0..3 => new_field(rng),
            3 => std::mem::replace(recurring, new_field(rng)),
            _ => recurring.clone(),
        };
        let choice = CHOICES.get(rng.usize(..4 * CHOICES.len()));
        field.with_indexing(choice.copied().unwrap_or_default())
    }
}

fn new_field(rng: &mut Rng) -> OwnedField {
    let name = NAMES[rng.usize(..NAMES.len())];
    let value: Vec<_> = match rng.u8(..20) {
        0..3 => STATIC_VALUES[rng.usize(..STATIC_VALUES.len())].into(),
        3 => (0..rng.usize(..30)).map(|_| rng.u8(..)).collect(),
        4 => text(rng.usize(100..400), rng),
        _ => text(rng.usize(1..40), rng),
    };
    OwnedField::new(name, value)
}

fn text(len: usize, rng: &mut Rng) -> Vec<u8> {
    (0..len).map(|_| rng.alphanumeric() as u8).collect()
}
