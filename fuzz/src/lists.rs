//! Reads any octets as a recipe for header lists, with many of the repeats and shared prefixes that
//! encoders look for.

use hpack_kit::{Indexing, OwnedField};

use crate::script::{take, take_octet};

/// The size at which a connection's lists stop, to keep each run quick and within default limits.
/// It is enough to fill a table of 64 KiB twice.
const BUDGET: usize = 128 * 1024;

/// The fields of a connection so far.
#[derive(Default)]
pub(crate) struct Lists {
    earlier: Vec<OwnedField>,
    spent: usize,
}

impl Lists {
    /// Each field is an octet for its kind and indexing, and then what that kind needs.
    pub(crate) fn next(&mut self, mut recipe: &[u8]) -> &[OwnedField] {
        let start = self.earlier.len();
        while !recipe.is_empty() && self.spent <= BUDGET {
            let kind = take_octet(&mut recipe);
            let field = self.field(kind, &mut recipe);
            self.spent += field.size();
            if self.spent > BUDGET {
                break;
            }
            self.earlier.push(field.with_indexing(indexing(kind)));
        }
        &self.earlier[start..]
    }

    fn field(&self, kind: u8, recipe: &mut &[u8]) -> OwnedField {
        if kind & 7 == 0 || self.earlier.is_empty() {
            return OwnedField::new(string(recipe), string(recipe));
        }
        let age = usize::from(take_octet(recipe)) % self.earlier.len();
        let old = &self.earlier[self.earlier.len() - 1 - age];
        let value = match kind & 7 {
            1 => string(recipe).to_vec(),
            2 => [
                take(&mut old.value(), take_octet(recipe).into()),
                string(recipe),
            ]
            .concat(),
            3 => string(recipe).repeat(take_octet(recipe).into()),
            4 => self.earlier.len().to_string().into_bytes(),
            5 => return OwnedField::new(old.value(), old.name()),
            _ => old.value().to_vec(),
        };
        OwnedField::new(old.name(), value)
    }
}

fn string<'a>(recipe: &mut &'a [u8]) -> &'a [u8] {
    let len = take_octet(recipe);
    take(recipe, len.into())
}

fn indexing(kind: u8) -> Indexing {
    match kind >> 5 {
        4 => Indexing::Index,
        5 => Indexing::DoNotIndex,
        6 => Indexing::NameOnly,
        7 => Indexing::NeverIndex,
        _ => Indexing::Auto,
    }
}

/// The recipe for `fields`, with each string cut at 255 octets.
pub fn recipe(fields: &[OwnedField]) -> Vec<u8> {
    let counted = |mut text| {
        let text = take(&mut text, u8::MAX.into());
        [&[text.len() as u8], text].concat()
    };
    let parts = fields
        .iter()
        .flat_map(|field| [vec![0], counted(field.name()), counted(field.value())]);
    parts.flatten().collect()
}

/// The recipe for a few fields that differ with `seed`: a new one, a value of `repeats` times ten
/// octets, that value as a name, a counter, and two earlier fields again.
pub fn varied_recipe(seed: u8, repeats: u8) -> Vec<u8> {
    const INDEX: u8 = 4 << 5;
    let (any_indexing, letter) = (seed << 5, b'a' + seed % 26);
    let parts: [&[u8]; 6] = [
        &[any_indexing, 2, b'x', letter, 1, letter],
        &[INDEX | 3, 0, 10, letter],
        b"Long/val=",
        &[repeats, INDEX | 5, 0],
        &[any_indexing | 4, 1],
        &[any_indexing | 6, 3, 6, seed],
    ];
    parts.concat()
}

pub(crate) fn size(fields: &[OwnedField]) -> u64 {
    fields.iter().map(|field| field.size() as u64).sum()
}
