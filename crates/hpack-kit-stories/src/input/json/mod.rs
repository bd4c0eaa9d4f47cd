//! Reads a stream of JSON documents, each a story or a HAR.

mod har;
mod meter;
mod parts;
mod story;

use serde::de::{Deserializer, MapAccess};

use super::event::{Event, Sink, deliver};
use super::lines::Lines;
use crate::Error;
use crate::story::{Case, Settings, Story};
use har::Archive;
use meter::Meter;
use parts::{Keys, Object};

/// The kinds of document that an input may hold.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Accept {
    Story,
    Har,
    #[default]
    Either,
}

pub(super) fn read(lines: Lines<'_>, accept: Accept, sink: Sink<'_>) -> Result<(), Error> {
    let meter = Meter::new(lines.limits);
    let mut parser = serde_json::Deserializer::from_reader(meter.stream(lines.into_stream()));
    loop {
        meter.held.set(0);
        let mut document = Document {
            accept,
            ..Document::default()
        };
        let parsed = parser.deserialize_map(Keys(&mut document, &meter));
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
    accept: Accept,
    settings: Settings,
    cases: Option<Vec<Case>>,
    archive: Option<Archive>,
}

impl Document {
    fn deliver(self, sink: Sink<'_>) -> Result<(), Error> {
        let settings = self.settings;
        let (mut stories, notes) = self.archive.map(Archive::finish).unwrap_or_default();
        stories.extend(self.cases.map(|cases| Story { settings, cases }));
        for story in stories {
            deliver(story, sink)?;
        }
        notes.into_iter().map(Event::Note).try_for_each(sink)
    }
}

impl Object for Document {
    fn description(&self) -> &'static str {
        match self.accept {
            Accept::Har => "a HAR (an object with `log`)",
            Accept::Story => "a story (an object with `cases`)",
            Accept::Either => "a story (an object with `cases`) or a HAR (an object with `log`)",
        }
    }

    fn read_value<'de, A: MapAccess<'de>>(
        &mut self,
        key: &[u8],
        map: &mut A,
        meter: &Meter,
    ) -> Result<(), A::Error> {
        match key {
            b"cases" if self.accept != Accept::Har => {
                story::read_cases(map, meter, self.cases.get_or_insert_default())?;
            }
            b"log" if self.accept != Accept::Story => {
                map.next_value_seed(Keys(self.archive.get_or_insert_default(), meter))?;
            }
            b"description" => self.settings.description = story::read_description(map, meter)?,
            b"format" => self.settings.format = map.next_value()?,
            b"context" => self.settings.context = map.next_value()?,
            b"length_prefix" => self.settings.length_prefix = map.next_value()?,
            b"deflate" => self.settings.deflate = map.next_value()?,
            b"deflate_window" => self.settings.deflate_window = map.next_value()?,
            b"deflate_huffman_only" => self.settings.deflate_huffman_only = map.next_value()?,
            _ => parts::skip_value(map, meter)?,
        }
        Ok(())
    }

    fn check(&self) -> Result<(), Error> {
        if self.cases.is_none() && self.archive.is_none() {
            return Err(Error::Input(format!("expected {}", self.description())));
        }
        Ok(())
    }
}
