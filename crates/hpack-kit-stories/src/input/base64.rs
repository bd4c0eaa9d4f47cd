//! Base64 in either alphabet, with or without padding.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD_PAD_INDIFFERENT, URL_SAFE_PAD_INDIFFERENT};

use crate::{Error, quoting};

/// Reads a line, without any label that ends in `: ` and without quotes.
pub(super) fn parse(line: &[u8]) -> Result<Vec<u8>, Error> {
    let label = line
        .windows(2)
        .rposition(|mark| mark == b": " || mark == b"= ");
    let value = line[label
        .filter(|&at| line[at] == b':' || line[..at].ends_with(b" "))
        .map_or(0, |at| at + 2)..]
        .trim_ascii();
    let text = match value.strip_suffix(b",").unwrap_or(value) {
        [b'"', text @ .., b'"'] | [b'\'', text @ .., b'\''] | [b'b', b'\'', text @ .., b'\''] => {
            text
        }
        text => text,
    };
    let octets = STANDARD_PAD_INDIFFERENT.decode(text);
    let octets = octets.or_else(|_| URL_SAFE_PAD_INDIFFERENT.decode(text));
    octets.map_err(|_| Error::input(format!("expected base64, found {}", quoting::excerpt(text))))
}

/// Whether a line that is not hex reads as base64, and is not simply a word.
pub(super) fn is_likely(line: &[u8]) -> bool {
    let last = line.rsplit(|&octet| octet == b' ').next().unwrap_or(line);
    let has_capital = last.iter().skip(1).any(u8::is_ascii_uppercase);
    let has_small = last.iter().any(u8::is_ascii_lowercase);
    (has_capital && has_small || last.ends_with(b"=")) && last.len() >= 4 && parse(last).is_ok()
}
