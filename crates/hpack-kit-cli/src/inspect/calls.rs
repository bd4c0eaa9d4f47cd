//! Writes a call as a line of text or of JSON.

use std::borrow::Cow;
use std::io::{self, Write};
use std::net::SocketAddr;

use hpack_kit_capture::{Call, Ending, ErrorCode, Side};
use hpack_kit_stories::output::write_json;
use hpack_kit_stories::quoting;
use hpack_kit_stories::syntax::UNKNOWN;
use serde::Serialize;

use super::time::{Time, seconds};

/// Stands for what was not sent, as [`UNKNOWN`] does for what the capture does not show.
const ABSENT: &str = "-";

pub(super) fn write_text(out: &mut dyn Write, call: &Call) -> io::Result<()> {
    if let Some(start) = call.start {
        write!(out, "{}  ", Time(start))?;
        let is_cut = matches!(call.ending, Ending::EndOfInput | Ending::Limit(_));
        let bound = if is_cut || call.request().is_none() {
            '>'
        } else {
            ' '
        };
        match call.duration() {
            Some(time) => write!(
                out,
                "{bound}{}.{:06} s  ",
                time.as_secs(),
                time.subsec_micros()
            )?,
            None => write!(out, " {UNKNOWN} s  ")?,
        }
    }
    write!(
        out,
        "connection {}, stream {}",
        call.connection, call.stream
    )?;
    if let Some(stream) = promised_on(call) {
        write!(out, ", pushed on stream {stream}")?;
    }
    write!(out, " ")?;
    write_request(out, call)?;
    write!(out, "  ")?;
    write_response(out, call)?;
    write_ending(out, call)?;
    writeln!(out)
}

fn write_request(out: &mut dyn Write, call: &Call) -> io::Result<()> {
    let is_whole = (call.request())
        .is_some_and(|block| block.fields.iter().all(|field| field.known().is_some()));
    for value in [
        call.request_field(":method"),
        authority(call),
        call.request_field(":path"),
    ] {
        let missing = if is_whole { ABSENT } else { UNKNOWN };
        write!(out, " {}", value.map_or(missing.into(), quoting::word))?;
    }
    Ok(())
}

fn write_response(out: &mut dyn Write, call: &Call) -> io::Result<()> {
    let mut informational = 0;
    for status in call.informational_statuses() {
        informational += 1;
        write!(out, "{status} ")?;
    }
    let is_unanswered = call.request().is_some()
        && call.ending != Ending::Complete
        && call.responses().count() == informational;
    match call.status() {
        Some(status) => write!(out, "{status}")?,
        None => write!(out, "{}", if is_unanswered { ABSENT } else { UNKNOWN })?,
    }
    match call.grpc_status() {
        Some(status) if status.name().is_some() => write!(out, "  {status} ({})", status.0)?,
        Some(status) => write!(out, "  grpc-status {status}")?,
        None if may_hide_grpc_status(call) => write!(out, "  grpc-status {UNKNOWN}")?,
        None => {}
    }
    match call.grpc_message().filter(|message| !message.is_empty()) {
        Some(message) => write!(out, " {}", quoting::phrase(&message)),
        None => Ok(()),
    }
}

/// Whether a bare status would look like success, though the trailers could not be read.
fn may_hide_grpc_status(call: &Call) -> bool {
    let is_grpc = |value: &[u8]| value.starts_with(b"application/grpc");
    let could_be_grpc =
        call.request_field("content-type").is_some_and(is_grpc) || call.responses().count() > 1;
    let last = call
        .responses()
        .next_back()
        .filter(|block| block.ends_stream);
    could_be_grpc
        && last.is_some_and(|block| block.fields.iter().any(|field| field.name().is_none()))
}

fn write_ending(out: &mut dyn Write, call: &Call) -> io::Result<()> {
    let mut separator = "  ";
    let mut next = || std::mem::replace(&mut separator, ", ");
    if let Some(frame) = &call.go_away {
        let verb = if call.ending == Ending::GoAway {
            "refused by "
        } else {
            ""
        };
        let (sender, code, last) = (who(frame.by), frame.code, frame.last_stream);
        write!(
            out,
            "{}{verb}GOAWAY from {sender} ({code}, last stream {last}",
            next()
        )?;
        if !frame.debug_data.is_empty() {
            write!(out, ", {}", quoting::phrase(&frame.debug_data))?;
        }
        write!(out, ")")?;
    }
    match call.ending {
        Ending::Complete | Ending::Reset | Ending::GoAway => {}
        Ending::ConnectionClosed(side) => {
            write!(out, "{}connection closed by {}", next(), who(side))?
        }
        Ending::ConnectionReset(side) => {
            write!(out, "{}connection reset by {}", next(), who(side))?
        }
        Ending::Limit(_) => write!(out, "{}dropped at a limit", next())?,
        _ => write!(out, "{}unfinished when the capture ended", next())?,
    }
    for reset in &call.resets {
        write!(out, "{}reset by {} ({})", next(), who(reset.by), reset.code)?;
    }
    Ok(())
}

