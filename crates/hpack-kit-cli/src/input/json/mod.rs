//! Reads a stream of JSON documents, each a story or a HAR.

mod har;
mod meter;
mod parts;
mod story;

use std::fmt;
use std::io::BufReader;

use serde::de::{self, Deserializer, MapAccess};

use super::{Event, Kind, Lines, Sink};
use crate::Error;
use crate::story::{Case, Settings, Story};
use har::Archive;
use meter::Metered;

/// Reads documents of the kind `only`, or of either kind.
pub(super) fn read(lines: Lines<'_>, only: Option<Kind>, sink: Sink<'_>) -> Result<(), Error> {
    let limits = lines.limits;
    let stream = BufReader::new(Metered::new(BufReader::new(lines.into_stream()), limits));
    let mut parser = serde_json::Deserializer::from_reader(stream);
    loop {
        meter::release_to(0);
        let mut document = Document {
            only,
            ..Document::default()
        };
        let parsed = parser.deserialize_map(&mut document);
        document.deliver(sink)?;
        parsed.map_err(describe)?;
        match parser.end() {
            // "Trailing characters", which are left unread: the next document.
            Err(error) if error.is_syntax() => {}
            end => return end.map_err(describe),
        }
    }
}

fn describe(error: serde_json::Error) -> Error {
    if error.is_syntax() || error.is_eof() {
        return Error::input(format!("malformed JSON: {error}"));
    }
    // serde quotes a misplaced string whole, however long it is.
    const KEPT: usize = 120;
    let mut message: Vec<char> = error.to_string().chars().collect();
    if message.len() > 2 * KEPT {
        message.splice(KEPT..message.len() - KEPT, "...".chars());
    }
    Error::Input(message.into_iter().collect())
}

/// What has been read of one document; it outlives an error in the rest.
/// Cases wait here because the keys that govern them may come after them.
#[derive(Default)]
struct Document {
    only: Option<Kind>,
    settings: Settings,
    cases: Option<Vec<Case>>,
    archive: Option<Archive>,
}

impl Document {
    fn accepts(&self, kind: Kind) -> bool {
        self.only.is_none_or(|only| only == kind)
    }

    fn deliver(self, sink: Sink<'_>) -> Result<(), Error> {
        let settings = self.settings;
        let (mut stories, notes) = self.archive.map(Archive::finish).unwrap_or_default();
        stories.extend(self.cases.map(|cases| Story { settings, cases }));
        for story in stories {
            sink(Event::Story(story.settings))?;
            for case in story.cases {
                sink(Event::Case(case))?;
            }
        }
        notes.into_iter().map(Event::Note).try_for_each(sink)
    }

    fn expectation(&self) -> &'static str {
        match self.only {
            Some(Kind::Har) => "a HAR (an object with `log`)",
            Some(_) => "a story (an object with `cases`)",
            None => "a story (an object with `cases`) or a HAR (an object with `log`)",
        }
    }
}

impl<'de> de::Visitor<'de> for &mut Document {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.expectation())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = parts::next_key(&mut map)? {
            match key.as_slice() {
                b"cases" if self.accepts(Kind::Story) => {
                    story::read_cases(&mut map, self.cases.get_or_insert_default())?;
                }
                b"log" if self.accepts(Kind::Har) => {
                    map.next_value_seed(self.archive.get_or_insert_default())?;
                }
                b"description" => self.settings.description = story::read_description(&mut map)?,
                b"format" => self.settings.format = map.next_value()?,
                b"context" => self.settings.context = map.next_value()?,
                b"length_prefix" => self.settings.length_prefix = map.next_value()?,
                b"deflate" => self.settings.deflate = map.next_value()?,
                _ => parts::skip_value(&mut map)?,
            }
        }
        if self.cases.is_none() && self.archive.is_none() {
            let expectation = self.expectation();
            return Err(de::Error::custom(format!("expected {expectation}")));
        }
        Ok(())
    }
}
