//! String literals as Python, C and Rust write octets.

use crate::input::digits;
use crate::{Error, quoting};

/// Reads a literal's content that came without its quotes.
pub(super) fn bare(line: &[u8]) -> Result<Vec<u8>, Error> {
    // A space is an octet, unless there is one between all the escapes.
    let words = || {
        line.split(digits::is_separator)
            .filter(|word| !word.is_empty())
    };
    let is_spaced = words().count() > 1 && words().all(|word| matches!(word, [b'\\', b'x', _, _]));
    let joined = is_spaced.then(|| words().flatten().copied().collect::<Vec<_>>());
    Ok(until(None, joined.as_deref().unwrap_or(line))?.0)
}

/// Reads up to the closing quote. Gives the octets, and what follows the quote.
pub(super) fn until(quote: Option<u8>, mut rest: &[u8]) -> Result<(Vec<u8>, &[u8]), Error> {
    let mut octets = Vec::new();
    loop {
        let (octet, tail) = match rest {
            [] if quote.is_none() => return Ok((octets, rest)),
            [] | [b'\\'] if quote.is_some() => {
                return Err(Error::input("the string has no closing quote on this line"));
            }
            [octet, tail @ ..] if Some(*octet) == quote => return Ok((octets, tail)),
            [b'\\', tail @ ..] => unescape(tail)
                .ok_or_else(|| Error::input(format!("bad escape at {}", quoting::excerpt(rest))))?,
            [octet @ b' '..=b'~', tail @ ..] => (*octet, tail),
            _ => {
                let found = quoting::excerpt(rest);
                let cause = format!(r"expected printable ASCII or \xHH, found {found}");
                return Err(Error::input(cause));
            }
        };
        octets.push(octet);
        rest = tail;
    }
}

fn unescape(text: &[u8]) -> Option<(u8, &[u8])> {
    let (&letter, rest) = text.split_first()?;
    let octet = match letter {
        b'a' => 0x07,
        b'b' => 0x08,
        b'v' => 0x0b,
        b'f' => 0x0c,
        b'0'..=b'7' => {
            let is_octal = |digit: &&u8| matches!(digit, b'0'..=b'7');
            let (octal, rest) = text.split_at(text.iter().take(3).take_while(is_octal).count());
            return Some((digits::number(octal, 8)?.try_into().ok()?, rest));
        }
        b'"' | b'?' => letter,
        _ => return quoting::unescape(text),
    };
    Some((octet, rest))
}
