//! A call: one stream, from its request to its end.

use std::borrow::Cow;
use std::fmt;
use std::net::SocketAddr;
use std::time::Duration;

use crate::block::{Block, Side};
use crate::options::Limit;

/// One stream of a connection: a request, its response, and how it ended.
///
/// [`Options::with_calls`](crate::Options::with_calls) turns these on. The methods that read a
/// field give `None` if it was not sent, was not captured, or refers to an unknown table entry.
///
/// ```
/// use hpack_kit_capture::{Ending, Event, Events, Options};
///
/// let request = b"\0\0\x02\x01\x05\0\0\0\x01\x83\x84";
/// let reply = b"\0\0\x10\x01\x05\0\0\0\x01\x88\0\x0bgrpc-status\x015";
/// let octets = [&request[..], reply].concat();
/// let mut calls = Vec::new();
/// for event in Events::new(&octets[..], &Options::default().with_calls(true))? {
///     if let Event::Call(call) = event? {
///         calls.push(call);
///     }
/// }
/// assert_eq!(calls[0].request_field(":method"), Some(&b"POST"[..]));
/// assert_eq!((calls[0].status(), calls[0].ending), (Some(200), Ending::Complete));
/// assert_eq!(calls[0].grpc_status().unwrap().to_string(), "NOT_FOUND");
/// # Ok::<(), hpack_kit_capture::Problem>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// As in [`Block::connection`].
    pub connection: u64,
    /// The stream. For a push, it is the promised one.
    pub stream: u32,
    /// The client's address and the server's, if the input was a packet capture.
    pub addresses: Option<[SocketAddr; 2]>,
    /// Whether the capture tells which end is the client. If not, `addresses` may be in either
    /// order.
    pub knows_client: bool,
    /// The packet that completed its first captured block or frame.
    pub packet: Option<u64>,
    /// The time of that packet since the Unix epoch.
    pub start: Option<Duration>,
    /// The time of its ending since the Unix epoch.
    pub end: Option<Duration>,
    /// Its header blocks in both directions, in order. Those of a push start with its promise.
    pub blocks: Vec<Block>,
    /// What ended it first.
    pub ending: Ending,
    /// The first RST_STREAM frame from each side, which may have followed a complete response.
    pub resets: Vec<Reset>,
    /// The connection's GOAWAY frame, if the call then ended with no complete response or reset.
    pub go_away: Option<GoAway>,
}

/// What ended a [`Call`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// The response ended.
    Complete,
    /// The first of [`Call::resets`].
    Reset,
    /// The stream is above the last one that [`Call::go_away`] accepts, so it was not processed.
    GoAway,
    /// The connection was closed, and this side sent the first FIN.
    ConnectionClosed(Side),
    /// This side reset the TCP connection.
    ConnectionReset(Side),
    /// The input shows no more of the connection.
    EndOfInput,
    /// The call or its connection was dropped to stay within this limit.
    Limit(Limit),
}

/// A RST_STREAM frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reset {
    /// Who sent it.
    pub by: Side,
    /// Why.
    pub code: ErrorCode,
}

/// A GOAWAY frame.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GoAway {
    /// Who sent it.
    pub by: Side,
    /// Why.
    pub code: ErrorCode,
    /// The last of the peer's streams that the sender may have processed.
    pub last_stream: u32,
    /// The first 256 octets of its debug data, such as `too_many_pings`.
    pub debug_data: Vec<u8>,
}

impl Call {
    /// The time from `start` to `end`. It is `None` if the capture's clock went back in between.
    pub fn duration(&self) -> Option<Duration> {
        self.end?.checked_sub(self.start?)
    }

    /// The request, or the promise of a push, if that was captured.
    pub fn request(&self) -> Option<&Block> {
        let is_request = |block: &&Block| {
            // Trailers end the stream and have no pseudo-header fields.
            let is_pseudo = |name: &[u8]| name.starts_with(b":");
            let mut names = block.fields.iter().filter_map(|field| field.name());
            !block.ends_stream || names.any(is_pseudo)
        };
        let first = self.blocks.first()?;
        let is_sent_by_client = first.from == Side::Client && is_request(&first);
        (is_sent_by_client || first.promised_stream.is_some()).then_some(first)
    }

