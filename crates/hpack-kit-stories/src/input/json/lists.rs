//! Reads header lists in the shapes that programs give them in JSON.

use hpack_kit::OwnedField;

use super::tree::Tree;
use crate::input::event::{Event, Sink};
use crate::input::{digits, header_text, signs};
use crate::limits::Limits;
use crate::story::{Case, Place, Settings};
use crate::{Error, quoting};

const SHAPES: &str = r#"expected a header list, such as {"a": "1"}, [["a", "1"]] or [{"name": "a", "value": "1"}], a story (an object with `cases`) or a HAR (an object with `log`)"#;

/// An object with only these keys is a story without its cases, or a case without its fields.
const STORY_KEYS: &str = "description format context length_prefix deflate deflate_window \
    deflate_huffman_only blocked_streams seqno seq wire encoder_stream header_table_size";

/// The keys that may stand beside `headers` without a note. nghttp2's tools write most of them.
const CASE_KEYS: &str = "headers never_indexed header_table_size seqno seq wire input_length \
    output_length percentage_of_original_size header_table";

/// The lists of consecutive documents, which make one story.
#[derive(Default)]
pub(super) struct Lists {
    limits: Limits,
    pub(super) has_story: bool,
    blocks: usize,
    has_noted_keys: bool,
    has_noted_name: bool,
    has_noted_octets: bool,
}

impl Lists {
    pub(super) fn new(limits: Limits) -> Self {
        Self {
            limits,
            ..Self::default()
        }
    }

    /// Delivers a document, which is one header list or a list of them.
    pub(super) fn add(&mut self, document: &Tree, sink: Sink<'_>) -> Result<(), Error> {
        match document {
            Tree::List(items) if items.is_empty() || has_blocks(items) => {
                items.iter().try_for_each(|item| self.add_block(item, sink))
            }
            _ => self.add_block(document, sink),
        }
    }

    fn add_block(&mut self, block: &Tree, sink: Sink<'_>) -> Result<(), Error> {
        let place = Place::List(self.blocks);
        self.blocks += 1;
        let case = self.case(block, place).map_err(|error| error.at(place))?;
        if !std::mem::replace(&mut self.has_story, true) {
            sink(Event::Story(Settings::default()))?;
        }
        let fields = case.headers.as_deref().unwrap_or_default();
        let is_utf8 = fields.iter().all(|f| str::from_utf8(f.value()).is_ok());
        let octets = "a value is not UTF-8; its octets are taken as they are";
        for (has_noted, note) in [
            (&mut self.has_noted_keys, skipped_key(block)),
            (&mut self.has_noted_name, signs::odd_name_warning(fields)),
            (
                &mut self.has_noted_octets,
                (!is_utf8).then(|| octets.into()),
            ),
        ] {
            if let Some(note) = note.filter(|_| !std::mem::replace(has_noted, true)) {
                sink(Event::Note(format!("{place}: {note}")))?;
            }
        }
        sink(Event::Case(case))
    }

    fn case(&self, block: &Tree, place: Place) -> Result<Case, Error> {
        let mut list = List {
            fields: Vec::new(),
            size: 0,
            limits: &self.limits,
        };
        let Some(headers) = inner_headers(block) else {
            check_is_list(block)?;
            list.read(block)?;
            return Ok(Case::of_fields(list.fields, place));
        };
        list.read(headers)?;
        let mut case = Case::of_fields(list.fields, place);
        case.header_table_size = numbers(block, "header_table_size")?;
        case.never_indexed = Some(numbers(block, "never_indexed")?);
        Ok(case)
    }
}

/// Whether the items of a list are header lists, and not the fields of one.
pub(super) fn has_blocks(items: &[Tree]) -> bool {
    let is_block = |item: &Tree| item.text().is_none() && as_field(item).is_none();
    items.iter().any(is_block) && !items.iter().any(is_explicit_field)
}

/// An object of one key is the only field that could also be a whole list.
fn is_explicit_field(item: &Tree) -> bool {
    as_field(item).is_some() && !matches!(item, Tree::Object(entries) if entries.len() == 1)
}

fn check_is_list(block: &Tree) -> Result<(), Error> {
    match block {
        Tree::Object(entries) if entries.iter().all(|entry| is_among(STORY_KEYS, &entry.0)) => {
            Err(Error::input(SHAPES))
        }
        Tree::Object(_) if is_explicit_field(block) => Err(Error::input(
            "this is one field, or two named `name` and `value`; put fields in a list, \
             as `jq -s` does",
        )),
        _ => Ok(()),
    }
}

fn is_among(keys: &str, key: &[u8]) -> bool {
    let is_key = |known: &str| known.as_bytes().eq_ignore_ascii_case(key);
    keys.split(' ').any(is_key)
}

fn inner_headers(block: &Tree) -> Option<&Tree> {
    block.get("headers").filter(|inner| inner.text().is_none())
}

/// The note for a key that is neither a field nor a known part of one.
fn skipped_key(block: &Tree) -> Option<String> {
    let other = |tree: &Tree, known: &str| match tree {
        Tree::Object(entries) if entries.len() > 1 => {
            let mut keys = entries.iter().map(|entry| &entry.0);
            keys.find(|key| !is_among(known, key)).cloned()
        }
        _ => None,
    };
    let headers = inner_headers(block);
    let beside = headers.and_then(|_| other(block, CASE_KEYS));
    let key = beside.or_else(|| match headers.unwrap_or(block) {
        Tree::List(items) => {
            let known = "name key value name_hex value_hex";
            items.iter().find_map(|item| other(item, known))
        }
        _ => None,
    })?;
    let key = quoting::excerpt(&key);
    Some(format!("skipped the key {key}, and any others like it"))
}

