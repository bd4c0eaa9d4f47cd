//! Making the two ends of a story.

use hpack_kit::DEFAULT_TABLE_SIZE;
use hpack_kit_drafts::{Direction, LengthPrefix, draft01, draft03, draft06, headerdiff};

use super::bounded::Bounded;
use super::midway::Midway;
use super::{Decoder, Encoder, Format, Tuning, context_of_fields};
use crate::Error;
use crate::limits::{Limit, Limits};
use crate::story::{Case, Context, Settings};

/// What both ends agree on before the first block of a story.
#[derive(Clone, Copy)]
pub(crate) struct Setup {
    pub(crate) format: Format,
    pub(crate) table_size: u32,
    pub(crate) context: Context,
    /// 0 or 8.
    pub(crate) length_prefix: u8,
    pub(crate) deflate: bool,
    pub(crate) limits: Limits,
}

/// Boxes an end, after giving a decoder its cap on a block.
macro_rules! boxed {
    ($end:expr) => {
        Box::new($end)
    };
    ($end:expr, $block_cap:expr) => {{
        let mut decoder = Box::new($end);
        if let Some(cap) = $block_cap {
            decoder.set_max_block_size(cap);
        }
        decoder
    }};
}

/// Makes the `Encoder` or the `Decoder` of a format, which are set up alike.
macro_rules! make_end {
    ($setup:ident, $end:ident, $tune_rfc7541:expr, $tune_headerdiff:expr $(, $block_cap:expr)?) => {{
        let (direction, size) = ($setup.direction(), $setup.table_size);
        match $setup.format {
            Format::Rfc7541 => {
                let mut end = hpack_kit::$end::with_table_size(size);
                $tune_rfc7541(&mut end);
                boxed!(end $(, $block_cap)?)
            }
            Format::Draft06 => boxed!(draft06::$end::with_table_size(size) $(, $block_cap)?),
            Format::Draft03 => {
                let mut end = draft03::$end::with_table_size(direction, size);
                end.set_length_prefix($setup.prefix());
                boxed!(end $(, $block_cap)?)
            }
            Format::Draft01 => {
                let mut end = draft01::$end::with_table_size(direction, size);
                end.set_length_prefix($setup.prefix());
                boxed!(end $(, $block_cap)?)
            }
            Format::HeaderDiff => {
                let mut end = headerdiff::$end::with_table_size(direction, size);
                $tune_headerdiff(&mut end);
                if $setup.deflate {
                    end = end.with_deflate();
                }
                boxed!(end $(, $block_cap)?)
            }
        }
    }};
}

impl Setup {
    pub(crate) fn new(settings: &Settings, first: &Case, limits: Limits) -> Result<Self, Error> {
        let length_prefix = settings.length_prefix.unwrap_or(0);
        if !matches!(length_prefix, 0 | 8) {
            return Err(Error::input(format!(
                "the story's `length_prefix` is {length_prefix}; it must be 0 or 8"
            )));
        }
        let table_size = first.header_table_size.first().copied();
        let fields = first.headers.as_deref().unwrap_or_default();
        Ok(Self {
            format: Format::of(settings)?,
            table_size: table_size.unwrap_or(DEFAULT_TABLE_SIZE),
            context: settings
                .context
                .unwrap_or_else(|| context_of_fields(fields)),
            length_prefix,
            deflate: settings.deflate.unwrap_or(false),
            limits,
        })
    }

    pub(crate) fn encoder(self, tuning: &Tuning) -> Box<dyn Encoder> {
        let huffman = |end: &mut hpack_kit::Encoder| end.set_huffman_mode(tuning.huffman_mode());
        let deltas = |end: &mut headerdiff::Encoder| end.set_delta_mode(tuning.delta_mode());
        make_end!(self, Encoder, huffman, deltas)
    }

    pub(crate) fn decoder(self) -> Box<dyn Decoder> {
        Box::new(Bounded::new(self.unbounded_decoder(), self))
    }

    /// A decoder that can start anywhere in a connection, and goes on after any error.
    pub(crate) fn tolerant_decoder(self) -> Result<Box<dyn Decoder>, String> {
        if self.format != Format::Rfc7541 {
            let format = self.format.name();
            return Err(format!(
                "--midway applies to rfc7541 only, and this is {format}"
            ));
        }
        Ok(Box::new(Bounded::new(Box::new(Midway::new(self)), self)))
    }

    /// For blocks that the command has just encoded, from input that was within its limits.
    pub(crate) fn unbounded_decoder(self) -> Box<dyn Decoder> {
        let caps = |end: &mut headerdiff::Decoder| self.set_caps(end);
        make_end!(
            self,
            Decoder,
            |_| (),
            caps,
            self.limits.changed(Limit::Block)
        )
    }

    fn set_caps(self, decoder: &mut headerdiff::Decoder) {
        let mut set = |limit, setter: fn(&mut headerdiff::Decoder, u32)| {
            if let Some(cap) = self.limits.changed(limit) {
                setter(decoder, cap);
            }
        };
        set(Limit::Inflated, headerdiff::Decoder::set_max_inflated_size);
        set(Limit::Names, headerdiff::Decoder::set_max_names);
        set(Limit::NameOctets, headerdiff::Decoder::set_max_name_octets);
        set(Limit::Entries, headerdiff::Decoder::set_max_entries);
    }

    fn direction(self) -> Direction {
        match self.context {
            Context::Request => Direction::Request,
            Context::Response => Direction::Response,
        }
    }

    fn prefix(self) -> LengthPrefix {
        match self.length_prefix {
            8 => LengthPrefix::Eight,
            _ => LengthPrefix::Zero,
        }
    }
}
