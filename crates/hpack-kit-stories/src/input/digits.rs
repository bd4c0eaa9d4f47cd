//! Hex digits on one line.

use crate::{Error, quoting};

pub(super) fn is_separator(octet: &u8) -> bool {
    octet.is_ascii_whitespace() || b",:-".contains(octet)
}

/// The number that some hex digits, and nothing else, spell in this radix.
pub(super) fn number(digits: &[u8], radix: u32) -> Option<usize> {
    let digits = Some(digits).filter(|digits| digits.iter().all(u8::is_ascii_hexdigit))?;
    usize::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()
}

/// Reads groups of digits with any separator, each with or without `0x`.
pub(super) fn parse_separated(text: &[u8]) -> Result<Vec<u8>, Error> {
    if text.iter().all(is_separator) {
        let found = quoting::excerpt(text);
        return Err(Error::input(format!("expected hex, found {found}")));
    }
    let mut octets = Vec::with_capacity(text.len() / 2);
    for group in text.split(is_separator) {
        match group {
            [b'0', b'x' | b'X', digit] if digit.is_ascii_hexdigit() => {
                octets.extend(parse(&[b'0', *digit])?);
            }
            [b'0', b'x' | b'X', digits @ ..] if !digits.is_empty() => octets.extend(parse(digits)?),
            _ if is_unquoted_escapes(group) => {
                for escape in group.chunks(3) {
                    octets.extend(parse(&escape[1..])?);
                }
            }
            _ => octets.extend(parse(group)?),
        }
    }
    Ok(octets)
}

/// Whether this is what a shell leaves of `\x82\x86` without quotes.
pub(super) fn is_unquoted_escapes(group: &[u8]) -> bool {
    let is_escape = |part: &[u8]| matches!(part, [b'x', _, _] if number(&part[1..], 16).is_some());
    group.chunks(3).all(is_escape)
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
