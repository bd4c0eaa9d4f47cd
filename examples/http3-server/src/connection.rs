//! One connection: a task for each stream, and closing at the first connection error.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use quinn::{Connection, RecvStream, SendStream};

use crate::decoding::Decoding;
use crate::encoding::Encoding;
use crate::error::{Code, Error, Result};
use crate::frames::Reader;
use crate::{control, request};

pub const CONTROL_STREAM: u8 = 0x00;
pub const PUSH_STREAM: u8 = 0x01;
pub const ENCODER_STREAM: u8 = 0x02;
pub const DECODER_STREAM: u8 = 0x03;

/// What a connection's tasks share.
struct Shared {
    encoding: Encoding,
    decoding: Decoding,
    /// Whether the client has opened a stream of each of the four types.
    opened: [AtomicBool; 4],
}

pub async fn serve(quic: Connection) {
    close_on_error(&quic, run(&quic).await);
}

async fn run(quic: &Connection) -> Result<()> {
    let mut control_stream = open(quic, CONTROL_STREAM).await?;
    control_stream.write_all(&control::our_settings()).await?;
    let shared = Arc::new(Shared {
        encoding: Encoding::new(open(quic, ENCODER_STREAM).await?),
        decoding: Decoding::new(open(quic, DECODER_STREAM).await?),
        opened: Default::default(),
    });
    let flusher = Arc::clone(&shared);
    spawn(quic, async move { flusher.decoding.keep_flushing().await });

    let ending = loop {
        let shared = Arc::clone(&shared);
        tokio::select! {
            Ok(stream) = quic.accept_uni() => spawn(quic, read_unidirectional(stream, shared)),
            Ok(streams) = quic.accept_bi() => spawn(quic, async move {
                request::serve(streams, &shared.decoding, &shared.encoding).await
            }),
            ending = quic.closed() => break ending,
        }
    };
    let client = quic.remote_address();
    println!("{client} requests: {}", shared.decoding.counts());
    println!("{client} responses: {}", shared.encoding.counts());
    println!("{client} ended: {}", ending.to_string().escape_debug());
    Ok(())
}

/// Opens one of our three critical streams.
async fn open(quic: &Connection, kind: u8) -> Result<SendStream> {
    let mut stream = quic.open_uni().await?;
    // Responses may depend on these streams, so they are sent first.
    stream.set_priority(1).ok();
    let stopped = stream.stopped();
    spawn(quic, async {
        stopped.await.ok();
        Err(Error::CANCELLED)
    });
    stream.write_all(&[kind]).await?;
    Ok(stream)
}

async fn read_unidirectional(stream: RecvStream, shared: Arc<Shared>) -> Result<()> {
    let mut reader = Reader::new(stream);
    // A stream may end or be reset before its type is whole (RFC 9114 §6.2).
    let Ok(Some((kind, _))) = reader.integer().await else {
        return Ok(());
    };
    let Ok(kind @ ..=DECODER_STREAM) = u8::try_from(kind) else {
        reader.stream.stop(Code::StreamCreation.into()).ok();
        return Ok(());
    };
    if kind == PUSH_STREAM || shared.opened[usize::from(kind)].swap(true, Ordering::Relaxed) {
        let reason = format!("one stream too many of type {kind}");
        return Err(Error::connection(Code::StreamCreation, reason));
    }
    match kind {
        CONTROL_STREAM => control::read(reader, &shared.encoding).await,
        ENCODER_STREAM => shared.decoding.read_encoder_stream(reader.stream).await,
        _ => shared.encoding.read_decoder_stream(reader.stream).await,
    }?;
    // Even a clean end is an error here.
    Err(Error::CANCELLED)
}

/// Runs a task until it or the connection ends.
fn spawn(quic: &Connection, task: impl Future<Output = Result<()>> + Send + 'static) {
    let quic = quic.clone();
    tokio::spawn(async move {
        tokio::select! {
            result = task => close_on_error(&quic, result),
            _ = quic.closed() => {}
        }
    });
}

/// Requests handle their own stream errors, so one that gets here is from a critical stream.
fn close_on_error(quic: &Connection, result: Result<()>) {
    if let (Err(error), None) = (result, quic.close_reason())
        && let Error::Connection(code, reason) = error.on_critical_stream()
    {
        eprintln!(
            "{} error {:#x}: {reason}",
            quic.remote_address(),
            code.into_inner()
        );
        quic.close(code, reason.as_bytes());
    }
}
