//! One connection: its frames in order, and the decoder's part in them.

use std::collections::BTreeMap;
use std::io::{BufRead, Write};

use hpack_kit::{DecodeError, Decoder, Field};

use crate::echo::{self, Request};
use crate::error::{Code, Error};
use crate::frames::{Frame, PREFACE, U31_MAX, flag, kind, setting};
use crate::sender::Sender;

/// Below the initial 4,096, so that the peer owes a size update once it has acknowledged.
const TABLE_SIZE: u32 = 2048;
pub(crate) const MAX_LIST_SIZE: u32 = 32 * 1024;
const MAX_BLOCK_SIZE: u32 = 4 * MAX_LIST_SIZE;
/// Empty frames add nothing to a block's size, so frames are counted too.
pub(crate) const MAX_CONTINUATIONS: usize = 64;
pub(crate) const MAX_STREAMS: u32 = 16;

const SETTINGS: [(u16, u32); 3] = [
    (setting::HEADER_TABLE_SIZE, TABLE_SIZE),
    (setting::MAX_CONCURRENT_STREAMS, MAX_STREAMS),
    (setting::MAX_HEADER_LIST_SIZE, MAX_LIST_SIZE),
];

pub(crate) struct Connection<R, W> {
    input: R,
    decoder: Decoder,
    sender: Sender<W>,
    /// The requests that have not ended yet.
    requests: BTreeMap<u32, Request>,
    last_stream: u32,
}

impl<R: BufRead, W: Write> Connection<R, W> {
    pub(crate) fn new(input: R, output: W) -> Self {
        // These limits hold at once. The table size must wait for the peer's acknowledgement.
        let mut decoder = Decoder::new();
        decoder.set_max_list_size(MAX_LIST_SIZE);
        decoder.set_max_block_size(MAX_BLOCK_SIZE);
        Self {
            input,
            decoder,
            sender: Sender::new(output),
            requests: BTreeMap::new(),
            last_stream: 0,
        }
    }

    /// Serves until the peer closes the connection or breaks a rule.
    pub(crate) fn run(mut self) -> Result<(), Error> {
        let result = self.exchange_frames();
        if let Err(Error::Peer(code, reason)) = &result {
            let payload = [
                &self.last_stream.to_be_bytes(),
                &code.octets(),
                reason.as_bytes(),
            ];
            self.sender.frame(kind::GOAWAY, 0, 0, &payload.concat())?;
            self.sender.flush()?;
        }
        result
    }

    fn exchange_frames(&mut self) -> Result<(), Error> {
        self.sender.frame(
            kind::SETTINGS,
            0,
            0,
            &SETTINGS.map(setting::octets).concat(),
        )?;
        let mut preface = [0; PREFACE.len()];
        self.input.read_exact(&mut preface)?;
        if preface != *PREFACE {
            return Err(Code::Protocol.because("no HTTP/2 preface: use prior knowledge"));
        }
        loop {
            self.sender.send_bodies()?;
            self.sender.flush()?;
            if self.input.fill_buf()?.is_empty() {
                return Ok(());
            }
            let frame = Frame::read(&mut self.input)?;
            self.on_frame(&frame)?;
        }
    }

    fn on_frame(&mut self, frame: &Frame) -> Result<(), Error> {
        let id = frame.stream;
        let is_known = id % 2 == 1 && id <= self.last_stream;
        match frame.kind {
            kind::HEADERS if id % 2 == 1 => self.on_headers(frame)?,
            kind::DATA if is_known => self.on_data(frame)?,
            kind::SETTINGS if id == 0 => self.on_settings(frame)?,
            kind::PING if id == 0 => {
                let payload = frame.exactly::<8>()?;
                if !frame.has(flag::ACK) {
                    self.sender.frame(kind::PING, flag::ACK, 0, &payload)?;
                }
            }
            kind::WINDOW_UPDATE if id == 0 || is_known => {
                let increment = u32::from_be_bytes(frame.exactly()?) & U31_MAX;
                self.sender.widen_window(id, increment)?;
            }
            kind::RST_STREAM if is_known => {
                frame.exactly::<4>()?;
                self.requests.remove(&id);
                self.sender.close(id);
            }
            kind::HEADERS
            | kind::DATA
            | kind::SETTINGS
            | kind::PING
            | kind::WINDOW_UPDATE
            | kind::RST_STREAM
            | kind::CONTINUATION
            | kind::PUSH_PROMISE => {
                let reason = format!(
                    "a frame of type {} is out of place on stream {id}",
                    frame.kind
                );
                return Err(Code::Protocol.because(reason));
            }
            _ => {} // PRIORITY, GOAWAY and extensions ask nothing of us.
        }
        Ok(())
    }

