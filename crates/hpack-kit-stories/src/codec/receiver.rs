//! Holds a decoder to the user's limits, whatever sizes a story asks for.

use hpack_kit::{DEFAULT_MAX_LIST_SIZE, OwnedField};

use super::ends::{Decoder, OnTrace};
use super::format::Format;
use super::midway::Midway;
use super::refusal::Refusal;
use super::setup::Setup;
use crate::Error;
use crate::limits::Limit;
use crate::quoting::count;
use crate::story::{Blocking, Case, Context};

/// A decoder for stories that anyone may have written. Its messages name the command's options.
pub struct Receiver {
    decoder: Box<dyn Decoder>,
    setup: Setup,
    largest_table_size: u32,
    max_list_size: u32,
    blocking: Option<Blocking>,
}

impl Receiver {
    /// A decoder that starts at the beginning of a connection.
    pub fn new(setup: Setup) -> Self {
        Self::around(setup.decoder(), setup)
    }

    /// A decoder that can start anywhere in a connection, and goes on after any error.
    pub fn midway(setup: Setup) -> Result<Self, Error> {
        if setup.format != Format::Rfc7541 {
            let format = setup.format.name();
            let cause = format!("--midway applies to rfc7541 only, and this is {format}");
            return Err(Error::Input(cause));
        }
        let decoder = Midway::new(setup.table_size, setup.limits.get(Limit::Table));
        Ok(Self::around(setup.limit_blocks(Box::new(decoder)), setup))
    }

    /// Guesses the direction from a first block, by decoding it both ways. The wrong table mostly
    /// decodes too, so only the values tell, and the caller must say that it is a guess.
    pub fn guess_context(setup: Setup, block: &[u8]) -> Context {
        let gives = |context, name: &[u8], fits: fn(&u8) -> bool| {
            let fields = Self::new(Setup { context, ..setup }).decode(block);
            fields.unwrap_or_default().iter().any(|field| {
                field.name() == name && !field.value().is_empty() && field.value().iter().all(fits)
            })
        };
        if gives(Context::Response, b":status", u8::is_ascii_digit)
            && !gives(Context::Request, b":method", u8::is_ascii_uppercase)
        {
            Context::Response
        } else {
            Context::Request
        }
    }

    fn around(mut decoder: Box<dyn Decoder>, setup: Setup) -> Self {
        decoder.set_max_list_size(DEFAULT_MAX_LIST_SIZE.min(setup.limits.get(Limit::List)));
        Self {
            decoder,
            setup,
            largest_table_size: setup.table_size,
            max_list_size: DEFAULT_MAX_LIST_SIZE,
            blocking: None,
        }
    }

    /// Applies the settings that come before a case's block.
    pub fn prepare(&mut self, case: &Case) {
        // Acknowledgments that nobody took would pile up.
        self.take_side_stream();
        self.blocking = case.blocking;
        for &size in &case.header_table_size {
            self.largest_table_size = self.largest_table_size.max(size);
            self.decoder.set_allowed_table_size(size);
        }
        if let Some(size) = case.max_header_list_size {
            self.max_list_size = size;
            let cap = self.setup.limits.get(Limit::List);
            self.decoder.set_max_list_size(size.min(cap));
        }
    }

    /// The list limit that the story asks for, which may be above the one that is enforced.
    pub fn max_list_size(&self) -> u32 {
        self.max_list_size
    }

    /// Reads a case's part of the encoder stream, which comes before its block.
    pub fn read_side_stream(&mut self, case: &Case) -> Result<(), Refusal> {
        self.trace_side_stream(case, &mut |_| ())
    }

    /// The same, and reports each instruction.
    pub fn trace_side_stream(&mut self, case: &Case, report: OnTrace<'_>) -> Result<(), Refusal> {
        let octets = case.encoder_stream.as_deref().unwrap_or_default();
        if octets.is_empty() {
            return Ok(());
        }
        if !self.setup.format.has_side_streams() {
            let format = self.setup.format.name();
            let cause = format!("{format} has no `encoder_stream`; try --format qpack");
            return Err(Refusal::new("wrong-format", cause));
        }
        self.check_table()?;
        let outcome = self.decoder.trace_side_stream(octets, report);
        outcome.map_err(|refusal| self.advise(refusal))
    }

    /// Takes what the decoder has to tell the encoder about the last case.
    pub fn take_side_stream(&mut self) -> Vec<u8> {
        self.decoder.take_side_stream()
    }

    /// See [`Decoder::decode`].
    pub fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, Refusal> {
        self.check_table()?;
        let outcome = self.decoder.decode(block);
        outcome.map_err(|refusal| self.advise(refusal))
    }

    /// See [`Decoder::trace`].
    pub fn trace(&mut self, block: &[u8], report: OnTrace<'_>) -> Result<(), Refusal> {
        self.check_table()?;
        let outcome = self.decoder.trace(block, report);
        outcome.map_err(|refusal| self.advise(refusal))
    }

    /// The decoder, for a look at its table.
    pub fn decoder(&self) -> &dyn Decoder {
        &*self.decoder
    }

    /// RFC 7541's decoder bounds what one block adds, so its table may be of any size while it
    /// holds little. In the other formats one case can fill the table.
    fn check_table(&self) -> Result<(), Refusal> {
        let size = match self.setup.format {
            Format::Rfc7541 => self.decoder.table_size() as usize,
            _ => self.largest_table_size as usize,
        };
        let checked = self.setup.limits.check_table(size);
        checked.map_err(|error| Refusal::new("table-too-large", error))
    }

    fn advise(&self, mut refusal: Refusal) -> Refusal {
        let is_list_capped = self.max_list_size > self.setup.limits.get(Limit::List);
        let advice = match refusal.kind {
            "list-too-large" if is_list_capped => Limit::List.advice(),
            "list-too-large" => "--max-list-size raises it".to_owned(),
            "table-overflow" | "capacity-too-large" => "--table-size raises it".to_owned(),
            "blocked" if self.blocking == Some(Blocking::Refused) => {
                refusal.kind = "too-many-blocked";
                let limit = count(self.setup.blocked_streams.into(), "blocked stream");
                format!("waiting would pass the limit of {limit}, which --blocked-streams raises")
            }
            "blocked" => "the input has no more of the encoder stream".to_owned(),
            "block-too-large" => Limit::Block.advice(),
            "inflated-too-large" => Limit::Inflated.advice(),
            "too-many-names" => Limit::Names.advice(),
            "names-too-large" => Limit::NameOctets.advice(),
            "too-many-entries" => Limit::Entries.advice(),
            _ => return refusal,
        };
        refusal.message = format!("{}; {advice}", refusal.message);
        refusal
    }
}
