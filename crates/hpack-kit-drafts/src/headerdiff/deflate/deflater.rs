//! Compressing blocks, without ever showing the compressor a secret.
//!
//! A secret is written as a stored (uncompressed) Deflate block. The compressor is given the same
//! number of [`FILLER`] octets in its place, and its output for them is dropped. That keeps its
//! distances right for the peer, whose window holds the secret there. A later match with the filler
//! would make the peer copy the secret, so the history is cleared before any input that holds the
//! filler octet.

use std::ops::Range;

use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Strategy};

use super::window::DeflateWindow;

/// This octet never occurs in UTF-8, and seldom in an integer.
const FILLER: u8 = 0xfe;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DeflateSettings {
    pub(crate) window: DeflateWindow,
    pub(crate) is_huffman_only: bool,
}

pub(crate) struct Deflater {
    settings: DeflateSettings,
    stream: Deflate,
    history_has_filler: bool,
}

impl Deflater {
    pub(crate) fn new(settings: DeflateSettings) -> Self {
        // zlib cannot compress with a window of 8 bits. It keeps 262 octets of any window for
        // looking ahead, so with 9 bits it refers at most 250 octets back, which 8 bits cover.
        let window_bits = settings.window.bits().max(9);
        let config = DeflateConfig {
            level: 9,
            // A negative number asks for a raw stream, with no zlib header.
            window_bits: -i32::from(window_bits),
            strategy: if settings.is_huffman_only {
                Strategy::HuffmanOnly
            } else {
                Strategy::Default
            },
            ..DeflateConfig::default()
        };
        Self {
            settings,
            stream: Deflate::new_with_config(config),
            history_has_filler: false,
        }
    }

    pub(crate) fn settings(&self) -> DeflateSettings {
        self.settings
    }

    /// Appends `plain`, compressed and flushed. `secrets` are the ranges of it that must not be
    /// compressed. They are in order, and none is empty.
    pub(crate) fn deflate(&mut self, plain: &[u8], secrets: &[Range<usize>], out: &mut Vec<u8>) {
        let mut done = 0;
        for secret in secrets {
            self.write_compressed(&plain[done..secret.start], out);
            self.write_secret(&plain[secret.clone()], out);
            done = secret.end;
        }
        if done < plain.len() {
            self.write_compressed(&plain[done..], out);
        } else if done > 0 {
            write_stored(&[], out);
        }
    }

    fn write_compressed(&mut self, octets: &[u8], out: &mut Vec<u8>) {
        if self.history_has_filler && octets.contains(&FILLER) {
            self.stream.reset();
            self.history_has_filler = false;
        }
        self.compress_and_flush(octets, out);
    }

    fn write_secret(&mut self, secret: &[u8], out: &mut Vec<u8>) {
        let end = out.len();
        self.compress_and_flush(&vec![FILLER; secret.len()], out);
        self.history_has_filler = true;
        out.truncate(end);
        for chunk in secret.chunks(u16::MAX.into()) {
            write_stored(chunk, out);
        }
    }

    fn compress_and_flush(&mut self, mut octets: &[u8], out: &mut Vec<u8>) {
        const SLACK: usize = 64;
        loop {
            let (start, read, written) =
                (out.len(), self.stream.total_in(), self.stream.total_out());
            let room = octets.len() + octets.len() / 8 + SLACK;
            out.resize(start + room, 0);
            self.stream
                .compress(octets, &mut out[start..], DeflateFlush::SyncFlush)
                .expect("a stream that is never finished takes any input");
            octets = &octets[(self.stream.total_in() - read) as usize..];
            let written = (self.stream.total_out() - written) as usize;
            out.truncate(start + written);
            if octets.is_empty() && written < room {
                return;
            }
        }
    }
}

/// Writes an uncompressed block at an octet boundary (RFC 1951 §3.2.4). An empty one is a sync
/// flush.
fn write_stored(octets: &[u8], out: &mut Vec<u8>) {
    let len = octets.len() as u16;
    out.push(0);
    out.extend(len.to_le_bytes());
    out.extend((!len).to_le_bytes());
    out.extend_from_slice(octets);
}
