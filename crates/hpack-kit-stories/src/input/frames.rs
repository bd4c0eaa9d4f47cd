//! Delivers octets as a block, or as the blocks of the HTTP/2 frames that they are.

use std::io::Read;

use hpack_kit::Decoder;
use hpack_kit_capture::Side;
use hpack_kit_capture::internal::{Framed, Unframer, framed};

use super::event::{Event, Sink};
use super::mistakes;
use super::reading::{Notation, Reading};
use crate::Error;
use crate::limits::{Limit, Limits, with_advice};
use crate::story::{Case, Place, Settings};

const EITHER: &str = "reading this as an HTTP/2 frame; it is also a valid block with an empty name, \
    which `--frames=false` reads";

/// Reads all of `source` as one block, or as frames.
pub(super) fn read_binary(
    source: &mut dyn Read,
    reading: Reading,
    limits: Limits,
    sink: Sink<'_>,
) -> Result<(), Error> {
    let mut octets = Vec::new();
    let mut bounded = source.take(u64::from(limits.get(Limit::Line)) / 2 + 1);
    bounded.read_to_end(&mut octets).map_err(Error::input)?;
    limits.check(
        Limit::Line,
        2 * octets.len(),
        "the block's hex would be longer than",
    )?;
    sink(Event::Story(Settings::default()))?;
    let mut frames = Frames::new(reading, limits);
    if !octets.is_empty() {
        frames.deliver(octets, Place::Line(1), sink)?;
    }
    frames.finish()
}

pub(super) struct Frames {
    has_frames: Option<bool>,
    limits: Limits,
    /// The frames of the current story, once there are any.
    story: Option<Direction>,
}

struct Direction {
    unframer: Unframer,
    sender: Side,
    /// Whether the story began because the sender changed.
    is_reply: bool,
    has_blocks: bool,
    place: Place,
}

impl Frames {
    pub(super) fn new(reading: Reading, limits: Limits) -> Self {
        let is_hex = reading.notation == Notation::Hex;
        Self {
            has_frames: reading.has_frames.or(is_hex.then_some(false)),
            limits,
            story: None,
        }
    }

    pub(super) fn deliver(
        &mut self,
        octets: Vec<u8>,
        at: Place,
        sink: Sink<'_>,
    ) -> Result<(), Error> {
        let has_frames = match self.has_frames {
            Some(has_frames) => has_frames,
            None => self.detect(&octets, at, sink)?,
        };
        if !has_frames {
            return sink(case(octets, at));
        }
        let story = self.story.get_or_insert_with(|| Direction {
            unframer: Unframer::new(&self.limits.for_capture(None, None)),
            sender: Side::Unknown,
            is_reply: false,
            has_blocks: false,
            place: at,
        });
        story.place = at;
        let mut rest = &octets[..];
        let locate = |problem| Error::Input(with_advice(problem)).at(at);
        while let Some((sender, block)) = story.unframer.next_block(&mut rest).map_err(locate)? {
            // Each direction has its own table, and a story cannot be taken up again.
            if ![sender, Side::Unknown].contains(&story.sender) && sender != Side::Unknown {
                if std::mem::replace(&mut story.is_reply, true) {
                    let cause = "the frames go both ways; put `---` between the client's and the \
                        server's, or give their raw octets to `hpack-kit inspect`";
                    return Err(Error::input(cause).at(at));
                }
                sink(Event::Note(format!(
                    "{at}: the {sender}'s frames start a new story"
                )))?;
                sink(Event::Story(Settings::default()))?;
            }
            if sender != Side::Unknown {
                story.sender = sender;
            }
            story.has_blocks = true;
            sink(case(block, at))?;
        }
        Ok(())
    }

    fn detect(&self, octets: &[u8], at: Place, sink: Sink<'_>) -> Result<bool, Error> {
        if mistakes::is_capture(octets) {
            let advice = "`--input hex` reads it as a block anyway";
            return Err(Error::input(format!("{}; {advice}", mistakes::USE_INSPECT)).at(at));
        }
        let is_block = || Decoder::new().decode(octets, |_| {}).is_ok();
        let (has_frames, note) = match (framed(octets), &self.story) {
            (_, Some(story)) if story.unframer.finish().is_err() => return Ok(true),
            (Framed::No, _) => return Ok(false),
            (_, Some(_)) => return Ok(true),
            (Framed::OneBlock, _) if is_block() => (true, EITHER),
            (Framed::Maybe, _) => (
                false,
                "this starts like an HTTP/2 frame; if it is one, give `--frames`",
            ),
            _ => (true, "reading the header blocks of these HTTP/2 frames"),
        };
        sink(Event::Note(format!("{at}: {note}"))).map(|()| has_frames)
    }

    /// Ends a story, whose frames must not stop inside a block.
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        let Some(story) = self.story.take() else {
            return Ok(());
        };
        let ended = story.unframer.finish().map_err(Error::input);
        let none = "these HTTP/2 frames carry no header block; `hpack-kit inspect` reads whole connections";
        let found = story
            .has_blocks
            .then_some(())
            .ok_or_else(|| Error::input(none));
        ended.and(found).map_err(|error| error.at(story.place))
    }
}

fn case(wire: Vec<u8>, place: Place) -> Event {
    Event::Case(Case {
        wire: Some(wire),
        place: Some(place),
        ..Case::default()
    })
}
