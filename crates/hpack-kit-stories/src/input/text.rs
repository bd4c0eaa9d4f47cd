//! The one place where text is decoded, ahead of all readers.
//!
//! They get UTF-8 with no byte-order mark and LF line ends. Stray octets that
//! are not UTF-8 pass as they are, since a header may hold any octet.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Error;

const CHUNK_LENGTH: usize = 32 << 10;

/// The first octets of files that are given by mistake, and what to say about them.
const NOT_TEXT: [(&[u8], &str); 7] = [
    (b"\xff\xfe\0\0", "this is UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "this is UTF-32; save it as UTF-8"),
    (b"\x1f\x8b", "this is a gzip file; unpack it first"),
    (
        b"\x28\xb5\x2f\xfd",
        "this is a zstd file; unpack it with `zstd -dc FILE`",
    ),
    (
        b"\x04\x22\x4d\x18",
        "this is an lz4 file; unpack it with `lz4 -dc FILE`",
    ),
    (
        b"\xfd7zX",
        "this is an xz file; unpack it with `xz -dc FILE`",
    ),
    (b"PK\x03\x04", "this is a zip file; unpack it first"),
];

/// A stream of decoded text.
pub(super) struct Text<'a> {
    source: Box<dyn BufRead + 'a>,
    /// Absent for UTF-8.
    utf16: Option<Decoder>,
    state: State,
    chunk: Vec<u8>,
    consumed: usize,
    /// The carriage returns just passed, up to two. The second has not yet ended a line.
    returns: u8,
    /// Whether CR CR LF is one line end. A terminal's log has it wherever a program wrote CR LF.
    pub(super) joins_returns: bool,
}

/// What follows the current chunk.
enum State {
    More,
    End,
    Malformed,
}

pub(super) fn decode(source: &mut dyn Read) -> Result<Text<'_>, Error> {
    let mut source = BufReader::with_capacity(CHUNK_LENGTH, source);
    let mut head = read_head(&mut source).map_err(Error::input)?;
    if let Some((_, advice)) = NOT_TEXT.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(Error::input(advice));
    }
    if let Some(advice) = super::mistakes::instead_of_text(&head) {
        return Err(Error::input(advice));
    }
    // Every form of input starts with ASCII, so a zero gives unmarked UTF-16 away.
    let (encoding, mark_length) = Encoding::for_bom(&head).unwrap_or(match head[..] {
        [1..=127, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    Ok(Text {
        source: Box::new(Cursor::new(head.split_off(mark_length)).chain(source)),
        utf16: (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling()),
        state: State::More,
        chunk: Vec::new(),
        consumed: 0,
        returns: 0,
        joins_returns: false,
    })
}

/// Reads enough to tell the encoding, but never waits beyond a whole short line.
fn read_head(source: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(2).read_to_end(&mut head)?;
    if !head.ends_with(b"\n") {
        source.take(2).read_until(b'\n', &mut head)?;
    }
    Ok(head)
}

impl Text<'_> {
    /// Shows an octet a short way ahead.
    pub(super) fn peek_at(&mut self, position: usize) -> io::Result<Option<u8>> {
        while self.chunk.len() <= self.consumed + position && matches!(self.state, State::More) {
            let unread = self.chunk.split_off(self.consumed);
            self.next_chunk()?;
            self.chunk.splice(..0, unread);
        }
        Ok(self.chunk.get(self.consumed + position).copied())
    }

    fn next_chunk(&mut self) -> io::Result<()> {
        let raw = self.source.fill_buf()?;
        if raw.is_empty() {
            self.state = State::End;
        }
        self.chunk.clear();
        self.consumed = 0;
        let used = if let Some(decoder) = &mut self.utf16 {
            self.chunk.resize(2 * raw.len() + 8, 0);
            let (result, used, written) =
                decoder.decode_to_utf8_without_replacement(raw, &mut self.chunk, raw.is_empty());
            self.chunk.truncate(written);
            if let DecoderResult::Malformed(..) = result {
                self.state = State::Malformed;
            }
            used
        } else {
            self.chunk.extend_from_slice(raw);
            raw.len()
        };
        self.source.consume(used);
        self.unify_line_ends();
        Ok(())
    }

    fn unify_line_ends(&mut self) {
        if self.returns == 0 && !self.chunk.contains(&b'\r') {
            return;
        }
        let mut unified = Vec::with_capacity(self.chunk.len() + 1);
        for &octet in &self.chunk {
            match (self.returns, octet) {
                (1.., b'\n') => self.returns = 0,
                (1, b'\r') if self.joins_returns => self.returns = 2,
                (_, b'\r') => {
                    unified.push(b'\n');
                    self.returns = self.returns.max(1);
                }
                _ => {
                    unified.extend((std::mem::take(&mut self.returns) == 2).then_some(b'\n'));
                    unified.push(octet);
                }
            }
        }
        unified.extend((self.returns == 2 && matches!(self.state, State::End)).then_some(b'\n'));
        self.chunk = unified;
    }
}

impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.chunk.len() {
            match self.state {
                State::More => self.next_chunk()?,
                State::End => break,
                State::Malformed => return Err(io::Error::other("malformed UTF-16")),
            }
        }
        Ok(&self.chunk[self.consumed..])
    }

    fn consume(&mut self, length: usize) {
        self.consumed += length;
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct OctetByOctet<'a>(&'a [u8]);

    impl Read for OctetByOctet<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    #[test]
    fn line_ends_and_characters_survive_any_cut() {
        let text = "\u{feff}a\r\n\r\né😀\rb\n";
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for raw in [text.as_bytes(), &utf16] {
            let decoded = io::read_to_string(decode(&mut OctetByOctet(raw)).unwrap());
            assert_eq!(decoded.unwrap(), "a\n\né😀\nb\n");
        }
    }
}
