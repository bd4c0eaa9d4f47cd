//! Making the two ends of a story.

use hpack_kit::DEFAULT_TABLE_SIZE;
use hpack_kit_drafts::{Direction, LengthPrefix, draft01, draft03, draft06, headerdiff};

use super::{Decoder, Encoder, Format, Tuning, context_of_fields};
use crate::Error;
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
}

/// Makes the `Encoder` or the `Decoder` of a format, which are set up alike.
macro_rules! make_end {
    ($setup:ident, $end:ident, $tune_rfc7541:expr, $tune_headerdiff:expr) => {{
        let (direction, size) = ($setup.direction(), $setup.table_size);
        match $setup.format {
            Format::Rfc7541 => {
                let mut end = hpack_kit::$end::with_table_size(size);
                $tune_rfc7541(&mut end);
                Box::new(end)
            }
            Format::Draft06 => Box::new(draft06::$end::with_table_size(size)),
            Format::Draft03 => {
                let mut end = draft03::$end::with_table_size(direction, size);
                end.set_length_prefix($setup.prefix());
                Box::new(end)
            }
            Format::Draft01 => {
                let mut end = draft01::$end::with_table_size(direction, size);
                end.set_length_prefix($setup.prefix());
                Box::new(end)
            }
            Format::HeaderDiff => {
                let mut end = headerdiff::$end::with_table_size(direction, size);
                $tune_headerdiff(&mut end);
                Box::new(if $setup.deflate {
                    end.with_deflate()
                } else {
                    end
                })
            }
        }
    }};
}

impl Setup {
    pub(crate) fn new(settings: &Settings, first: &Case) -> Result<Self, Error> {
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
        })
    }

    pub(crate) fn encoder(self, tuning: &Tuning) -> Box<dyn Encoder> {
        let huffman = |end: &mut hpack_kit::Encoder| end.set_huffman_mode(tuning.huffman_mode());
        let deltas = |end: &mut headerdiff::Encoder| end.set_delta_mode(tuning.delta_mode());
        make_end!(self, Encoder, huffman, deltas)
    }

    pub(crate) fn decoder(self) -> Box<dyn Decoder> {
        make_end!(self, Decoder, |_| (), |_| ())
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
