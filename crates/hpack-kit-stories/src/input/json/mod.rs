//! Reads a stream of JSON documents, each a story, a HAR or header lists.

mod har;
mod lists;
mod meter;
mod parts;
mod story;
mod tree;

use std::io::Read;

use serde::de::{DeserializeSeed, Deserializer, MapAccess};
use serde_json::de::IoRead;

use super::event::{Event, Sink, deliver};
use super::lines::Lines;
use crate::Error;
use crate::story::{Case, Settings, Story};
use crate::stream_order::restore_decoding_order;
use har::Archive;
use lists::Lists;
use meter::Meter;
use parts::{Each, ITEM_COST, Keys, Object, seed};
use tree::Tree;

/// The kinds of document that an input may hold.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Accept {
    Story,
    /// Stories, with their cases in the order to decode them in.
    Recorded,
    Har,
    /// Those or HARs.
    #[default]
    Either,
    /// Header lists in any shape, whatever their names.
    Lists,
    /// Stories, HARs and header lists.
    Any,
}

type Parser<R> = serde_json::Deserializer<IoRead<R>>;

pub(super) fn read(lines: Lines<'_>, accept: Accept, sink: Sink<'_>) -> Result<(), Error> {
    let meter = Meter::new(lines.limits);
    let mut lists = Lists::new(lines.limits);
    let mut parser = Parser::from_reader(meter.stream(lines.into_stream()));
    while has_document(&mut parser, &meter)? {
        meter.held.set(0);
        let is_list = meter.last_octet.get() == b'[';
        if accept == Accept::Lists || accept == Accept::Any && is_list {
            read_lists(&mut parser, &meter, &mut lists, sink)?;
            continue;
        }
        // Only its keys tell a story or a HAR from an object of names and values, and they may
        // come in any order. So the text is kept until `cases` or `log` shows up.
        meter
            .copy
            .replace((accept == Accept::Any).then(|| b"{".to_vec()));
        let mut document = Document {
            accept,
            ..Document::default()
        };
        let parsed = parser.deserialize_map(Keys(&mut document, &meter));
        let copy = meter.copy.take();
        document.deliver(sink)?;
        parsed.map_err(|error| describe(error, &meter))?;
        lists.has_story &= copy.is_some();
        if let Some(text) = copy {
            let meter = Meter::new(meter.limits);
            meter.hold(text.len())?;
            let mut parser = Parser::from_reader(meter.stream(&text[..]));
            read_lists(&mut parser, &meter, &mut lists, sink)?;
        }
    }
    Ok(())
}

/// Leaves the meter at the first octet of the next document, if there is one.
fn has_document(parser: &mut Parser<impl Read>, meter: &Meter) -> Result<bool, Error> {
    match parser.end() {
        // The error is "trailing characters", which are left unread.
        Err(error) if error.is_syntax() => Ok(true),
        end => end.map(|()| false).map_err(|error| describe(error, meter)),
    }
}

fn read_lists(
    parser: &mut Parser<impl Read>,
    meter: &Meter,
    lists: &mut Lists,
    sink: Sink<'_>,
) -> Result<(), Error> {
    if meter.last_octet.get() != b'[' {
        let document = seed(meter)
            .deserialize(parser)
            .map_err(|error| describe(error, meter))?;
        return lists.add(&Tree::or_null(document), sink);
    }
    let mut items = Vec::new();
    let parsed = parser.deserialize_seq(Each(meter, &mut |_, item| {
        items.push(Tree::or_null(item));
        meter.hold(2 * ITEM_COST)
    }));
    // Whole blocks outlive an error after them, but a part of one block does not.
    if parsed.is_ok() || lists::has_blocks(&items) {
        lists.add(&Tree::List(items), sink)?;
    }
    parsed.map_err(|error| describe(error, meter))
}

fn describe(error: serde_json::Error, meter: &Meter) -> Error {
    if error.is_syntax() || error.is_eof() {
        let advice = match meter.last_octet.get() {
            _ if meter.is_in_string.get() => "",
            b'`' => "; remove the Markdown fence",
            b'/' | b'#' => "; remove the comment",
            b'$' => "; remove the prompt",
            _ => "",
        };
        return Error::input(format!("malformed JSON: {error}{advice}"));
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
        let cases = match self.accept {
            Accept::Recorded | Accept::Either => self.cases.map(restore_decoding_order),
            _ => self.cases,
        };
        stories.extend(cases.map(|cases| Story { settings, cases }));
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
            Accept::Story | Accept::Recorded => "a story (an object with `cases`)",
            _ => "a story (an object with `cases`) or a HAR (an object with `log`)",
        }
    }

    fn read_value<'de, A: MapAccess<'de>>(
        &mut self,
        key: &[u8],
        map: &mut A,
        meter: &Meter,
    ) -> Result<(), A::Error> {
        if matches!(key, b"cases" | b"log") {
            meter.copy.take();
        }
        match key {
            b"cases" if self.accept != Accept::Har => {
                story::read_cases(map, meter, self.cases.get_or_insert_default())?;
            }
            b"log" if !matches!(self.accept, Accept::Story | Accept::Recorded) => {
                map.next_value_seed(Keys(self.archive.get_or_insert_default(), meter))?;
            }
            b"description" => self.settings.description = story::read_description(map, meter)?,
            b"format" => self.settings.format = map.next_value()?,
            b"context" => self.settings.context = map.next_value()?,
            b"length_prefix" => self.settings.length_prefix = map.next_value()?,
            b"deflate" => self.settings.deflate = map.next_value()?,
            b"deflate_window" => self.settings.deflate_window = map.next_value()?,
            b"deflate_huffman_only" => self.settings.deflate_huffman_only = map.next_value()?,
            b"blocked_streams" => self.settings.blocked_streams = map.next_value()?,
            _ => parts::skip_value(map, meter)?,
        }
        Ok(())
    }

    fn check(&self) -> Result<(), Error> {
        if self.accept != Accept::Any && self.cases.is_none() && self.archive.is_none() {
            return Err(Error::Input(format!("expected {}", self.description())));
        }
        Ok(())
    }
}