    fn on_settings(&mut self, frame: &Frame) -> Result<(), Error> {
        if !frame.has(flag::ACK) {
            return self.sender.apply(frame.settings()?);
        }
        frame.exactly::<0>()?;
        // Blocks before this frame were encoded for the old size. We send one SETTINGS only; with
        // more, queue their values and apply the oldest at each acknowledgement.
        self.decoder.set_allowed_table_size(TABLE_SIZE);
        Ok(())
    }

    fn on_headers(&mut self, frame: &Frame) -> Result<(), Error> {
        let id = frame.stream;
        if id > self.last_stream {
            self.last_stream = id;
            if self.sender.open_streams() >= MAX_STREAMS as usize {
                self.skip_block(frame)?;
                return self.reset(id, Code::RefusedStream);
            }
            self.sender.open(id);
            return self.read_fields(frame, Request::default());
        }
        match self.requests.remove(&id) {
            Some(request) if frame.has(flag::END_STREAM) => self.read_fields(frame, request),
            // Only trailers may follow, so that a request holds two lists at most.
            Some(_) => {
                self.skip_block(frame)?;
                self.reset(id, Code::Protocol)
            }
            None => {
                self.skip_block(frame)?;
                self.on_late_frame(id)
            }
        }
    }

    fn read_fields(&mut self, frame: &Frame, mut request: Request) -> Result<(), Error> {
        let mut fields = Vec::new();
        let over_limit = self.read_block(frame, |field| fields.push(field.into()))?;
        request.too_large |= over_limit.is_some();
        if !fields.iter().all(echo::is_valid) {
            return self.reset(frame.stream, Code::Protocol);
        }
        request.fields.extend(echo::join_cookies(fields));
        self.advance(frame, request)
    }

    /// A block that nobody wants must still be decoded, since it changes the table.
    fn skip_block(&mut self, headers: &Frame) -> Result<(), Error> {
        self.decoder.discard_block();
        self.read_block(headers, |_| {}).map(drop)
    }

    /// Decodes the block that `headers` opens, each frame as it arrives. Returns the error that
    /// the connection survives, if there is one: a list over the limit.
    fn read_block(
        &mut self,
        headers: &Frame,
        mut on_field: impl FnMut(Field<'_>),
    ) -> Result<Option<DecodeError>, Error> {
        let mut fragment = headers.content()?;
        let mut is_last = headers.has(flag::END_HEADERS);
        let mut next;
        for _ in 0..=MAX_CONTINUATIONS {
            if is_last {
                return match self.decoder.decode(fragment, on_field) {
                    Err(error) if error.is_fatal() => Err(Code::Compression.because(error)),
                    result => Ok(result.err()),
                };
            }
            let decoded = self.decoder.decode_fragment(fragment, &mut on_field);
            decoded.map_err(|error| Code::Compression.because(error))?;
            next = Frame::read(&mut self.input)?;
            if (next.kind, next.stream) != (kind::CONTINUATION, headers.stream) {
                return Err(Code::Protocol.because("another frame interrupts a header block"));
            }
            (fragment, is_last) = (&next.payload, next.has(flag::END_HEADERS));
        }
        let reason = format!("a block passes the limit of {MAX_CONTINUATIONS} CONTINUATION frames");
        Err(Code::EnhanceYourCalm.because(reason))
    }

    fn on_data(&mut self, frame: &Frame) -> Result<(), Error> {
        let len = frame.content()?.len();
        self.return_credit(0, frame)?;
        let Some(mut request) = self.requests.remove(&frame.stream) else {
            return self.on_late_frame(frame.stream);
        };
        if !frame.has(flag::END_STREAM) {
            self.return_credit(frame.stream, frame)?;
        }
        request.body_len += len as u64;
        self.advance(frame, request)
    }

    /// Bodies are not kept, so the peer gets its window back at once, padding included.
    fn return_credit(&mut self, id: u32, data: &Frame) -> Result<(), Error> {
        let len = data.payload.len() as u32;
        if len > 0 {
            self.sender
                .frame(kind::WINDOW_UPDATE, 0, id, &len.to_be_bytes())?;
        }
        Ok(())
    }

    /// Answers the request if `frame` ends it, and otherwise keeps it.
    fn advance(&mut self, frame: &Frame, request: Request) -> Result<(), Error> {
        if frame.has(flag::END_STREAM) {
            self.sender.respond(frame.stream, echo::respond(&request))?;
        } else {
            self.requests.insert(frame.stream, request);
        }
        Ok(())
    }

    /// On a closed stream, a frame may have crossed our reset and is ignored (RFC 9113 §5.1).
    fn on_late_frame(&mut self, id: u32) -> Result<(), Error> {
        if self.sender.is_open(id) {
            self.reset(id, Code::StreamClosed)?;
        }
        Ok(())
    }

    fn reset(&mut self, id: u32, code: Code) -> Result<(), Error> {
        self.requests.remove(&id);
        Ok(self.sender.reset(id, code)?)
    }
}
