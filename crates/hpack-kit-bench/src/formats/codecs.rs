//! Each format's encoder and decoder, behind one trait.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use hpack_kit::OwnedField;
use hpack_kit_drafts::{Direction, draft01, draft03, draft06, headerdiff};

use crate::side::{Pairs, pairs};
use crate::timing::Pass;
use crate::traffic::{Blocks, Story};

/// HeaderDiff without its Deflate stage.
pub const HEADERDIFF: &dyn Format = &HeaderDiff;
/// HeaderDiff with it.
pub const HEADERDIFF_DEFLATE: &dyn Format = &DeflatedHeaderDiff;
/// The ancestors of RFC 7541, newest first.
pub const ANCESTORS: [&dyn Format; 5] =
    [&Draft06, &Draft03, &Draft01, HEADERDIFF, HEADERDIFF_DEFLATE];

/// A format with its default settings. Only whole stories cross this boundary.
pub trait Format {
    /// The name in reports.
    fn name(&self) -> &'static str;
    /// Encodes each story, and checks that its blocks decode to the same fields.
    fn checked_blocks(&self, stories: &[Story]) -> Result<Vec<Blocks>>;
    /// Prepares timed passes of the encoder.
    fn encoding<'a>(&self, stories: &'a [Story]) -> Pass<'a>;
    /// Prepares timed passes of the decoder, over the result of [`Self::checked_blocks`].
    fn decoding<'a>(&self, stories: &[Story], blocks: &'a [Blocks]) -> Pass<'a>;
}

/// What a format keeps of a list.
#[derive(Clone, Copy, PartialEq)]
enum Keeps {
    Order,
    Multiset,
    LowercaseMultiset,
}

impl Keeps {
    fn of(self, fields: &[OwnedField]) -> Vec<(Vec<u8>, &[u8])> {
        let mut kept: Vec<_> = fields
            .iter()
            .map(|field| (field.name().to_vec(), field.value()))
            .collect();
        if self == Self::LowercaseMultiset {
            kept.iter_mut()
                .for_each(|(name, _)| name.make_ascii_lowercase());
        }
        if self != Self::Order {
            kept.sort();
        }
        kept
    }
}

trait Codec {
    const NAME: &'static str;
    const KEEPS: Keeps;

    fn encoder(direction: Direction) -> impl FnMut(&Pairs<'_>, &mut Vec<u8>) -> Result<()>;
    fn decode(
        direction: Direction,
        blocks: &[Vec<u8>],
        on_field: impl FnMut(usize, &[u8], &[u8]),
    ) -> Result<()>;
}

/// The formats have the same methods, but no trait in common.
macro_rules! codec {
    ($codec:ident, $name:literal, $keeps:ident, $encoder:expr, $decoder:expr) => {
        struct $codec;

        impl Codec for $codec {
            const NAME: &'static str = $name;
            const KEEPS: Keeps = Keeps::$keeps;

            fn encoder(direction: Direction) -> impl FnMut(&Pairs<'_>, &mut Vec<u8>) -> Result<()> {
                let mut encoder = $encoder(direction);
                move |list, out| Ok(encoder.encode(list, out)?)
            }

            fn decode(
                direction: Direction,
                blocks: &[Vec<u8>],
                mut on_field: impl FnMut(usize, &[u8], &[u8]),
            ) -> Result<()> {
                let mut decoder = $decoder(direction);
                for (number, block) in blocks.iter().enumerate() {
                    decoder
                        .decode(block, |field| on_field(number, field.name(), field.value()))
                        .with_context(|| format!("block {number}"))?;
                }
                Ok(())
            }
        }
    };
}

codec!(
    Draft06,
    "draft-06",
    Multiset,
    |_| draft06::Encoder::new(),
    |_| draft06::Decoder::new()
);
codec!(
    Draft03,
    "draft-03",
    LowercaseMultiset,
    draft03::Encoder::new,
    draft03::Decoder::new
);
codec!(
    Draft01,
    "draft-01",
    Multiset,
    draft01::Encoder::new,
    draft01::Decoder::new
);
codec!(
    HeaderDiff,
    "headerdiff",
    Order,
    headerdiff::Encoder::new,
    headerdiff::Decoder::new
);
codec!(
    DeflatedHeaderDiff,
    "headerdiff+deflate",
    Order,
    |direction| headerdiff::Encoder::new(direction).with_deflate(),
    |direction| headerdiff::Decoder::new(direction).with_deflate()
);

impl<C: Codec> Format for C {
    fn name(&self) -> &'static str {
        C::NAME
    }

    fn checked_blocks(&self, stories: &[Story]) -> Result<Vec<Blocks>> {
        stories
            .iter()
            .map(|story| round_trip::<C>(story).with_context(|| story.origin.clone()))
            .collect()
    }

    fn encoding<'a>(&self, stories: &'a [Story]) -> Pass<'a> {
        let input: Vec<(_, Vec<_>)> = stories
            .iter()
            .map(|story| {
                (
                    direction_of(story),
                    story.lists.iter().map(|list| pairs(list)).collect(),
                )
            })
            .collect();
        let mut out = Vec::new();
        Box::new(move || {
            let start = Instant::now();
            for (direction, lists) in black_box(&input) {
                let mut encode = C::encoder(*direction);
                for list in lists {
                    out.clear();
                    encode(list, &mut out)?;
                    black_box(out.as_slice());
                }
            }
            Ok(start.elapsed())
        })
    }

    fn decoding<'a>(&self, stories: &[Story], blocks: &'a [Blocks]) -> Pass<'a> {
        let input: Vec<_> = stories.iter().map(direction_of).zip(blocks).collect();
        Box::new(move || {
            let start = Instant::now();
            for &(direction, blocks) in black_box(&input) {
                C::decode(direction, blocks, |_, name, value| {
                    black_box(name);
                    black_box(value);
                })?;
            }
            Ok(start.elapsed())
        })
    }
}

fn round_trip<C: Codec>(story: &Story) -> Result<Blocks> {
    let direction = direction_of(story);
    let mut encode = C::encoder(direction);
    let mut blocks = vec![Vec::new(); story.lists.len()];
    for (number, (list, block)) in story.lists.iter().zip(&mut blocks).enumerate() {
        encode(&pairs(list), block).with_context(|| format!("block {number}"))?;
    }
    let mut decoded = vec![Vec::new(); blocks.len()];
    C::decode(direction, &blocks, |number, name, value| {
        decoded[number].push(OwnedField::new(name, value))
    })?;
    for (number, (got, sent)) in decoded.iter().zip(&story.lists).enumerate() {
        ensure!(
            C::KEEPS.of(got) == C::KEEPS.of(sent),
            "block {number}: the fields differ"
        );
    }
    Ok(blocks)
}

fn direction_of(story: &Story) -> Direction {
    if story.fields().any(|field| field.name() == b":status") {
        Direction::Response
    } else {
        Direction::Request
    }
}
