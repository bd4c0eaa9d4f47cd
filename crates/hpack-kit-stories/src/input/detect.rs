//! Tells from its first lines which reader an input of header lists needs.

use super::event::{Event, Sink};
use super::json::{self, Accept};
use super::lines::Lines;
use super::start_line::Start;
use super::{colours, curl_line, devtools, header_text, http, qif, signs};
use crate::{Error, quoting, syntax};

/// How many lines may stand before the first message. A slow transfer redraws its meter often.
const MAX_PREAMBLE_LINES: usize = 1000;

type Reader = fn(Lines<'_>, Sink<'_>) -> Result<(), Error>;

/// `first` is the first octet of content.
pub(super) fn read(first: u8, mut lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    let may_be_json = syntax::JSON_OPENERS.contains(&first);
    // JSON is told without reading a line, since its first one may be a whole HAR.
    if may_be_json && opens_json(&lines.opening(b"\"")?) {
        return read_json(lines, sink);
    }
    if !may_be_json && let Some(reader) = by_first_line(&mut lines)? {
        return reader(lines, sink);
    }
    let reader = by_later_lines(&mut lines, sink)?;
    let otherwise = if may_be_json {
        read_json
    } else {
        header_text::read_guarded
    };
    reader.unwrap_or(otherwise)(lines, sink)
}

fn opens_json(start: &[u8]) -> bool {
    let mut others = start
        .iter()
        .filter(|octet| !syntax::JSON_OPENERS.contains(octet));
    matches!(others.next(), None | Some(b'"' | b']' | b'}'))
}

fn read_json(lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    json::read(lines, Accept::Any, sink)
}

fn by_first_line(lines: &mut Lines<'_>) -> Result<Option<Reader>, Error> {
    let first = colours::remove(lines.peek_at(0)?.unwrap_or_default()).into_owned();
    let is_field = header_text::is_surely_text(&first);
    // A Markdown fence would pass for a name that stands alone, as developer tools copy one.
    let is_preamble = curl_line::is_prompt(&first) || first.starts_with(b"```");
    Ok(if !is_field && is_preamble {
        None
    } else if curl_line::starts(&first) && (!is_field || first.starts_with(b"Note: ")) {
        // A progress meter may come before the output of `curl -i` as well.
        (is_field || curl_line::is_marked(&first)).then_some(http::curl::read)
    } else if qif::is_field(&first) {
        Some(qif::read)
    } else if devtools::is_next(lines)? {
        Some(devtools::read)
    } else if is_field || header_text::mark(first.trim_ascii()).is_some() {
        Some(header_text::read_guarded)
    } else {
        None
    })
}

/// Looks past prompts, progress meters and titles, for a line that settles the form.
fn by_later_lines(lines: &mut Lines<'_>, sink: Sink<'_>) -> Result<Option<Reader>, Error> {
    let first = colours::remove(lines.peek_at(0)?.unwrap_or_default()).into_owned();
    let is_command = curl_line::is_prompt(&first);
    let is_from_curl = is_command || curl_line::starts(&first);
    let (mut is_continued, mut has_output, mut first_field) = (false, false, None);
    for index in 0..MAX_PREAMBLE_LINES {
        let place = lines.place_at(index);
        let Some(line) = lines.peek_at(index)?.map(colours::remove) else {
            break;
        };
        if is_continued || curl_line::is_prompt(&line) && !header_text::is_surely_text(&line) {
            is_continued = curl_line::is_continued(&line);
        } else if line.trim_ascii().is_empty() || curl_line::is_chatter(&line) {
            continue;
        } else if http::nghttp::event(&line).is_some() {
            return Ok(Some(http::nghttp::read));
        } else if curl_line::is_marked(&line) {
            return Ok(Some(http::curl::read));
        } else if first_field.is_some() {
            continue;
        } else if let Some(sign) = signs::of_line(&line).filter(|_| !is_message(&line)) {
            let found = quoting::excerpt(line.trim_ascii());
            return Err(Error::input(format!("{found} looks like {sign}")).at(place));
        } else if curl_line::start_line(&line).is_some() {
            return Ok(Some(http::messages::read));
        } else if header_text::is_plain_field(&line) {
            first_field = Some((index, has_output));
            if !is_from_curl {
                break;
            }
        } else {
            has_output = true;
        }
    }
    Ok(match first_field {
        Some((index, false)) if is_command => {
            let note = format!("{}: skipped a command before the fields", lines.place_at(0));
            sink(Event::Note(note))?;
            (0..index).try_for_each(|_| lines.next_raw().map(drop))?;
            None
        }
        _ if is_command => Some(http::curl_command::read),
        _ if is_from_curl => Some(http::curl::read),
        _ => None,
    })
}

/// Whether this starts a message, whatever signs its target or reason phrase holds.
fn is_message(line: &[u8]) -> bool {
    match Start::parse(line) {
        Some(Start::Response(_)) => syntax::find(line, br"\r\n").is_none(),
        start => start.is_some(),
    }
}
