//! Reads HTTP/1.1 requests and responses, one after another.

use super::body::Body;
use super::head::Head;
use super::stories::Stories;
use crate::input::event::Sink;
use crate::input::lines::Lines;
use crate::input::start_line::Start;
use crate::{Error, quoting, syntax};

pub(in crate::input) fn read(mut lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    Stories::gather(lines.limits, sink, |stories| {
        let mut next = first_head(&mut lines)?;
        while let Some(mut head) = next {
            next = read_fields(&mut head, &mut lines)?;
            let body = Body::after(&head);
            if !head.is_empty_trailers() {
                stories.add(head, None)?;
            }
            if next.is_none() {
                next = skip_body(body, &mut lines)?;
            }
        }
        Ok(())
    })
}

fn first_head(lines: &mut Lines<'_>) -> Result<Option<Head>, Error> {
    let Some((place, line)) = lines.next()? else {
        return Ok(None);
    };
    let start = Start::parse(line).ok_or_else(|| {
        let found = quoting::excerpt(line);
        Error::input(format!("expected a request or status line, found {found}")).at(place)
    })?;
    Ok(Some(Head::new(start, place)))
}

/// Gives the next head, if it follows with no blank line between.
fn read_fields(head: &mut Head, lines: &mut Lines<'_>) -> Result<Option<Head>, Error> {
    let limits = lines.limits;
    while let Some((place, line)) = lines.next_raw()? {
        if line.trim_ascii().is_empty() {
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

fn skip_body(mut body: Body, lines: &mut Lines<'_>) -> Result<Option<Head>, Error> {
    while let Some((place, line)) = lines.next_raw()? {
        if let Some(start) = body.line(line, place)? {
            return Ok(Some(Head::new(start, place)));
        }
    }
    body.end().map(|()| None)
}
