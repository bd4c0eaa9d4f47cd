//! The receiving half of QPACK: the decoder, our decoder stream and the client's encoder stream.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard};

use hpack_kit::http::MessageBuilder;
use hpack_kit_qpack::{Decoder, Status};
use quinn::{RecvStream, SendStream};
use tokio::sync::{Notify, oneshot};

use crate::counts::Counts;
use crate::error::{Code, Error, Result};
use crate::frames::{CHUNK_LEN, Reader};

pub const MAX_TABLE_CAPACITY: u32 = 4096;
pub const BLOCKED_STREAMS: u32 = crate::MAX_REQUEST_STREAMS;
pub const MAX_LIST_SIZE: u32 = 32 * 1024;

pub struct Decoding {
    state: Mutex<State>,
    /// Told of each call after which the decoder may owe the client an instruction.
    may_owe: Notify,
    decoder_stream: tokio::sync::Mutex<SendStream>,
}

#[derive(Default)]
struct State {
    decoder: Decoder,
    /// What wakes the task of each blocked stream.
    blocked: HashMap<u64, oneshot::Sender<()>>,
    counts: Counts,
}

impl Decoding {
    pub fn new(decoder_stream: SendStream) -> Self {
        let mut decoder = Decoder::new(MAX_TABLE_CAPACITY, BLOCKED_STREAMS);
        decoder.set_max_list_size(MAX_LIST_SIZE);
        Self {
            state: Mutex::new(State {
                decoder,
                ..State::default()
            }),
            may_owe: Notify::new(),
            decoder_stream: decoder_stream.into(),
        }
    }

    /// Decodes the payload of a HEADERS frame as it arrives. While the section is blocked, all but
    /// its first chunk stays in the stream's flow control window (RFC 9204 §2.2.1).
    pub async fn read_section(&self, reader: &mut Reader) -> Result<MessageBuilder> {
        let (id, mut message) = (reader.stream.id().into(), MessageBuilder::new());
        let mut chunk = reader.payload_chunk().await?;
        self.state().counts.add_section(&chunk);
        loop {
            let is_last = reader.remaining == 0;
            match self.decode(id, &chunk, is_last, &mut message)? {
                Some(unblocked) => unblocked.await.map_err(|_| Error::CANCELLED)?,
                None if is_last => return Ok(message),
                None => chunk = reader.payload_chunk().await?,
            }
        }
    }

    /// If the stream is blocked, returns what to wait for before giving the same chunk again.
    fn decode(
        &self,
        id: u64,
        chunk: &[u8],
        is_last: bool,
        message: &mut MessageBuilder,
    ) -> Result<Option<oneshot::Receiver<()>>> {
        let mut state = self.state();
        let status = if is_last {
            state.decoder.decode(id, chunk, |field| message.push(field))
        } else {
            state
                .decoder
                .decode_fragment(id, chunk, |field| message.push(field))
        };
        self.may_owe.notify_one();
        Ok((status? == Status::Blocked).then(|| {
            let (wake, unblocked) = oneshot::channel();
            state.blocked.insert(id, wake);
            unblocked
        }))
    }

    /// Gives up a stream before its end. The client must be told even if no section is under way,
    /// since one that we have not seen may hold entries in its table (RFC 9204 §2.2.2.2).
    pub fn abandon(&self, stream: &mut RecvStream, code: Code) -> Result<()> {
        stream.stop(code.into()).ok();
        let (id, mut state) = (stream.id().into(), self.state());
        state.blocked.remove(&id);
        state.decoder.cancel_stream(id)?;
        self.may_owe.notify_one();
        Ok(())
    }

    /// Reads the client's encoder stream until it ends. This waits for no other stream.
    pub async fn read_encoder_stream(&self, mut stream: RecvStream) -> Result<()> {
        while let Some(chunk) = stream.read_chunk(CHUNK_LEN, true).await? {
            let mut state = self.state();
            state.decoder.read_encoder_stream(&chunk.bytes)?;
            while let Some(id) = state.decoder.next_unblocked() {
                if let Some(wake) = state.blocked.remove(&id) {
                    wake.send(()).ok();
                }
            }
            self.may_owe.notify_one();
        }
        Ok(())
    }

    /// Writes what the decoder owes. While our stream has no credit, further instructions stay in
    /// the decoder, which has a limit for them.
    pub async fn flush(&self) -> Result<()> {
        let (mut stream, mut octets) = (self.decoder_stream.lock().await, Vec::new());
        self.state().decoder.write_decoder_stream(&mut octets);
        let written = stream.write_all(&octets).await;
        written.map_err(|error| Error::from(error).on_critical_stream())?;
        self.state().counts.add_decoder_stream(&octets);
        Ok(())
    }

    /// Runs in a task of its own, so that reading never waits for credit to write.
    pub async fn keep_flushing(&self) -> Result<()> {
        loop {
            self.may_owe.notified().await;
            self.flush().await?;
        }
    }

    pub fn counts(&self) -> Counts {
        self.state().counts
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no task panics")
    }
}
