//! The header lists that a run is measured on.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use hpack_kit::OwnedField;
use hpack_kit_cli::input;

use crate::sides::BASELINE;

/// The blocks of one story.
pub type Blocks = Vec<Vec<u8>>;

/// One direction of one connection.
pub struct Story {
    /// Where it came from, for messages.
    pub origin: String,
    /// Its header lists, without indexing marks: each side applies its own defaults.
    pub lists: Vec<Vec<OwnedField>>,
    /// The same lists as nghttp2 encodes them.
    pub blocks: Blocks,
}

impl Story {
    /// Makes a story of `lists`.
    pub fn new(origin: String, lists: Vec<Vec<OwnedField>>) -> Result<Self> {
        let blocks = BASELINE.encode(&lists).with_context(|| origin.clone())?;
        Ok(Self {
            origin,
            lists,
            blocks,
        })
    }

    /// Every field of every list.
    pub fn fields(&self) -> impl Iterator<Item = &OwnedField> {
        self.lists.iter().flatten()
    }

    /// Whether this is the server's direction.
    pub fn holds_responses(&self) -> bool {
        self.fields().any(|field| field.name() == b":status")
    }

    /// The length of all names and values.
    pub fn plain_octets(&self) -> usize {
        self.fields()
            .map(|field| field.name().len() + field.value().len())
            .sum()
    }
}

/// The number of fields in all of `stories`.
pub fn field_count(stories: &[Story]) -> usize {
    stories.iter().flat_map(Story::fields).count()
}

/// Reads a file or a folder of anything that `hpack-kit encode` takes.
pub fn read(path: &Path) -> Result<Vec<Story>> {
    let mut stories = Vec::new();
    for file in input::files_under(path)? {
        for (position, story) in input::read_stories(&file)?.into_iter().enumerate() {
            let lists: Vec<_> = story
                .cases
                .iter()
                .filter_map(|case| case.headers.as_deref())
                .map(unmarked)
                .collect();
            if !lists.is_empty() {
                stories.push(Story::new(format!("{file:?}, story {position}"), lists)?);
            }
        }
    }
    ensure!(field_count(&stories) > 0, "{path:?} holds no header fields");
    Ok(stories)
}

fn unmarked(fields: &[OwnedField]) -> Vec<OwnedField> {
    fields
        .iter()
        .map(|field| OwnedField::new(field.name(), field.value()))
        .collect()
}
