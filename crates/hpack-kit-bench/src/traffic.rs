//! The header lists that a run is measured on.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use hpack_kit::OwnedField;
use hpack_kit_stories::{input, story};
use hpack_kit_testkit::nghttp2::{Deflater, List};
use hpack_kit_testkit::unmarked;

/// The traffic for a run that is given none: a model-made page load.
const SAMPLE: &[u8] = include_bytes!("../../../samples/page-load.txt");
const SAMPLE_PATH: &str = "samples/page-load.txt";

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
        let (mut deflater, mut blocks) = (Deflater::new(), vec![Vec::new(); lists.len()]);
        for (number, (list, block)) in lists.iter().zip(&mut blocks).enumerate() {
            let encoded = deflater.encode(&List::new(list), block);
            encoded.with_context(|| format!("{origin}: block {number}"))?;
        }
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

/// The length of all blocks of all stories.
pub fn octets<'a>(stories: impl IntoIterator<Item = &'a Blocks>) -> usize {
    stories.into_iter().flatten().map(Vec::len).sum()
}

/// The stories of one file or folder. There is at least one field among them.
pub struct Set {
    /// The file or folder.
    pub path: PathBuf,
    /// Its stories, without any that is empty.
    pub stories: Vec<Story>,
}

impl Set {
    fn new(path: &Path, files: Vec<(PathBuf, Vec<story::Story>)>) -> Result<Self> {
        let mut stories = Vec::new();
        for (file, read) in files {
            for (position, story) in read.iter().enumerate() {
                let lists = story.cases.iter().filter_map(|case| case.headers.as_ref());
                let lists = Vec::from_iter(lists.map(|list| list.iter().map(unmarked).collect()));
                if !lists.is_empty() {
                    stories.push(Story::new(format!("{file:?}, story {position}"), lists)?);
                }
            }
        }
        ensure!(field_count(&stories) > 0, "{path:?} holds no header fields");
        let path = path.to_owned();
        Ok(Self { path, stories })
    }

    fn read(path: &Path) -> Result<Self> {
        let mut files = Vec::new();
        for file in input::files_under(path)? {
            let stories = input::read_stories(&file)?;
            files.push((file, stories));
        }
        Self::new(path, files)
    }

    fn sample() -> Result<Self> {
        let stories = input::collect_stories(&mut { SAMPLE }, input::Expect::Headers)?;
        Self::new(SAMPLE_PATH.as_ref(), vec![(SAMPLE_PATH.into(), stories)])
    }
}

/// Reads files or folders of anything that `hpack-kit encode` takes. With no path, this gives the
/// project's own sample, so the result is never empty.
pub fn read(paths: &[PathBuf]) -> Result<Vec<Set>> {
    if paths.is_empty() {
        return Ok(vec![Set::sample()?]);
    }
    paths.iter().map(|path| Set::read(path)).collect()
}