    /// The value of the request's first field with this name.
    pub fn request_field(&self, name: &str) -> Option<&[u8]> {
        self.request()?.value_of(name.as_bytes())
    }

    /// The informational responses, the final response and its trailers, as far as captured.
    pub fn responses(&self) -> impl DoubleEndedIterator<Item = &Block> {
        let is_response = |block: &&Block| block.from != Side::Client;
        let blocks = self.blocks.iter().filter(is_response);
        blocks.filter(|block| block.promised_stream.is_none())
    }

    /// The status of the final response.
    pub fn status(&self) -> Option<u16> {
        self.statuses().find(|&status| status >= 200)
    }

    /// The statuses of the informational responses, such as 100 or 103.
    pub fn informational_statuses(&self) -> impl Iterator<Item = u16> {
        self.statuses().filter(|&status| status < 200)
    }

    /// The `grpc-status` of the trailers, or of a trailers-only reply.
    pub fn grpc_status(&self) -> Option<GrpcStatus> {
        number(self.last_response_field(b"grpc-status")?).map(GrpcStatus)
    }

    /// The `grpc-message`, percent-decoded. It may hold any octets, so escape it before showing it.
    pub fn grpc_message(&self) -> Option<Cow<'_, [u8]>> {
        let message = self.last_response_field(b"grpc-message")?;
        Some(percent_encoding::percent_decode(message).into())
    }

    fn statuses(&self) -> impl Iterator<Item = u16> {
        self.responses()
            .filter_map(|block| number(block.value_of(b":status")?))
    }

    fn last_response_field(&self, name: &[u8]) -> Option<&[u8]> {
        self.responses().next_back()?.value_of(name)
    }
}

fn number<T: std::str::FromStr>(digits: &[u8]) -> Option<T> {
    str::from_utf8(digits).ok()?.parse().ok()
}

/// An error code of HTTP/2 (RFC 9113 §7). It displays as its name, or else as its number.
///
/// ```
/// use hpack_kit_capture::ErrorCode;
///
/// assert_eq!(ErrorCode(8).name(), Some("CANCEL"));
/// assert_eq!(ErrorCode(99).to_string(), "99");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ErrorCode(pub u32);

impl ErrorCode {
    /// The name, if the RFC defines the code.
    pub fn name(self) -> Option<&'static str> {
        const NAMES: [&str; 14] = [
            "NO_ERROR",
            "PROTOCOL_ERROR",
            "INTERNAL_ERROR",
            "FLOW_CONTROL_ERROR",
            "SETTINGS_TIMEOUT",
            "STREAM_CLOSED",
            "FRAME_SIZE_ERROR",
            "REFUSED_STREAM",
            "CANCEL",
            "COMPRESSION_ERROR",
            "CONNECT_ERROR",
            "ENHANCE_YOUR_CALM",
            "INADEQUATE_SECURITY",
            "HTTP_1_1_REQUIRED",
        ];
        NAMES.get(self.0 as usize).copied()
    }
}

/// A status code of gRPC. It displays as its name, or else as its number.
///
/// ```
/// assert_eq!(hpack_kit_capture::GrpcStatus(4).name(), Some("DEADLINE_EXCEEDED"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GrpcStatus(pub u32);

impl GrpcStatus {
    /// The name, if gRPC defines the code.
    pub fn name(self) -> Option<&'static str> {
        const NAMES: [&str; 17] = [
            "OK",
            "CANCELLED",
            "UNKNOWN",
            "INVALID_ARGUMENT",
            "DEADLINE_EXCEEDED",
            "NOT_FOUND",
            "ALREADY_EXISTS",
            "PERMISSION_DENIED",
            "RESOURCE_EXHAUSTED",
            "FAILED_PRECONDITION",
            "ABORTED",
            "OUT_OF_RANGE",
            "UNIMPLEMENTED",
            "INTERNAL",
            "UNAVAILABLE",
            "DATA_LOSS",
            "UNAUTHENTICATED",
        ];
        NAMES.get(self.0 as usize).copied()
    }
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_code(f, self.name(), self.0)
    }
}

impl fmt::Display for GrpcStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_code(f, self.name(), self.0)
    }
}

fn write_code(f: &mut fmt::Formatter<'_>, name: Option<&str>, code: u32) -> fmt::Result {
    match name {
        Some(name) => f.pad(name),
        None => fmt::Display::fmt(&code, f),
    }
}
