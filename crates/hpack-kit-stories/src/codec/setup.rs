//! Making the two ends of a connection.

use hpack_kit::{DEFAULT_TABLE_SIZE, HuffmanMode};
use hpack_kit_drafts::headerdiff::{self, DeflateWindow, DeltaMode};
use hpack_kit_drafts::{Direction, LengthPrefix, draft01, draft03, draft06};

use super::ends::{Decoder, Encoder};
use super::format::Format;
use super::qpack;
use crate::Error;
use crate::limits::{Limit, Limits};
use crate::story::{Case, Context, Settings};

/// RFC 9114 §6.1 asks a server to allow 100 request streams at once, and this lets each of them block.
pub const DEFAULT_BLOCKED_STREAMS: u32 = 100;

/// The settings of both ends of a connection. A format ignores those that it does not have.
#[derive(Clone, Copy)]
pub struct Setup {
    /// The compression format.
    pub format: Format,
    /// The table size that both ends start from, which is QPACK's maximum capacity.
    pub table_size: u32,
    /// How many of QPACK's sections may wait for their entries at once.
    pub blocked_streams: u32,
    /// The direction, which picks the initial table of drafts 01 and 03 and HeaderDiff.
    pub context: Context,
    /// The prefix of string lengths in drafts 01 and 03.
    pub length_prefix: LengthPrefix,
    /// Whether HeaderDiff's Deflate stage is on.
    pub deflate: bool,
    /// How far back the Deflate stage may refer.
    pub deflate_window: DeflateWindow,
    /// Whether the encoder's Deflate stage uses Huffman coding alone.
    pub deflate_huffman_only: bool,
    /// When the encoders of RFC 7541 and QPACK use Huffman coding.
    pub huffman: HuffmanMode,
    /// Where HeaderDiff's encoder ends a shared prefix.
    pub deltas: DeltaMode,
    /// The decoder's limits.
    pub limits: Limits,
}

/// Makes the `Encoder` or the `Decoder` of a format, which are set up alike.
macro_rules! make_end {
    ($setup:ident, $end:ident, $tune_rfc7541:expr, $tune_headerdiff:expr) => {{
        let (direction, size) = ($setup.direction(), $setup.table_size);
        match $setup.format {
            Format::Rfc7541 => boxed(hpack_kit::$end::with_table_size(size), $tune_rfc7541),
            Format::Draft06 => Box::new(draft06::$end::with_table_size(size)),
            Format::Draft03 => boxed(draft03::$end::with_table_size(direction, size), |end| {
                end.set_length_prefix($setup.length_prefix)
            }),
            Format::Draft01 => boxed(draft01::$end::with_table_size(direction, size), |end| {
                end.set_length_prefix($setup.length_prefix)
            }),
            Format::HeaderDiff => {
                let mut end = headerdiff::$end::with_table_size(direction, size);
                if $setup.deflate {
                    end = end.with_deflate_window($setup.deflate_window);
                }
                Box::new($tune_headerdiff(end))
            }
            Format::Qpack => Box::new(qpack::$end::new($setup)),
        }
    }};
}

fn boxed<T>(mut end: T, tune: impl FnOnce(&mut T)) -> Box<T> {
    tune(&mut end);
    Box::new(end)
}

impl Setup {
    /// The defaults of a format, for requests.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            table_size: DEFAULT_TABLE_SIZE,
            blocked_streams: DEFAULT_BLOCKED_STREAMS,
            context: Context::Request,
            length_prefix: LengthPrefix::Zero,
            deflate: false,
            deflate_window: DeflateWindow::default(),
            deflate_huffman_only: false,
            huffman: HuffmanMode::default(),
            deltas: DeltaMode::default(),
            limits: Limits::default(),
        }
    }

    /// What a story's keys and its first case ask for.
    pub fn of_story(settings: &Settings, first: &Case, limits: Limits) -> Result<Self, Error> {
        let length_prefix = match settings.length_prefix.unwrap_or(0) {
            0 => LengthPrefix::Zero,
            8 => LengthPrefix::Eight,
            bits => {
                let cause = format!("the story's `length_prefix` is {bits}; it must be 0 or 8");
                return Err(Error::Input(cause));
            }
        };
        let table_size = first.header_table_size.first().copied();
        let fields = first.headers.as_deref().unwrap_or_default();
        let bits = settings.deflate_window;
        let deflate_window = match bits {
            None | Some(0) => DeflateWindow::default(),
            Some(bits) => DeflateWindow::from_bits(bits).ok_or_else(|| {
                let advice = "it must be 8 to 15, or 0 for no Deflate";
                Error::Input(format!("the story's `deflate_window` is {bits}; {advice}"))
            })?,
        };
        // Without a `deflate` key, a window or Huffman-only coding turns the stage on. A window of
        // 0 turns it off, as in the draft.
        let deflate_huffman_only = settings.deflate_huffman_only.unwrap_or(false);
        let is_implied = bits.is_some() || deflate_huffman_only;
        Ok(Self {
            table_size: table_size.unwrap_or(DEFAULT_TABLE_SIZE),
            blocked_streams: settings.blocked_streams.unwrap_or(DEFAULT_BLOCKED_STREAMS),
            context: settings.context.unwrap_or_else(|| Context::of(fields)),
            length_prefix,
            deflate: settings.deflate.unwrap_or(is_implied) && bits != Some(0),
            deflate_window,
            deflate_huffman_only,
            limits,
            ..Self::new(Format::of(settings)?)
        })
    }

    /// Makes the sending end.
    pub fn encoder(self) -> Box<dyn Encoder> {
        let huffman = |end: &mut hpack_kit::Encoder| end.set_huffman_mode(self.huffman);
        make_end!(self, Encoder, huffman, |end| self.tune_headerdiff(end))
    }

    fn tune_headerdiff(self, mut encoder: headerdiff::Encoder) -> headerdiff::Encoder {
        encoder.set_delta_mode(self.deltas);
        if self.deflate && self.deflate_huffman_only {
            encoder = encoder.with_deflate_huffman_only();
        }
        encoder
    }

    /// Makes the receiving end. For untrusted stories, see [`Receiver`](super::Receiver).
    pub fn decoder(self) -> Box<dyn Decoder> {
        self.limit_blocks(make_end!(self, Decoder, |_| (), |end| self.set_caps(end)))
    }

    pub(super) fn limit_blocks(self, mut decoder: Box<dyn Decoder>) -> Box<dyn Decoder> {
        if let Some(cap) = self.limits.changed(Limit::Block) {
            decoder.set_max_block_size(cap);
        }
        decoder
    }

    fn set_caps(self, mut decoder: headerdiff::Decoder) -> headerdiff::Decoder {
        let mut set = |limit, setter: fn(&mut headerdiff::Decoder, u32)| {
            if let Some(cap) = self.limits.changed(limit) {
                setter(&mut decoder, cap);
            }
        };
        set(Limit::Inflated, headerdiff::Decoder::set_max_inflated_size);
        set(Limit::Names, headerdiff::Decoder::set_max_names);
        set(Limit::NameOctets, headerdiff::Decoder::set_max_name_octets);
        set(Limit::Entries, headerdiff::Decoder::set_max_entries);
        decoder
    }

    fn direction(self) -> Direction {
        match self.context {
            Context::Request => Direction::Request,
            Context::Response => Direction::Response,
        }
    }
}
