//! Gathers the octets of a block, however they were printed.

use std::fmt::Display;

use crate::Error;
use crate::input::event::{Event, Sink};
use crate::input::frames::Frames;
use crate::input::reading::Reading;
use crate::limits::{Limit, Limits};
use crate::story::{Place, Settings};

/// The block being gathered, and where it goes.
pub(super) struct Block<'a> {
    pub(super) octets: Vec<u8>,
    start: Option<Place>,
    /// The current line.
    pub(super) place: Place,
    pub(super) reading: Reading,
    pub(super) frames: Frames,
    limits: Limits,
    /// The first word of each kind of note that was given.
    noted: Vec<String>,
    sink: Sink<'a>,
}

impl<'a> Block<'a> {
    pub(super) fn new(reading: Reading, limits: Limits, sink: Sink<'a>) -> Result<Self, Error> {
        sink(Event::Story(Settings::default()))?;
        Ok(Self {
            octets: Vec::new(),
            start: None,
            place: Place::Line(1),
            reading,
            frames: Frames::new(reading, limits),
            limits,
            noted: Vec::new(),
            sink,
        })
    }

    /// A block over several lines may be as long as one on a single line.
    pub(super) fn extend(&mut self, octets: &[u8]) -> Result<(), Error> {
        self.start.get_or_insert(self.place);
        self.check_room(octets.len())?;
        self.octets.extend(octets);
        Ok(())
    }

    pub(super) fn check_room(&self, more: usize) -> Result<(), Error> {
        let digits = self.octets.len().saturating_add(more).saturating_mul(2);
        let excess = "the block's hex is longer than";
        self.locate(self.limits.check(Limit::Line, digits, excess))
    }

    pub(super) fn locate<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        result.map_err(|error| error.at(self.place))
    }

    pub(super) fn fail<T>(&self, cause: impl Display) -> Result<T, Error> {
        self.locate(Err(Error::input(cause)))
    }

    /// Gives each kind of note once, so that a long log does not repeat it on every line.
    pub(super) fn note(&mut self, note: impl Display) -> Result<(), Error> {
        let note = note.to_string();
        let kind = note.split(' ').next().unwrap_or_default().to_owned();
        if self.noted.contains(&kind) {
            return Ok(());
        }
        self.noted.push(kind);
        (self.sink)(Event::Note(format!("{}: {note}", self.place)))
    }

    pub(super) fn whole(&mut self, octets: &[u8]) -> Result<(), Error> {
        self.extend(octets).and_then(|()| self.end())
    }

    /// Delivers the block, if one has started.
    pub(super) fn end(&mut self) -> Result<(), Error> {
        let (octets, start) = (std::mem::take(&mut self.octets), self.start.take());
        start.map_or(Ok(()), |at| self.frames.deliver(octets, at, self.sink))
    }

    pub(super) fn end_story(&mut self) -> Result<(), Error> {
        self.frames.finish()?;
        (self.sink)(Event::Story(Settings::default()))
    }
}
