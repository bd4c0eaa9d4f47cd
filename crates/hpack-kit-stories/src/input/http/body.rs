//! Finds where a body ends.
//!
//! Its declared length is only a guide: pasted bodies are often left out or
//! shortened, and any of their line ends may have been one octet or two.

use super::head::Head;
use crate::Error;
use crate::input::start_line::{Start, is_token};
use crate::input::{curl_line, digits};
use crate::story::{Context, Place};
use crate::syntax::find;

pub(super) struct Body {
    context: Context,
    framing: Framing,
    /// The declared length of the body, or of its current chunk.
    length: usize,
    /// The octets passed, line ends apart, and the lines.
    octets: usize,
    lines: usize,
    has_content: bool,
    /// Whether the last line was of a command that goes on.
    is_in_command: bool,
    /// A line inside the body that looks like a start line. It is an error if `length` is wrong.
    possible_start: Option<Place>,
}

/// What a line of a body has.
pub(super) enum Found {
    Nothing,
    Start(Start),
    /// The status line at its end starts a message, though no declared length says so.
    GluedStatus,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Framing {
    Length,
    Chunks,
    Undeclared,
}

impl Body {
    pub(super) fn after(head: &Head) -> Self {
        let length = head.value("content-length");
        let length = length.and_then(|length| digits::number(length, 10));
        let (framing, length) = match (head.value("transfer-encoding"), length) {
            (Some(_), _) => (Framing::Chunks, 0),
            (None, Some(length)) => (Framing::Length, length),
            (None, None) => (Framing::Undeclared, 0),
        };
        Self {
            context: head.start.context(),
            framing,
            length,
            octets: 0,
            lines: 0,
            has_content: false,
            is_in_command: false,
            possible_start: None,
        }
    }

    /// Passes a line. `has_status` says that it ends in what could be a status line.
    pub(super) fn line(
        &mut self,
        line: &[u8],
        place: Place,
        has_status: bool,
    ) -> Result<Found, Error> {
        // What is left of the length if line ends were LF, and if they were CRLF.
        let left = [1, 2].map(|end| self.length.checked_sub(self.octets + end * self.lines));
        let is_within = left[1].is_some_and(|left| left > 0);
        if let Some(start) = curl_line::start_line(line).filter(|_| !self.has_content) {
            // Unless a body such as `ok` runs straight into the method.
            return Ok(Found::Start(run_on(line, left).unwrap_or(start)));
        }
        if let Some(start) = run_on(line, left) {
            return Ok(Found::Start(start));
        }
        if let Some(start) = Start::parse(line) {
            if !is_within {
                return self.end().map(|()| Found::Start(start));
            }
            self.possible_start.get_or_insert(place);
        } else if has_status {
            if !is_within {
                return self.end().map(|()| Found::GluedStatus);
            }
            self.possible_start.get_or_insert(place);
        } else if self.lines == 0
            && curl_line::after_meter(line).is_some_and(|rest| find(rest, b": ").is_some())
        {
            let cause = "curl's progress meter cuts into the fields; run it with -s";
            return Err(Error::input(cause).at(place));
        } else if !is_within {
            if let Some(size) = chunk_size(line).filter(|_| self.framing == Framing::Chunks) {
                self.end()?;
                (self.length, self.octets, self.lines) = (size, 0, 0);
                return Ok(match size {
                    0 => Found::Start(Start::Trailers(self.context)),
                    _ => Found::Nothing,
                });
            }
            self.check_stray(line).map_err(|error| error.at(place))?;
        }
        let ends_here = |end: usize| {
            left[end].is_some_and(|left| left == line.len() || left == line.len() + end + 1)
        };
        if ends_here(0) || ends_here(1) {
            self.possible_start = None;
        }
        if !self.has_content {
            // After `curl -I`, a prompt or a meter stands where the body would.
            let is_command = self.is_in_command || curl_line::is_prompt(line);
            self.is_in_command = is_command && curl_line::is_continued(line);
            self.has_content =
                !(is_command || line.trim_ascii().is_empty() || curl_line::is_chatter(line));
        }
        self.octets += line.len();
        self.lines += 1;
        Ok(Found::Nothing)
    }

    /// Refuses to skip what may be headers, where no length says that it is a body.
    fn check_stray(&self, line: &[u8]) -> Result<(), Error> {
        let is_field = find(line, b": ").is_some_and(|end| is_token(&line[..end]));
        if is_field && !self.has_content && self.framing != Framing::Chunks {
            return Err(Error::input(
                "this looks like a field, but a blank line has ended the message's head; \
                 remove that line, or give a body its Content-Length",
            ));
        }
        let is_request = line.ends_with(b" HTTP/1.1") || line.ends_with(b" HTTP/1.0");
        let status = find(line, b"HTTP/1.").and_then(|at| Start::parse(&line[at..]));
        if is_request || status.is_some() {
            return Err(Error::input(
                "a message seems to start here, but its start line is malformed or \
                 runs on from a body; put it on a line of its own",
            ));
        }
        Ok(())
    }

    pub(super) fn end(&self) -> Result<(), Error> {
        self.possible_start.map_or(Ok(()), |place| {
            let cause = "this could start a message, or be part of the body before it, whose \
                         declared length is wrong; correct the length or remove the body";
            Err(Error::input(cause).at(place))
        })
    }
}

/// The start line that follows the body's last octet with no line end between.
fn run_on(line: &[u8], left: [Option<usize>; 2]) -> Option<Start> {
    // A short body that was left out must not take the first letters of the method.
    let is_cut_method = |left: usize| left > 0 && line[..left].iter().all(u8::is_ascii_uppercase);
    let mut ends = left.into_iter().flatten().filter(|&left| left < line.len());
    ends.find_map(|left| Start::parse(&line[left..]).filter(|_| !is_cut_method(left)))
}

fn chunk_size(line: &[u8]) -> Option<usize> {
    digits::number(line.split(|&octet| octet == b';').next()?.trim_ascii(), 16)
}
