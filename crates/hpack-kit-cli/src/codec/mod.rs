//! The one interface through which subcommands reach a compression format.

mod rfc7541;

use std::fmt;

use clap::ValueEnum;
use hpack_kit::{DEFAULT_TABLE_SIZE, OwnedField};

use crate::story::{Case, Settings, Table};
use crate::{Error, quoting};

/// The sending end of one story.
pub(crate) trait Encoder {
    fn set_allowed_table_size(&mut self, size: u32);
    /// Fails on a field that the format cannot carry.
    fn encode(&mut self, fields: &[OwnedField]) -> Result<Vec<u8>, Error>;
}

/// The receiving end of one story.
pub(crate) trait Decoder {
    fn set_allowed_table_size(&mut self, size: u32);
    fn set_max_list_size(&mut self, size: u32);
    fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, Refusal>;
    fn table(&self) -> Table;
}

/// Why a decoder refused a block.
pub(crate) struct Refusal {
    /// As the `error` key of a story names it.
    pub(crate) kind: &'static str,
    /// The cause and the offset.
    pub(crate) message: String,
    /// Whether the story ends here.
    pub(crate) is_fatal: bool,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.message, self.kind)
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum Format {
    /// HPACK, as HTTP/2 uses it
    #[default]
    Rfc7541,
}

impl Format {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Rfc7541 => "rfc7541",
        }
    }

    fn named(name: &str) -> Result<Self, Error> {
        Self::from_str(name, true).map_err(|_| {
            let known: Vec<_> = Self::value_variants().iter().map(|f| f.name()).collect();
            let (name, known) = (quoting::excerpt(name.as_bytes()), known.join(", "));
            Error::input(format!(
                "the story's format is {name}; --format knows {known}"
            ))
        })
    }
}

/// What both ends agree on before the first block of a story.
#[derive(Clone, Copy)]
pub(crate) struct Setup {
    format: Format,
    table_size: u32,
}

impl Setup {
    pub(crate) fn new(settings: &Settings, first: &Case) -> Result<Self, Error> {
        let format = settings.format.as_deref().map(Format::named).transpose()?;
        let table_size = first.header_table_size.first().copied();
        Ok(Self {
            format: format.unwrap_or_default(),
            table_size: table_size.unwrap_or(DEFAULT_TABLE_SIZE),
        })
    }

    pub(crate) fn encoder(self) -> Box<dyn Encoder> {
        match self.format {
            Format::Rfc7541 => Box::new(hpack_kit::Encoder::with_table_size(self.table_size)),
        }
    }

    pub(crate) fn decoder(self) -> Box<dyn Decoder> {
        match self.format {
            Format::Rfc7541 => Box::new(hpack_kit::Decoder::with_table_size(self.table_size)),
        }
    }
}

impl dyn Decoder {
    /// Applies the settings that come before a case's block.
    pub(crate) fn prepare(&mut self, case: &Case) {
        for &size in &case.header_table_size {
            self.set_allowed_table_size(size);
        }
        if let Some(size) = case.max_header_list_size {
            self.set_max_list_size(size);
        }
    }
}
