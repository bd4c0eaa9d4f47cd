//! What header text, QIF and developer tools share: a list of fields, and a blank line between blocks.

use hpack_kit::OwnedField;

use super::event::{Event, Sink};
use super::lines::Lines;
use crate::Error;
use crate::limits::Limits;
use crate::story::{Case, Place, Settings};

/// The meaning of one line.
pub(super) enum Line {
    Field(OwnedField),
    /// A field, with a warning that it may be something else.
    Doubtful(OwnedField, String),
    Blank,
    EmptyBlock,
    StoryBreak,
}

/// The fields read since the last block ended.
#[derive(Default)]
struct Block {
    fields: Vec<OwnedField>,
    size: usize,
    start: Option<Place>,
}

impl Block {
    fn push(&mut self, field: OwnedField, place: Place, limits: &Limits) -> Result<(), Error> {
        self.start.get_or_insert(place);
        self.size += field.size();
        self.fields.push(field);
        let checked = limits.check_list(self.size);
        checked.map_err(|error| error.at(place))
    }

    /// Delivers the block, if one has started.
    fn end(&mut self, sink: Sink<'_>) -> Result<(), Error> {
        let Self { fields, start, .. } = std::mem::take(self);
        let case = start.map(|place| Case::of_marked_fields(fields, place));
        case.map_or(Ok(()), |case| sink(Event::Case(case)))
    }
}

/// `parse` gives the meaning of a line, and may take further lines.
pub(super) fn read(
    mut lines: Lines<'_>,
    mut parse: impl FnMut(&[u8], &mut Lines<'_>) -> Result<Line, Error>,
    sink: Sink<'_>,
) -> Result<(), Error> {
    sink(Event::Story(Settings::default()))?;
    let mut block = Block::default();
    let limits = lines.limits;
    let (mut is_utf8, mut has_warned) = (true, false);
    let mut line = Vec::new();
    while let Some(place) = lines.next_into(&mut line)? {
        let meaning = parse(&line, &mut lines).map_err(|error| error.at(place))?;
        if is_utf8 && (str::from_utf8(&line).is_err() || str::from_utf8(lines.current()).is_err()) {
            is_utf8 = false;
            let note = format!("{place} is not UTF-8; its octets are taken as they are");
            sink(Event::Note(note))?;
        }
        match meaning {
            Line::Field(field) => block.push(field, place, &limits)?,
            Line::Doubtful(field, warning) => {
                if !std::mem::replace(&mut has_warned, true) {
                    sink(Event::Note(format!("{place}: {warning}")))?;
                }
                block.push(field, place, &limits)?;
            }
            Line::Blank => block.end(sink)?,
            Line::EmptyBlock => {
                block.end(sink)?;
                block.start = Some(place);
                block.end(sink)?;
            }
            Line::StoryBreak => {
                block.end(sink)?;
                sink(Event::Story(Settings::default()))?;
            }
        }
    }
    block.end(sink)
}
