//! The loops that drive a side, written once and compiled for each.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result};
use hpack_kit::OwnedField;

use crate::heap;
use crate::side::Side;
use crate::timing::Pass;
use crate::traffic::{Blocks, Story};

/// Which half of a codec runs.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Direction {
    /// Header lists to blocks.
    Encode,
    /// nghttp2's blocks to fields.
    Decode,
}

/// A [`Side`] as a trait object. Each call handles a whole story, so dynamic dispatch adds nothing
/// to the time per field.
pub trait Contender {
    /// The name in reports and on the command line.
    fn name(&self) -> &'static str;
    /// Encodes one story.
    fn encode(&self, lists: &[Vec<OwnedField>]) -> Result<Blocks>;
    /// Decodes one story.
    fn decode(&self, blocks: &[Vec<u8>]) -> Result<Vec<Vec<OwnedField>>>;
    /// Prepares the input for timed passes.
    fn pass<'a>(&self, direction: Direction, stories: &'a [Story]) -> Pass<'a>;
    /// The bytes that an encoder and a decoder hold after `story`, where the heap can be read.
    fn footprint(&self, story: &Story) -> Result<Option<usize>>;
}

impl<S: Side + 'static> Contender for S {
    fn name(&self) -> &'static str {
        S::NAME
    }

    fn encode(&self, lists: &[Vec<OwnedField>]) -> Result<Blocks> {
        let mut encoder = S::encoder();
        map_blocks(lists, |fields| {
            let mut block = Vec::new();
            S::encode(&mut encoder, &mut S::list(fields), &mut block)?;
            Ok(block)
        })
    }

    fn decode(&self, blocks: &[Vec<u8>]) -> Result<Vec<Vec<OwnedField>>> {
        let mut decoder = S::decoder();
        map_blocks(blocks, |block| {
            let mut fields = Vec::new();
            S::decode(&mut decoder, &mut block.as_slice().into(), |name, value| {
                fields.push(OwnedField::new(name, value));
            })?;
            Ok(fields)
        })
    }

    fn pass<'a>(&self, direction: Direction, stories: &'a [Story]) -> Pass<'a> {
        match direction {
            Direction::Encode => {
                let mut out = Vec::new();
                timed::<S, _>(stories, native_lists::<S>, move |input| {
                    encode_pass::<S>(input, &mut out)
                })
            }
            Direction::Decode => timed::<S, _>(stories, native_blocks::<S>, decode_pass::<S>),
        }
    }

    fn footprint(&self, story: &Story) -> Result<Option<usize>> {
        heap::held_by(|| {
            let (mut encoder, mut decoder) = (S::encoder(), S::decoder());
            encode_story::<S>(&mut encoder, &mut native_lists::<S>(story), &mut Vec::new())?;
            decode_story::<S>(&mut decoder, &mut native_blocks::<S>(story))?;
            Ok((encoder, decoder))
        })
    }
}

fn map_blocks<T, U>(items: &[T], mut convert: impl FnMut(&T) -> Result<U>) -> Result<Vec<U>> {
    let numbered = items.iter().enumerate();
    numbered
        .map(|(block, item)| convert(item).with_context(|| format!("block {block}")))
        .collect()
}

pub(crate) fn native_lists<S: Side>(story: &Story) -> Vec<S::List<'_>> {
    story.lists.iter().map(|fields| S::list(fields)).collect()
}

pub(crate) fn native_blocks<S: Side>(story: &Story) -> Vec<S::Block<'_>> {
    story
        .blocks
        .iter()
        .map(|block| block.as_slice().into())
        .collect()
}

/// Makes a pass that times `run`, and not the preparing of its input.
fn timed<'a, S: Side, Input: 'a>(
    stories: &'a [Story],
    prepare: fn(&'a Story) -> Input,
    mut run: impl FnMut(&mut [Input]) -> Result<()> + 'a,
) -> Pass<'a> {
    let mut input = Vec::new();
    let consumes_input = S::CONSUMES_INPUT;
    Box::new(move || {
        if input.is_empty() || consumes_input {
            input = stories.iter().map(prepare).collect();
        }
        let start = Instant::now();
        run(black_box(&mut input))?;
        Ok(start.elapsed())
    })
}

// The next two are never inlined, so that a profiler can select them by name.
#[inline(never)]
fn encode_pass<S: Side>(stories: &mut [Vec<S::List<'_>>], out: &mut Vec<u8>) -> Result<()> {
    stories
        .iter_mut()
        .try_for_each(|lists| encode_story::<S>(&mut S::encoder(), lists, out))
}

#[inline(never)]
fn decode_pass<S: Side>(stories: &mut [Vec<S::Block<'_>>]) -> Result<()> {
    stories
        .iter_mut()
        .try_for_each(|blocks| decode_story::<S>(&mut S::decoder(), blocks))
}

pub(crate) fn encode_story<S: Side>(
    encoder: &mut S::Encoder,
    lists: &mut [S::List<'_>],
    out: &mut Vec<u8>,
) -> Result<()> {
    for list in lists {
        out.clear();
        S::encode(encoder, list, out)?;
        black_box(out.as_slice());
    }
    Ok(())
}

pub(crate) fn decode_story<S: Side>(
    decoder: &mut S::Decoder,
    blocks: &mut [S::Block<'_>],
) -> Result<()> {
    for block in blocks {
        S::decode(decoder, block, |name, value| {
            black_box(name);
            black_box(value);
        })?;
    }
    Ok(())
}
