//! The sending half of a connection: the encoder, and bodies that wait for flow control.

use std::collections::BTreeMap;
use std::io::{self, Write};

use hpack_kit::Encoder;

use crate::echo::Response;
use crate::error::{Code, Error};
use crate::frames::{self, MAX_PAYLOAD, U31_MAX, flag, kind, setting};

const INITIAL_WINDOW: i64 = 65_535;

pub(crate) struct Sender<W> {
    output: W,
    encoder: Encoder,
    window: i64,
    initial_stream_window: i64,
    /// Every open stream, from its request's HEADERS to the end of its response.
    streams: BTreeMap<u32, Stream>,
}

struct Stream {
    /// Negative if the peer has lowered its initial window by more than was left.
    window: i64,
    unsent: Vec<u8>,
}

impl<W: Write> Sender<W> {
    pub(crate) fn new(output: W) -> Self {
        Self {
            output,
            encoder: Encoder::new(),
            window: INITIAL_WINDOW,
            initial_stream_window: INITIAL_WINDOW,
            streams: BTreeMap::new(),
        }
    }

    pub(crate) fn frame(
        &mut self,
        kind: u8,
        flags: u8,
        stream: u32,
        payload: &[u8],
    ) -> io::Result<()> {
        frames::write(&mut self.output, kind, flags, stream, payload)
    }

    /// Applies the peer's SETTINGS and acknowledges them, with no block encoded in between.
    pub(crate) fn apply(
        &mut self,
        settings: impl Iterator<Item = (u16, u32)>,
    ) -> Result<(), Error> {
        for (id, value) in settings {
            match id {
                // Every value counts, not only the last: the next block announces the lowest too.
                setting::HEADER_TABLE_SIZE => self.encoder.set_allowed_table_size(value),
                setting::MAX_HEADER_LIST_SIZE => self.encoder.set_max_list_size(value),
                setting::INITIAL_WINDOW_SIZE => self.set_initial_stream_window(value.into())?,
                _ => {}
            }
        }
        Ok(self.frame(kind::SETTINGS, flag::ACK, 0, &[])?)
    }

    fn set_initial_stream_window(&mut self, size: i64) -> Result<(), Error> {
        let change = size - self.initial_stream_window;
        adjust(&mut self.initial_stream_window, change)?;
        self.streams
            .values_mut()
            .try_for_each(|stream| adjust(&mut stream.window, change))
    }

    pub(crate) fn widen_window(&mut self, id: u32, increment: u32) -> Result<(), Error> {
        match self.streams.get_mut(&id) {
            _ if increment == 0 => Err(Code::Protocol.because("a window update of 0")),
            Some(stream) => adjust(&mut stream.window, increment.into()),
            None if id == 0 => adjust(&mut self.window, increment.into()),
            None => Ok(()),
        }
    }

    pub(crate) fn open_streams(&self) -> usize {
        self.streams.len()
    }

    pub(crate) fn is_open(&self, id: u32) -> bool {
        self.streams.contains_key(&id)
    }

    pub(crate) fn open(&mut self, id: u32) {
        let window = self.initial_stream_window;
        self.streams.insert(
            id,
            Stream {
                window,
                unsent: Vec::new(),
            },
        );
    }

    pub(crate) fn close(&mut self, id: u32) {
        self.streams.remove(&id);
    }

    pub(crate) fn reset(&mut self, id: u32, code: Code) -> io::Result<()> {
        self.close(id);
        self.frame(kind::RST_STREAM, 0, id, &code.octets())
    }

    /// Encodes at the moment of writing: a block that is encoded must be sent, and in that order.
    pub(crate) fn respond(&mut self, id: u32, response: Response) -> io::Result<()> {
        let Some(stream) = self.streams.get_mut(&id) else {
            return Ok(());
        };
        // A list over the peer's limit leaves the encoder as it was, so another can take its place.
        let mut block = Vec::new();
        let fits = |choice: &Response| self.encoder.try_encode(&choice.fields, &mut block).is_ok();
        let Some(response) = [response, Response::empty("500")].into_iter().find(fits) else {
            return self.reset(id, Code::Internal);
        };
        stream.unsent = response.body;
        let mut flags = 0;
        if stream.unsent.is_empty() {
            flags = flag::END_STREAM;
            self.close(id);
        }
        frames::write_block(&mut self.output, flags, id, &block)
    }

    /// Sends as much of each body as the windows allow.
    pub(crate) fn send_bodies(&mut self) -> io::Result<()> {
        let mut finished = Vec::new();
        for (&id, stream) in &mut self.streams {
            while !stream.unsent.is_empty() && self.window.min(stream.window) > 0 {
                let room = self.window.min(stream.window) as usize;
                let len = stream.unsent.len().min(room).min(MAX_PAYLOAD);
                let mut flags = 0;
                if len == stream.unsent.len() {
                    flags = flag::END_STREAM;
                    finished.push(id);
                }
                frames::write(
                    &mut self.output,
                    kind::DATA,
                    flags,
                    id,
                    &stream.unsent[..len],
                )?;
                stream.unsent.drain(..len);
                stream.window -= len as i64;
                self.window -= len as i64;
            }
        }
        self.streams.retain(|id, _| !finished.contains(id));
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

fn adjust(window: &mut i64, change: i64) -> Result<(), Error> {
    *window += change;
    if *window > U31_MAX.into() {
        return Err(Code::FlowControl.because("a window passes 2^31 - 1"));
    }
    Ok(())
}
