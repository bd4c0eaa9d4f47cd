//! Strings with hex or octal escapes, escaped once or twice.

use super::block::Block;
use crate::input::digits;
use crate::syntax::find;
use crate::{Error, quoting};

/// Reads a literal's content that came without its quotes.
pub(super) fn bare(line: &[u8], block: &mut Block<'_>) -> Result<Vec<u8>, Error> {
    // A space is an octet, unless there is one between all the escapes.
    let words = || line.split(digits::is_separator).filter(|w| !w.is_empty());
    let is_spaced = words().count() > 1 && words().all(|word| matches!(word, [b'\\', b'x', _, _]));
    let joined = is_spaced.then(|| words().flatten().copied().collect::<Vec<_>>());
    content(joined.as_deref().unwrap_or(line), b"", block)
}

/// Reads the literal that `text` starts with. Gives the octets, and what follows it.
pub(super) fn quoted<'a>(
    text: &'a [u8],
    block: &mut Block<'_>,
) -> Result<(Vec<u8>, &'a [u8]), Error> {
    let (opening, rest) = text.split_at(1 + usize::from(text[0] == b'b'));
    let mut end = 0;
    while let Some(&octet) = rest.get(end) {
        if opening.ends_with(&[octet]) {
            return Ok((content(&rest[..end], opening, block)?, &rest[end + 1..]));
        }
        end += if octet == b'\\' { 2 } else { 1 };
    }
    block.fail("the string has no closing quote on this line")
}

/// Unescapes again if that leaves printable text with escapes, as a log in JSON does.
fn content(text: &[u8], opening: &[u8], block: &mut Block<'_>) -> Result<Vec<u8>, Error> {
    let once = unescape(text, opening, block)?;
    let is_escape = |part: &[u8]| matches!(part, [b'\\', b'x' | b'u' | b'0'..=b'3', _]);
    let is_printable = once.iter().all(|octet| matches!(octet, b' '..=b'~'));
    if !is_printable || !once.windows(3).any(is_escape) || find(text, br"\\").is_none() {
        return Ok(once);
    }
    block.note("unescaped the string twice")?;
    match &once[..] {
        [b'b', b'\'', inner @ .., b'\''] | [b'"', inner @ .., b'"'] => unescape(inner, b"", block),
        [b'b', b'"', inner @ .., b'"'] => unescape(inner, b"b\"", block),
        inner => unescape(inner, opening, block),
    }
}

fn unescape(text: &[u8], opening: &[u8], block: &mut Block<'_>) -> Result<Vec<u8>, Error> {
    // Rust has no octal escapes, so its `\0` may stand before a digit.
    let is_octal = |pair: &[u8]| matches!(pair, [b'\\', b'1'..=b'7']);
    let may_be_rust = opening == b"b\"" && !text.windows(2).any(is_octal);
    // Go and gdb show valid UTF-8 as characters. JSON, Python and Node show one for each octet,
    // escape none above 0xa0 but 0xad, and use `\x` in double quotes only beside an apostrophe.
    let has_go_quotes = opening == b"\"" && !text.contains(&b'\'');
    let (mut utf8, mut latin1, mut is_utf8, mut rest) = (Vec::new(), Vec::new(), false, text);
    while !rest.is_empty() {
        if may_be_rust && matches!(rest, [b'\\', b'0', b'0'..=b'7', ..]) {
            block.note(r"`\0` before one digit is read as in Rust, and before two as octal")?;
        }
        if let Some((octet, tail)) = octet(rest, may_be_rust) {
            is_utf8 |= octet >= 0x80 && has_go_quotes || octet > 0xa0 && octet != 0xad;
            utf8.push(octet);
            latin1.push(octet);
            rest = tail;
        } else if let Some((character, tail)) = character(rest) {
            is_utf8 |= character > '\u{ff}';
            utf8.extend(character.encode_utf8(&mut [0; 4]).bytes());
            latin1.push(character as u8);
            rest = tail;
        } else {
            let found = quoting::excerpt(rest);
            return block.fail(format!("bad escape or character at {found}"));
        }
    }
    if utf8 != latin1 {
        let encoding = if is_utf8 { "UTF-8" } else { "Latin-1" };
        block.note(format!("characters beyond ASCII are read as {encoding}"))?;
    }
    Ok(if is_utf8 { utf8 } else { latin1 })
}

fn octet(text: &[u8], may_be_rust: bool) -> Option<(u8, &[u8])> {
    match text {
        [b'\\', rest @ ..] if matches!(rest, [b'0'..=b'7', ..]) => {
            let is_octal = |digit: &&u8| matches!(digit, b'0'..=b'7');
            let length = rest.iter().take(3).take_while(is_octal).count();
            let (octal, rest) = rest.split_at(length - usize::from(may_be_rust && length == 2));
            Some((digits::number(octal, 8)?.try_into().ok()?, rest))
        }
        [b'\\', letter, rest @ ..] => match br#"abvfe"?/#"#.iter().position(|c| c == letter) {
            Some(at) => Some((b"\x07\x08\x0b\x0c\x1b\"?/#"[at], rest)),
            None => quoting::unescape(&text[1..]),
        },
        [octet @ b' '..=0x7f, rest @ ..] if *octet != b'\\' => Some((*octet, rest)),
        _ => None,
    }
}

/// U+FFFD is refused, since it stands for octets that were lost.
fn character(text: &[u8]) -> Option<(char, &[u8])> {
    let (character, length) = if let [b'\\', letter @ (b'u' | b'U'), ..] = text {
        let length = if *letter == b'u' { 6 } else { 10 };
        let code = digits::number(text.get(2..length)?, 16)?;
        (char::from_u32(code.try_into().ok()?)?, length)
    } else {
        let start = text[..text.len().min(4)].utf8_chunks().next()?;
        let character = start.valid().chars().next().filter(|c| !c.is_ascii())?;
        (character, character.len_utf8())
    };
    (character != char::REPLACEMENT_CHARACTER).then(|| (character, &text[length..]))
}
