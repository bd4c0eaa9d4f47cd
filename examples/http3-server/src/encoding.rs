//! The sending half of QPACK: the encoder, our encoder stream and the client's decoder stream.

use std::sync::{Mutex, MutexGuard};

use hpack_kit_qpack::{Encoder, OwnedField};
use quinn::{RecvStream, SendStream};

use crate::control::Settings;
use crate::counts::Counts;
use crate::error::{Error, Result};
use crate::frames::{self, CHUNK_LEN, HEADERS};

/// The most that one section may add to the encoder stream. quinn does not tell how much credit a
/// stream has, so this is the window that a peer should give at least (RFC 9114 §6.2).
const ENCODER_STREAM_CREDIT: u64 = 1024;

pub struct Encoding {
    state: Mutex<State>,
    /// Locked from before a section is encoded until its instructions are written, which keeps
    /// them in order. The encoder has its own lock, so acknowledgments are read meanwhile.
    encoder_stream: tokio::sync::Mutex<SendStream>,
}

#[derive(Default)]
struct State {
    encoder: Encoder,
    counts: Counts,
}

impl Encoding {
    pub fn new(encoder_stream: SendStream) -> Self {
        Self {
            state: Mutex::default(),
            encoder_stream: encoder_stream.into(),
        }
    }

    /// Responses need not wait for this. Until it is called, they use only the static table.
    pub fn apply_settings(&self, settings: Settings) -> Result<()> {
        let encoder = &mut self.state().encoder;
        encoder.set_max_list_size(settings.max_list_size);
        Ok(encoder.apply_settings(settings.max_table_capacity, settings.blocked_streams)?)
    }

    /// Sends a HEADERS frame. After [`Error::TooLarge`] nothing was sent, and nothing has changed.
    pub async fn send_section(&self, stream: &mut SendStream, fields: &[OwnedField]) -> Result<()> {
        // If the client has cancelled the stream, it will never acknowledge a new section, whose
        // entries could then never be evicted.
        let mut encoder_stream = tokio::select! {
            biased;
            _ = stream.stopped() => return Err(Error::CANCELLED),
            encoder_stream = self.encoder_stream.lock() => encoder_stream,
        };
        let (mut section, mut instructions) = (Vec::new(), Vec::new());
        {
            let State { encoder, counts } = &mut *self.state();
            encoder.set_encoder_stream_credit(ENCODER_STREAM_CREDIT);
            encoder
                .try_encode(stream.id().into(), fields, &mut section, &mut instructions)
                .map_err(|_| Error::TooLarge)?;
            counts.add_section(&section);
        }
        // Instructions get their credit first. A response that the client cannot read without
        // them might otherwise take the last of the connection's (RFC 9204 §2.1.3).
        let written = encoder_stream.write_all(&instructions).await;
        written.map_err(|error| Error::from(error).on_critical_stream())?;
        drop(encoder_stream);
        Ok(stream.write_all(&frames::frame(HEADERS, &section)).await?)
    }

    /// Reads the client's decoder stream until it ends.
    pub async fn read_decoder_stream(&self, mut stream: RecvStream) -> Result<()> {
        while let Some(chunk) = stream.read_chunk(CHUNK_LEN, true).await? {
            let mut state = self.state();
            state.encoder.read_decoder_stream(&chunk.bytes)?;
            state.counts.add_decoder_stream(&chunk.bytes);
        }
        Ok(())
    }

    pub fn counts(&self) -> Counts {
        self.state().counts
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no task panics")
    }
}