/// The number, or the list of numbers, under a key.
fn numbers<T: TryFrom<usize>>(block: &Tree, key: &str) -> Result<Vec<T>, Error> {
    let items = match block.get(key) {
        None | Some(Tree::Null) => &[],
        Some(Tree::List(items)) => &items[..],
        Some(item) => std::slice::from_ref(item),
    };
    let number = |item: &Tree| digits::number(item.text()?, 10)?.try_into().ok();
    let numbers: Option<_> = items.iter().map(number).collect();
    numbers.ok_or_else(|| Error::input(format!("`{key}` must hold whole numbers")))
}

/// The name and the values of a pair, of an object with `name` and `value`, or of one with one key.
fn as_field(item: &Tree) -> Option<(&[u8], &[Tree])> {
    let (name, value) = match item {
        Tree::List(pair) => match &pair[..] {
            [Tree::String(name), value] => (name, value),
            _ => return None,
        },
        Tree::Object(entries) if entries.len() == 1 && inner_headers(item).is_none() => {
            (&entries[0].0, &entries[0].1)
        }
        _ => match ["name", "key", "name_hex"]
            .iter()
            .find_map(|key| item.get(key))?
        {
            Tree::String(name) => (name, item.get("value").or(item.get("value_hex"))?),
            _ => return None,
        },
    };
    Some((name, values(value)?))
}

/// A list of values stands for a field that repeats.
fn values(value: &Tree) -> Option<&[Tree]> {
    let values = match value {
        Tree::List(values) => values,
        _ => std::slice::from_ref(value),
    };
    values.iter().all(|v| v.text().is_some()).then_some(values)
}

/// The fields of one block so far.
struct List<'a> {
    fields: Vec<OwnedField>,
    size: usize,
    limits: &'a Limits,
}

impl List<'_> {
    fn read(&mut self, headers: &Tree) -> Result<(), Error> {
        match headers {
            Tree::Object(entries) => entries.iter().try_for_each(|(name, value)| {
                let key = quoting::excerpt(name);
                let nested = || Error::input(format!("{key} holds no header's value; {SHAPES}"));
                self.push_each(name, values(value).ok_or_else(nested)?)
            }),
            Tree::List(items) => match items.first() {
                Some(Tree::String(_)) => self.read_strings(items),
                Some(Tree::Literal(_)) => Err(Error::input(
                    "this is a list of numbers; for the octets of a block, use `hpack-kit decode`",
                )),
                _ => self.read_fields(items),
            },
            _ => Err(Error::input(SHAPES)),
        }
    }

    fn read_fields(&mut self, items: &[Tree]) -> Result<(), Error> {
        let has_named = items
            .iter()
            .any(|item| is_explicit_field(item) && item.get("value").is_some());
        for (position, item) in items.iter().enumerate() {
            if item.get("unknown_index").is_some() {
                let cause = "a field is unknown, since its connection was joined midway";
                return Err(Error::input(cause));
            }
            // Among objects with `name` and `value`, one with a single key has lost the other.
            let field = as_field(item).filter(|_| !has_named || is_explicit_field(item));
            let (name, values) = field.ok_or_else(|| {
                Error::input(format!(
                    "item {position} is not a name and a value; {SHAPES}"
                ))
            })?;
            match (item.get("name_hex"), item.get("value_hex")) {
                (Some(_), Some(value)) => {
                    let value = digits::parse(value.text().unwrap_or(b"?"))?;
                    self.push(OwnedField::new(digits::parse(name)?, value))?;
                }
                (None, None) => self.push_each(name, values)?,
                _ => return Err(Error::input("`name_hex` and `value_hex` go together")),
            }
        }
        Ok(())
    }

    /// Reads `name: value` strings, or names and values in turn, as Node's `rawHeaders` has them.
    fn read_strings(&mut self, items: &[Tree]) -> Result<(), Error> {
        let texts: Option<Vec<_>> = items.iter().map(Tree::text).collect();
        let texts = texts.ok_or_else(|| Error::input(SHAPES))?;
        if header_text::split_name(texts[0]).is_ok() {
            return texts.iter().try_for_each(|text| {
                let (name, value) = header_text::split_name(text)?;
                self.push(OwnedField::new(name, value.trim_ascii()))
            });
        }
        if texts.iter().all(|text| digits::parse(text).is_ok()) {
            return Err(Error::input(
                "these strings are hex; use `hpack-kit decode`",
            ));
        }
        texts.chunks(2).try_for_each(|pair| match pair {
            [name, value] => self.push(OwnedField::new(name.to_ascii_lowercase(), value)),
            _ => Err(Error::input(
                "names and values alternate, but the last value is missing",
            )),
        })
    }

    fn push_each(&mut self, name: &[u8], values: &[Tree]) -> Result<(), Error> {
        let name = name.to_ascii_lowercase();
        let mut texts = values.iter().filter_map(Tree::text);
        texts.try_for_each(|value| self.push(OwnedField::new(&name, value)))
    }

    fn push(&mut self, field: OwnedField) -> Result<(), Error> {
        self.size += field.size();
        self.fields.push(field);
        self.limits.check_list(self.size)
    }
}
