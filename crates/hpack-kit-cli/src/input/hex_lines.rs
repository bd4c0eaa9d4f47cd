//! Reads a block of hex from each line.

use super::{Event, Lines, Sink};
use crate::story::{Case, Settings};
use crate::{Error, quoting, syntax};

pub(super) fn read(mut lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    sink(Event::Story(Settings::default()))?;
    while let Some((place, line)) = lines.next()? {
        let wire = match line.trim_ascii() {
            [] => continue,
            mark if mark == syntax::STORY_BREAK.as_bytes() => {
                sink(Event::Story(Settings::default()))?;
                continue;
            }
            mark if mark == syntax::EMPTY_BLOCK.as_bytes() => Vec::new(),
            digits => parse(digits).map_err(|error| error.at(place))?,
        };
        sink(Event::Case(Case {
            wire: Some(wire),
            place: Some(place),
            ..Case::default()
        }))?;
    }
    Ok(())
}

/// Reads hex digits of either case, with any space between octets.
pub(super) fn parse(text: &[u8]) -> Result<Vec<u8>, Error> {
    let mut octets = Vec::with_capacity(text.len() / 2);
    for group in text.split(u8::is_ascii_whitespace) {
        if let Some(bad) = group.iter().position(|octet| !octet.is_ascii_hexdigit()) {
            let (digit, group) = (group[bad].escape_ascii(), quoting::excerpt(group));
            return Err(Error::input(format!(
                "`{digit}` in {group} is not a hex digit"
            )));
        }
        octets.extend(hex::decode(group).map_err(|_| {
            let group = quoting::excerpt(group);
            Error::input(format!("odd number of hex digits in {group}"))
        })?);
    }
    Ok(octets)
}
