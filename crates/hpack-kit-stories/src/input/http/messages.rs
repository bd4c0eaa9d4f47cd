//! Reads HTTP/1.1 requests and responses, one after another.

use super::body::{Body, Found};
use super::head::Head;
use super::stories::Stories;
use crate::input::event::Sink;
use crate::input::lines::Lines;
use crate::input::start_line::Start;
use crate::input::{colours, curl_line, header_text};
use crate::{Error, quoting, syntax};

pub(in crate::input) fn read(mut lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    lines.removes_colours = true;
    Stories::gather(lines.limits, sink, |stories| {
        let mut next = first_head(&mut lines, stories)?;
        while let Some(mut head) = next {
            next = read_fields(&mut head, &mut lines)?;
            let body = Body::after(&head);
            if !head.is_empty_trailers() {
                stories.add(head, None)?;
            }
            if next.is_none() {
                next = skip_body(body, &mut lines, stories)?;
            }
        }
        Ok(())
    })
}

/// Skips the prompt, the progress meter or the title that may come before the first message.
fn first_head(lines: &mut Lines<'_>, stories: &mut Stories<'_>) -> Result<Option<Head>, Error> {
    let (mut unknown, mut is_continued) = (None, false);
    while let Some((place, line)) = lines.next()? {
        if is_continued || curl_line::is_prompt(line) {
            is_continued = curl_line::is_continued(line);
        } else if let Some(start) = curl_line::start_line(line) {
            if let Some((place, _)) = unknown {
                stories.note_once(place, "skipped text before the first message")?;
            }
            return Ok(Some(Head::new(start, place)));
        } else if !line.trim_ascii().is_empty() && !curl_line::is_chatter(line) {
            unknown.get_or_insert_with(|| (place, quoting::excerpt(line)));
            if header_text::is_plain_field(line) {
                break;
            }
        }
    }
    unknown.map_or(Ok(None), |(place, found)| {
        Err(Error::input(format!("expected a request or status line, found {found}")).at(place))
    })
}

/// Gives the next head, if it follows with no blank line between.
fn read_fields(head: &mut Head, lines: &mut Lines<'_>) -> Result<Option<Head>, Error> {
    let limits = lines.limits;
    while let Some((place, line)) = lines.next_raw()? {
        let is_prompt = || curl_line::is_prompt(line) && !header_text::is_surely_text(line);
        if line.trim_ascii().is_empty() || !head.is_folded(line) && is_prompt() {
            break;
        }
        if let Some(start) = Start::parse(line).filter(|_| !head.is_folded(line)) {
            return Ok(Some(Head::new(start, place)));
        }
        if line[0] != syntax::COMMENT {
            let added = head.add_line(line, &limits);
            added.map_err(|error| error.at(place))?;
        }
    }
    Ok(None)
}

fn skip_body(
    mut body: Body,
    lines: &mut Lines<'_>,
    stories: &mut Stories<'_>,
) -> Result<Option<Head>, Error> {
    while let Some((place, line)) = lines.next_raw()? {
        let line = &line.to_vec();
        let glued = glued_status(line, lines)?;
        match body.line(line, place, glued.is_some())? {
            Found::Nothing => {}
            Found::Start(start) => return Ok(Some(Head::new(start, place))),
            Found::GluedStatus => {
                stories.note_once(
                    place,
                    "took a status line inside a body as the next response",
                )?;
                return Ok(glued.map(|start| Head::new(start, place)));
            }
        }
    }
    body.end().map(|()| None)
}

/// A status line that ends this line, as `curl -i` prints it after a body with no line end.
/// A body may quote one, so it counts only before a field, or with no reason phrase.
fn glued_status(line: &[u8], lines: &mut Lines<'_>) -> Result<Option<Start>, Error> {
    let at = line.windows(5).rposition(|word| word == b"HTTP/");
    let status = line[at.unwrap_or(0)..].trim_ascii();
    let Some(start @ Start::Response(_)) =
        at.filter(|&at| at > 0).and_then(|_| Start::parse(status))
    else {
        return Ok(None);
    };
    let next = colours::remove(lines.peek_at(0)?.unwrap_or_default());
    let is_bare = status.split(|&octet| octet == b' ').count() == 2;
    let is_head = header_text::is_plain_field(&next) || is_bare && next.trim_ascii().is_empty();
    Ok(is_head.then_some(start))
}
