//! The loops that drive a QPACK implementation, written once and compiled for each.

use std::hint::black_box;
use std::marker::PhantomData;
use std::time::Instant;

use anyhow::{Context, Result};
use hpack_kit_testkit::qpack::{Acknowledged, Decode, Encode, Exchange, Settings, record};

use crate::heap;
use crate::timing::Pass;
use crate::traffic::Story;

/// What crossed each connection.
pub(super) type Recordings = Vec<Vec<Exchange>>;

/// An implementation as a trait object. Each call handles whole stories, so dynamic dispatch adds
/// nothing to the time per field.
pub(super) trait Contender {
    fn name(&self) -> &'static str;
    /// Encodes each story, and checks that the peer's decoder reads it.
    fn record(
        &self,
        stories: &[Story],
        settings: Settings,
        acknowledged: Acknowledged,
    ) -> Result<Recordings>;
    /// Times encoding, with the acknowledgments from this side's own `recordings`.
    fn encoding<'a>(
        &self,
        stories: &'a [Story],
        recordings: &'a Recordings,
        settings: Settings,
    ) -> Pass<'a>;
    /// Times decoding either side's `recordings`, with writing the decoder stream.
    fn decoding<'a>(&self, recordings: &'a Recordings, settings: Settings) -> Pass<'a>;
    /// The bytes that an encoder and a decoder hold after `story`, where the heap can be read.
    fn footprint(&self, story: &Story, settings: Settings) -> Result<Option<usize>>;
}

/// An encoder `E` and a decoder `D` of one library, and the decoder `Peer` that checks `E`.
struct Side<E, D, Peer>(&'static str, PhantomData<(E, D, Peer)>);

type Ours<Peer> = Side<hpack_kit_qpack::Encoder, hpack_kit_qpack::Decoder, Peer>;

/// hpack-kit, and then nghttp3 if it was linked.
#[cfg(feature = "nghttp3")]
pub(super) const SIDES: &[&dyn Contender] = {
    use hpack_kit_testkit::nghttp3::{Decoder, Encoder};
    &[
        &Ours::<Decoder>::named("hpack-kit"),
        &Side::<Encoder, Decoder, hpack_kit_qpack::Decoder>::named("nghttp3"),
    ]
};
#[cfg(not(feature = "nghttp3"))]
pub(super) const SIDES: &[&dyn Contender] =
    &[&Ours::<hpack_kit_qpack::Decoder>::named("hpack-kit")];

impl<E, D, Peer> Side<E, D, Peer> {
    const fn named(name: &'static str) -> Self {
        Self(name, PhantomData)
    }
}

impl<E: Encode + 'static, D: Decode + 'static, Peer: Decode> Contender for Side<E, D, Peer> {
    fn name(&self) -> &'static str {
        self.0
    }

    fn record(
        &self,
        stories: &[Story],
        settings: Settings,
        acknowledged: Acknowledged,
    ) -> Result<Recordings> {
        let send = |story: &Story| {
            record::<E, Peer>(&story.lists, settings, acknowledged)
                .and_then(|_| record::<E, D>(&story.lists, settings, acknowledged))
                .with_context(|| format!("{}, as {} encodes it", story.origin, self.0))
        };
        stories.iter().map(send).collect()
    }

    fn encoding<'a>(
        &self,
        stories: &'a [Story],
        recordings: &'a Recordings,
        settings: Settings,
    ) -> Pass<'a> {
        let lists: Vec<_> = stories.iter().map(native_lists::<E>).collect();
        let mut buffers = E::Buffers::default();
        timed(move || encode_pass::<E>(black_box(&lists), recordings, settings, &mut buffers))
    }

    fn decoding<'a>(&self, recordings: &'a Recordings, settings: Settings) -> Pass<'a> {
        let mut streams: Vec<_> = recordings.iter().map(|one| streams::<D>(one)).collect();
        let mut out = Vec::new();
        timed(move || decode_pass::<D>(black_box(recordings), &mut streams, settings, &mut out))
    }

    fn footprint(&self, story: &Story, settings: Settings) -> Result<Option<usize>> {
        let exchanges = &record::<E, D>(&story.lists, settings, Acknowledged::AtOnce)?;
        heap::held_by(|| {
            let (lists, buffers) = (&native_lists::<E>(story), &mut E::Buffers::default());
            let (streams, out) = (&mut streams::<D>(exchanges), &mut Vec::new());
            Ok((
                encode_story::<E>(lists, exchanges, settings, buffers)?,
                decode_story::<D>(exchanges, streams, settings, out)?,
            ))
        })
    }
}

fn native_lists<E: Encode>(story: &Story) -> Vec<E::List<'_>> {
    story.lists.iter().map(|fields| E::list(fields)).collect()
}

/// nghttp3 embeds this state in its own streams, so allocating it is no part of its decoding.
fn streams<D: Decode>(exchanges: &[Exchange]) -> Vec<D::Stream> {
    let open = |exchange: &Exchange| D::stream(exchange.stream_id);
    exchanges.iter().map(open).collect()
}

fn timed<'a>(mut run: impl FnMut() -> Result<()> + 'a) -> Pass<'a> {
    Box::new(move || {
        let start = Instant::now();
        run().map(|()| start.elapsed())
    })
}

// The next two are never inlined, so that a profiler can select them by name.
#[inline(never)]
fn encode_pass<E: Encode>(
    stories: &[Vec<E::List<'_>>],
    recordings: &Recordings,
    settings: Settings,
    buffers: &mut E::Buffers,
) -> Result<()> {
    for (lists, exchanges) in stories.iter().zip(recordings) {
        encode_story::<E>(lists, exchanges, settings, buffers)?;
    }
    Ok(())
}

#[inline(never)]
fn decode_pass<D: Decode>(
    recordings: &Recordings,
    streams: &mut [Vec<D::Stream>],
    settings: Settings,
    out: &mut Vec<u8>,
) -> Result<()> {
    for (exchanges, streams) in recordings.iter().zip(streams) {
        decode_story::<D>(exchanges, streams, settings, out)?;
    }
    Ok(())
}

fn encode_story<E: Encode>(
    lists: &[E::List<'_>],
    exchanges: &[Exchange],
    settings: Settings,
    buffers: &mut E::Buffers,
) -> Result<E> {
    let mut encoder = E::awaiting(settings);
    encoder.apply_settings(settings)?;
    for (list, exchange) in lists.iter().zip(exchanges) {
        black_box(encoder.encode(exchange.stream_id, list, buffers)?);
        if !exchange.feedback.is_empty() {
            encoder.read_decoder_stream(&exchange.feedback)?;
        }
    }
    Ok(encoder)
}

fn decode_story<D: Decode>(
    exchanges: &[Exchange],
    streams: &mut [D::Stream],
    settings: Settings,
    out: &mut Vec<u8>,
) -> Result<D> {
    let mut decoder = D::new(settings);
    for (exchange, stream) in exchanges.iter().zip(streams) {
        if !exchange.instructions.is_empty() {
            decoder.read_encoder_stream(&exchange.instructions)?;
        }
        // Recording has shown that no section blocks.
        let _ = decoder.decode(stream, &exchange.section, true, |field| {
            black_box(field.name());
            black_box(field.value());
        })?;
        out.clear();
        decoder.write_decoder_stream(out);
        black_box(out.as_slice());
    }
    Ok(decoder)
}
