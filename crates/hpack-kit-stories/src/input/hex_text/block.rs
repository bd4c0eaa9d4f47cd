//! Gathers the octets of a block, for every form of hex.

use crate::Error;
use crate::input::event::{Event, Sink};
use crate::input::mistakes;
use crate::limits::{Limit, Limits};
use crate::story::{Case, Place};

/// What the user said that the input is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::input) enum Form {
    Unknown,
    /// No digits are an offset, and no block is a frame.
    Hex,
    Dump,
}

/// The block being gathered, and where it goes.
pub(super) struct Block<'a> {
    pub(super) octets: Vec<u8>,
    pub(super) start: Option<Place>,
    /// The current line.
    pub(super) place: Place,
    pub(super) limits: Limits,
    pub(super) form: Form,
    pub(super) sink: Sink<'a>,
}

impl Block<'_> {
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

    pub(super) fn fail<T>(&self, cause: impl std::fmt::Display) -> Result<T, Error> {
        self.locate(Err(Error::input(cause)))
    }

    pub(super) fn note(&mut self, note: impl std::fmt::Display) -> Result<(), Error> {
        (self.sink)(Event::Note(format!("{}: {note}", self.place)))
    }

    /// Delivers the block, if one has started.
    pub(super) fn end(&mut self) -> Result<(), Error> {
        let Some(start) = self.start.take() else {
            return Ok(());
        };
        let wire = std::mem::take(&mut self.octets);
        if self.form != Form::Hex {
            if let Some(advice) = mistakes::instead_of_block(&wire) {
                let advice = format!("{advice}; `--input hex` reads it as a block anyway");
                return Err(Error::input(advice).at(start));
            }
            if mistakes::starts_like_headers_frame(&wire) {
                self.note("this starts like a HEADERS frame; for frames, use `hpack-kit inspect`")?;
            }
        }
        (self.sink)(Event::Case(Case {
            wire: Some(wire),
            place: Some(start),
            ..Case::default()
        }))
    }
}