fn who(side: Side) -> &'static str {
    match side {
        Side::Unknown => "an unknown side",
        _ => side.name(),
    }
}

fn promised_on(call: &Call) -> Option<u32> {
    let request = call.request()?;
    request.promised_stream.map(|_| request.stream)
}

/// A proxy may send `host` in place of `:authority` (RFC 9113 §8.3.1).
fn authority(call: &Call) -> Option<&[u8]> {
    (call.request_field(":authority")).or_else(|| call.request_field("host"))
}

#[derive(Serialize)]
struct Line<'a> {
    connection: u64,
    stream: u32,
    client: Option<SocketAddr>,
    server: Option<SocketAddr>,
    packet: Option<u64>,
    start: Option<f64>,
    duration: Option<f64>,
    has_request: bool,
    promised_on: Option<u32>,
    method: Option<Cow<'a, str>>,
    authority: Option<Cow<'a, str>>,
    path: Option<Cow<'a, str>>,
    informational: Vec<u16>,
    status: Option<u16>,
    grpc_status: Option<u32>,
    grpc_status_name: Option<&'static str>,
    grpc_message: Option<Cow<'a, str>>,
    ending: &'static str,
    closed_by: Option<&'static str>,
    resets: Vec<Reason>,
    goaway: Option<GoAway<'a>>,
}

#[derive(Serialize)]
struct Reason {
    by: &'static str,
    code: u32,
    name: Option<&'static str>,
}

impl Reason {
    fn new(by: Side, code: ErrorCode) -> Self {
        Self {
            by: by.name(),
            code: code.0,
            name: code.name(),
        }
    }
}

#[derive(Serialize)]
struct GoAway<'a> {
    #[serde(flatten)]
    reason: Reason,
    last_stream: u32,
    debug_data: Cow<'a, str>,
}

pub(super) fn write_json_line(out: &mut dyn Write, call: &Call) -> io::Result<()> {
    let (ending, closed_by) = match call.ending {
        Ending::Complete => ("complete", None),
        Ending::Reset => ("reset", None),
        Ending::GoAway => ("goaway", None),
        Ending::ConnectionClosed(side) => ("connection-closed", Some(side.name())),
        Ending::ConnectionReset(side) => ("connection-reset", Some(side.name())),
        Ending::Limit(_) => ("limit", None),
        _ => ("end-of-capture", None),
    };
    let addresses = call.addresses.filter(|_| call.knows_client);
    let (grpc_status, grpc_message) = (call.grpc_status(), call.grpc_message());
    let resets = call.resets.iter();
    let line = Line {
        connection: call.connection,
        stream: call.stream,
        client: addresses.map(|[client, _]| client),
        server: addresses.map(|[_, server]| server),
        packet: call.packet,
        start: call.start.map(seconds),
        duration: call.duration().map(seconds),
        has_request: call.request().is_some(),
        promised_on: promised_on(call),
        method: call.request_field(":method").map(String::from_utf8_lossy),
        authority: authority(call).map(String::from_utf8_lossy),
        path: call.request_field(":path").map(String::from_utf8_lossy),
        informational: call.informational_statuses().collect(),
        status: call.status(),
        grpc_status: grpc_status.map(|status| status.0),
        grpc_status_name: grpc_status.and_then(|status| status.name()),
        grpc_message: grpc_message.as_deref().map(String::from_utf8_lossy),
        ending,
        closed_by,
        resets: resets
            .map(|reset| Reason::new(reset.by, reset.code))
            .collect(),
        goaway: call.go_away.as_ref().map(|frame| GoAway {
            reason: Reason::new(frame.by, frame.code),
            last_stream: frame.last_stream,
            debug_data: String::from_utf8_lossy(&frame.debug_data),
        }),
    };
    write_json(out, &line)?;
    writeln!(out)
}
