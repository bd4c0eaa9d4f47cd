//! Tells what an input is from its first octets, and undoes gzip.

use std::io::{self, BufReader, Chain, Cursor, ErrorKind, Read};

use flate2::bufread::MultiGzDecoder;

use crate::problem::{Cause, Problem};

/// How much of a gzip file is held while looking for the first octets of its content.
const MAX_GZIP_LOOKAHEAD: u64 = 1 << 20;
const BUFFER: usize = 64 * 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    /// pcap or pcapng.
    Capture,
    /// The start of one direction of HTTP/2.
    Http2,
    Gzip,
    /// A capture file that Wireshark can convert, with its name.
    Foreign(&'static str),
    /// A compressed file, with its name and the command that unpacks it.
    Packed(&'static str, &'static str),
    Unknown,
}

/// The first octets of each format, in which `?` stands for any octet.
const MAGICS: &[(&[u8], Format)] = &[
    (b"\x0a\x0d\x0d\x0a", Format::Capture),
    // These are pcap with microseconds, with nanoseconds and "modified", in either byte order.
    (b"\xa1\xb2\xc3\xd4", Format::Capture),
    (b"\xd4\xc3\xb2\xa1", Format::Capture),
    (b"\xa1\xb2\x3c\x4d", Format::Capture),
    (b"\x4d\x3c\xb2\xa1", Format::Capture),
    (b"\xa1\xb2\xcd\x34", Format::Capture),
    (b"\x34\xcd\xb2\xa1", Format::Capture),
    (b"PRI ", Format::Http2),
    (b"\0\0?\x04", Format::Http2),
    (b"\x1f\x8b\x08", Format::Gzip),
    (b"snoop\0\0\0", Format::Foreign("Sun snoop")),
    (b"RTSS?\x01", Format::Foreign("Microsoft Network Monitor")),
    (b"GMBU?\x02", Format::Foreign("Microsoft Network Monitor")),
    (b"\x28\xb5\x2f\xfd", Format::Packed("zstd", "zstd -dc")),
    (b"\x04\x22\x4d\x18", Format::Packed("lz4", "lz4 -dc")),
    (b"\xfd7zXZ\0", Format::Packed("xz", "xz -dc")),
    (b"BZh?1AY&SY", Format::Packed("bzip2", "bzip2 -dc")),
    (b"PK\x03\x04", Format::Packed("zip", "unzip -p")),
];

/// Tells whether an input is a packet capture, and gives the whole input back. It waits for no
/// octet that it does not need, so the input may be a terminal.
///
/// A capture inside gzip counts. So does one in a format that [`Events`](crate::Events) refuses by
/// name, such as Sun snoop.
///
/// ```
/// let (is_capture, input) = hpack_kit_capture::internal::sniff(&b"accept: */*"[..])?;
/// assert!(!is_capture);
/// assert_eq!(std::io::read_to_string(input)?, "accept: */*");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn sniff(source: impl Read) -> io::Result<(bool, impl Read)> {
    let (outer, inner, source) = identify(source)?;
    let is_capture = matches!(inner.unwrap_or(outer), Format::Capture | Format::Foreign(_));
    Ok((is_capture, source))
}

/// What an input holds, once any gzip is undone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Capture,
    /// Anything else, which is taken as the octets of one direction.
    Raw,
    /// It starts like gzip, but inflates to nothing known. It is read as it is, because a direction
    /// that is joined midway may start in a compressed body.
    RawOrGzip,
}

pub(crate) fn open<R: Read>(source: R) -> Result<(Content, BufReader<Source<R>>), Problem> {
    let (outer, inner, source) = identify(source)?;
    let content = match inner.unwrap_or(outer) {
        Format::Capture => Content::Capture,
        Format::Http2 | Format::Unknown => Content::Raw,
        Format::Gzip => Content::RawOrGzip,
        Format::Foreign(name) => {
            return Err(Cause::Unsupported.with(format!(
                "this is a {name} capture; convert it with `editcap -F pcapng FILE out.pcapng`"
            )));
        }
        Format::Packed(name, command) => {
            return Err(Cause::Unsupported.with(format!(
                "this is compressed with {name}; unpack it with `{command} FILE`"
            )));
        }
    };
    let octets = match inner {
        Some(_) => {
            let compressed = BufReader::with_capacity(BUFFER, source);
            Octets::Gzip(Box::new(MultiGzDecoder::new(compressed)))
        }
        None => Octets::Plain(source),
    };
    let source = Source {
        octets,
        was_short: false,
    };
    Ok((content, BufReader::with_capacity(BUFFER, source)))
}

/// An input with the octets that were already taken from it put back.
type Rewound<R> = Chain<Cursor<Vec<u8>>, R>;

pub(crate) struct Source<R> {
    octets: Octets<R>,
    /// Whether the last read gave less than it was asked for. A file does that only at its end,
    /// and a pipe whenever it runs dry.
    pub(crate) was_short: bool,
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.octets.read(buffer)?;
        self.was_short = length < buffer.len();
        Ok(length)
    }
}

enum Octets<R> {
    Plain(Rewound<R>),
    Gzip(Box<MultiGzDecoder<BufReader<Rewound<R>>>>),
}

impl<R: Read> Read for Octets<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(source) => source.read(buffer),
            Self::Gzip(source) => source.read(buffer).map_err(|error| {
                let message = match error.kind() {
                    ErrorKind::UnexpectedEof => "the gzip data is cut short",
                    ErrorKind::InvalidInput | ErrorKind::InvalidData => "the gzip data is damaged",
                    _ => return error,
                };
                io::Error::new(error.kind(), message)
            }),
        }
    }
}

/// Gives the format of an input and, if that is gzip, the format inside it where that is known.
fn identify<R: Read>(source: R) -> io::Result<(Format, Option<Format>, Rewound<R>)> {
    let mut recorder = Recorder {
        source,
        taken: Vec::new(),
    };
    let outer = read_magic(&mut recorder)?;
    let mut inner = None;
    if outer == Format::Gzip {
        let magic = Cursor::new(recorder.taken.clone());
        let compressed = magic.chain(&mut recorder).take(MAX_GZIP_LOOKAHEAD);
        inner = read_magic(&mut MultiGzDecoder::new(BufReader::new(compressed))).ok();
        inner.take_if(|format| matches!(format, Format::Gzip | Format::Unknown));
    }
    Ok((
        outer,
        inner,
        Cursor::new(recorder.taken).chain(recorder.source),
    ))
}

fn read_magic(source: &mut dyn Read) -> io::Result<Format> {
    let mut start = Vec::new();
    loop {
        let agrees = |(&wanted, &seen): (&u8, &u8)| wanted == b'?' || wanted == seen;
        let candidate = MAGICS
            .iter()
            .find(|(magic, _)| magic.iter().zip(&start).all(agrees));
        match candidate {
            Some(&(magic, format)) if magic.len() == start.len() => return Ok(format),
            Some(_) if source.take(1).read_to_end(&mut start)? == 1 => {}
            _ => return Ok(Format::Unknown),
        }
    }
}

/// Keeps a copy of all that is read through it.
struct Recorder<R> {
    source: R,
    taken: Vec<u8>,
}

impl<R: Read> Read for Recorder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(buffer)?;
        self.taken.extend_from_slice(&buffer[..length]);
        Ok(length)
    }
}
