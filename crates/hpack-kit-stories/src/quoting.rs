//! Showing any octets as harmless text, and reading them back.
//!
//! Escapes count only inside `$'...'`, as in a shell. Everywhere else a
//! backslash or a quotation mark is itself, so Windows paths, JSON and entity
//! tags can be typed as they are.

use std::borrow::Cow;

use crate::syntax;

pub(crate) const OPENING: &str = "$'";
const EXCERPT_OCTETS: usize = 100;

/// Whether a character could drive a terminal, reorder a line or go unseen.
pub(crate) fn is_hidden(character: char) -> bool {
    character.is_control()
        || matches!(character,
            '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}'
            | '\u{e0000}'..='\u{e007f}')
}

/// Whether a character may stand in a name outside quotes.
pub(crate) fn fits_bare_name(character: char) -> bool {
    !(is_hidden(character) || character.is_whitespace() || matches!(character, ':' | '"'))
}

/// A name as header text has it: bare if it reads back the same, else quoted.
pub fn name(octets: &[u8]) -> Cow<'_, str> {
    bare_or_quoted(octets, |text| {
        let stem = text.strip_prefix(':').unwrap_or(text);
        let fits = |c: char| fits_bare_name(c) && !c.is_ascii_uppercase();
        let opens_other_syntax =
            |first: &u8| *first == syntax::COMMENT || syntax::JSON_OPENERS.contains(first);
        !stem.is_empty()
            && text != syntax::UNKNOWN
            && stem.chars().all(fits)
            && !octets.first().is_some_and(opens_other_syntax)
    })
}

/// A value as header text has it: bare if it reads back the same, else quoted.
pub(crate) fn value(octets: &[u8]) -> Cow<'_, str> {
    bare_or_quoted(octets, |text| {
        text.trim() == text && !text.chars().any(is_hidden)
    })
}

/// A value among others that spaces separate: bare if it is one plain word, else quoted.
pub fn word(octets: &[u8]) -> Cow<'_, str> {
    bare_or_quoted(octets, |text| {
        !matches!(text, "" | "-" | syntax::UNKNOWN)
            && !text.chars().any(|c| is_hidden(c) || c.is_whitespace())
    })
}

/// Free text within a line, always quoted so that its end is clear.
pub fn phrase(octets: &[u8]) -> Cow<'_, str> {
    match bare_or_quoted(octets, |text| {
        !text.chars().any(|c| is_hidden(c) || c == '"')
    }) {
        Cow::Borrowed(text) => format!("\"{text}\"").into(),
        escaped => escaped,
    }
}

fn bare_or_quoted(octets: &[u8], can_be_bare: impl Fn(&str) -> bool) -> Cow<'_, str> {
    match str::from_utf8(octets) {
        Ok(text) if !is_quoted(octets) && can_be_bare(text) => text.into(),
        _ => format!("{OPENING}{}'", escape(octets, &['\\', '\''])).into(),
    }
}

/// A message with its hidden characters escaped.
pub fn printable(text: &str) -> String {
    escape(text.as_bytes(), &[])
}

/// The start of some input, for a message.
pub fn excerpt(octets: &[u8]) -> String {
    match octets.split_at_checked(EXCERPT_OCTETS) {
        Some((start, [_, ..])) => format!("`{}...`", escape(start, &[])),
        _ => format!("`{}`", escape(octets, &[])),
    }
}

/// A number with its noun, such as "1 entry" or "1,200 entries".
pub fn count(number: u64, noun: &str) -> String {
    let digits = grouped(number);
    match noun.strip_suffix('y') {
        _ if number == 1 => format!("1 {noun}"),
        Some(stem) => format!("{digits} {stem}ies"),
        None => format!("{digits} {noun}s"),
    }
}

/// A number with a comma between its groups of three digits.
pub fn grouped(number: u64) -> String {
    let mut digits = number.to_string();
    for end in (1..digits.len().saturating_sub(2)).rev().step_by(3) {
        digits.insert(end, ',');
    }
    digits
}

fn escape(octets: &[u8], reserved: &[char]) -> String {
    let mut text = String::with_capacity(octets.len());
    for chunk in octets.utf8_chunks() {
        for character in chunk.valid().chars() {
            if reserved.contains(&character) {
                text.extend(['\\', character]);
            } else if is_hidden(character) {
                push_escapes(&mut text, character.encode_utf8(&mut [0; 4]).as_bytes());
            } else {
                text.push(character);
            }
        }
        push_escapes(&mut text, chunk.invalid());
    }
    text
}

fn push_escapes(text: &mut String, octets: &[u8]) {
    text.extend(octets.escape_ascii().map(char::from));
}

pub(crate) fn is_quoted(text: &[u8]) -> bool {
    text.starts_with(OPENING.as_bytes())
}

/// Reads one escape, and gives its octet and what follows it.
pub(crate) fn unescape(after_backslash: &[u8]) -> Option<(u8, &[u8])> {
    match after_backslash {
        [b't', rest @ ..] => Some((b'\t', rest)),
        [b'n', rest @ ..] => Some((b'\n', rest)),
        [b'r', rest @ ..] => Some((b'\r', rest)),
        [octet @ (b'\\' | b'\''), rest @ ..] => Some((*octet, rest)),
        [b'x', high, low, rest @ ..] => {
            let [octet] = hex::FromHex::from_hex([*high, *low]).ok()?;
            Some((octet, rest))
        }
        _ => None,
    }
}
