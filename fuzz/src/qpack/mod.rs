//! The checks of QPACK. Their input is a [script](crate::script) whose setup holds the decoder's
//! settings, and whose blocks each start with an octet that picks an [`Action`].

pub mod decoder;
pub mod decoder_stream;
pub mod fragments;
pub mod round_trip;
pub mod seeds;

use hpack_kit::HuffmanMode;
use hpack_kit_testkit::qpack::Settings;

use crate::script::Setup;

/// Whole tables are compared after many steps, so their number bounds the time of a run.
const MAX_STEPS: usize = 300;

/// The decoder's settings. A table is large enough for any input, and small enough that a run of
/// Duplicate instructions stays quick.
fn settings(setup: Setup) -> Settings {
    Settings {
        max_table_capacity: setup.table_size.min(65536),
        blocked_streams: setup.options.into(),
    }
}

/// What a block stands for. Each target makes of it what fits the end that it checks.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Section,
    EncoderStream,
    DecoderStream,
    Cancel,
}

/// A block's first octet: two bits for its action, three for a stream, and three for a variant.
#[derive(Clone, Copy)]
struct Choice(u8);

impl Choice {
    const ACTIONS: [Action; 4] = [
        Action::Cancel,
        Action::Section,
        Action::EncoderStream,
        Action::DecoderStream,
    ];

    fn new(action: Action, stream: u8, variant: u8) -> Self {
        let number = Self::ACTIONS.iter().position(|&each| each == action);
        Self((number.unwrap() as u8) << 6 | (variant & 7) << 3 | stream & 7)
    }

    fn action(self) -> Action {
        Self::ACTIONS[usize::from(self.0 >> 6)]
    }

    fn stream(self) -> usize {
        usize::from(self.0 & 7)
    }

    /// These need integers of one octet, two, three and ten on the decoder stream.
    fn stream_id(self) -> u64 {
        [0, 4, 8, 12, 64, 128, 1000, (1 << 62) - 4][self.stream()]
    }

    fn variant(self) -> usize {
        usize::from(self.0 >> 3 & 7)
    }

    fn piece_len(self) -> usize {
        [1, 2, 3, 5, 9, 23, 140, usize::MAX][self.variant()]
    }

    fn huffman_mode(self) -> HuffmanMode {
        use HuffmanMode::{Always, Never, WhenShorter};
        [WhenShorter, Always, Never, WhenShorter][self.variant() & 3]
    }
}
