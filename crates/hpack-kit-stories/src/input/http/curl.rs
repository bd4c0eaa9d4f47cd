//! Reads the output of `curl -v`: `>` marks a request's lines, and `<` a response's.

use std::collections::HashMap;

use super::head::Head;
use super::stories::Stories;
use crate::Error;
use crate::input::curl_line::without_meter;
use crate::input::event::Sink;
use crate::input::lines::Lines;
use crate::input::signs;
use crate::input::start_line::Start;
use crate::limits::Limits;
use crate::story::{Context, Place};
use crate::syntax::find;

/// Remarks that only a TLS connection gives, over curl's various TLS libraries.
const TLS_REMARKS: [&str; 7] = [
    "ALPN",
    "SSL connection",
    "TLS",
    "Server certificate",
    "schannel",
    "(304)",
    "CAfile",
];

/// Bounds on the hosts whose scheme is remembered.
const MAX_HOSTS: usize = 1000;
const MAX_HOST_LENGTH: usize = 300;

pub(in crate::input) fn read(mut lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    lines.removes_colours = true;
    let limits = lines.limits;
    Stories::gather(limits, sink, |stories| {
        let mut transcript = Transcript::default();
        while let Some((place, line)) = lines.next()? {
            transcript.line(without_meter(line), place, &limits, stories)?;
        }
        transcript.end_head(stories)?;
        if stories.is_empty() {
            let cause = "this looks like `curl -v` output, but has no request or status line";
            return Err(Error::input(cause));
        }
        Ok(())
    })
}

#[derive(Default)]
struct Transcript {
    head: Option<Head>,
    /// The head's last line, which `curl -i` prints again without its mark.
    last_line: Vec<u8>,
    /// What curl has said of the next request's scheme.
    scheme: Option<&'static str>,
    /// For connections that curl uses again without saying what they are.
    schemes: HashMap<Vec<u8>, &'static str>,
}

impl Transcript {
    fn line(
        &mut self,
        line: &[u8],
        place: Place,
        limits: &Limits,
        stories: &mut Stories<'_>,
    ) -> Result<(), Error> {
        if stories.is_empty() && line.starts_with(b"=> Send header, ") {
            return Err(Error::input(format!("this looks like {}", signs::CURL_TRACE)).at(place));
        }
        let open = self.head.as_mut();
        if let Some(head) = open.filter(|head| line.first() == Some(&mark(&head.start))) {
            let text = line[1..].strip_prefix(b" ").unwrap_or(&line[1..]);
            if text.trim_ascii().is_empty() {
                return self.end_head(stories);
            }
            if Start::parse(text).is_none() {
                text.trim_ascii().clone_into(&mut self.last_line);
                return head.add_line(text, limits).map_err(|error| error.at(place));
            }
        }
        if let Some(remark) = line.strip_prefix(b"* ") {
            self.remark(remark.trim_ascii());
        } else if let Some((start, text)) = start_line(line) {
            self.end_head(stories)?;
            self.head = Some(Head::new(start, place));
            text.trim_ascii().clone_into(&mut self.last_line);
        } else if self.head.is_some() {
            let is_known = matches!(line, [] | [b'*'] | [b'{' | b'}', b' ', b'[', ..]);
            if !is_known && line.trim_ascii() != self.last_line {
                let note = "skipped a line without curl's mark amid the fields; was one wrapped?";
                stories.note_once(place, note)?;
            }
        } else if matches!(line, [b'<' | b'>', b' ', rest @ ..] if rest.contains(&b':')) {
            let note = "skipped a field outside any head, as a trailer or a part of a body";
            stories.note_once(place, note)?;
        } else if let Some(at) = find(line, b"*   Trying ").or(find(line, b"* Re-using ")) {
            // The remark follows a body that has no final line end.
            self.remark(line[at + 1..].trim_ascii());
        }
        Ok(())
    }

    fn remark(&mut self, remark: &[u8]) {
        let starts = |start: &str| remark.starts_with(start.as_bytes());
        let has = |part: &str| find(remark, part.as_bytes()).is_some();
        let by_port = if has(":443...") || has("port 443 ") || remark.ends_with(b"port 443") {
            "https"
        } else {
            "http"
        };
        if has("[:scheme: https]") || has("existing https:") || TLS_REMARKS.into_iter().any(starts)
        {
            self.scheme = Some("https");
        } else if has("[:scheme: http]") || has("existing http:") {
            self.scheme = Some("http");
        } else if starts("Trying ") {
            self.scheme = Some(by_port);
        } else if starts("Connected to ") {
            // Newer versions say this after the handshake.
            self.scheme.get_or_insert(by_port);
        } else if starts("Re-using ") || starts("Reusing ") {
            self.scheme = None;
        }
    }

    fn end_head(&mut self, stories: &mut Stories<'_>) -> Result<(), Error> {
        let Some(head) = self.head.take() else {
            return Ok(());
        };
        let mut scheme = None;
        if head.lacks_scheme() {
            let host = head.value("host").unwrap_or_default();
            scheme = self.scheme.or(self.schemes.get(host).copied());
            let has_room = self.schemes.len() < MAX_HOSTS && host.len() <= MAX_HOST_LENGTH;
            if let Some(scheme) = scheme.filter(|_| has_room) {
                self.schemes.insert(host.to_vec(), scheme);
            }
        }
        stories.add(head, scheme)
    }
}

fn mark(start: &Start) -> u8 {
    match start.context() {
        Context::Request => b'>',
        Context::Response => b'<',
    }
}

/// A marked start line, which may run on from a body or a progress bar.
fn start_line(line: &[u8]) -> Option<(Start, &[u8])> {
    let request = line.windows(2).rposition(|pair| pair == b"> ");
    [find(line, b"< HTTP/"), request]
        .into_iter()
        .find_map(|at| {
            let (at, text) = (at?, &line[at? + 2..]);
            let start = Start::parse(text).filter(|start| mark(start) == line[at])?;
            Some((start, text))
        })
}
