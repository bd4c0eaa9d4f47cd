//! Removes the colours and links that a program adds for a terminal (ECMA-48).

use std::borrow::Cow;

use crate::syntax;

const ESCAPE: u8 = 0x1b;
const BELL: u8 = 0x07;

/// The line as a terminal shows it. An escape that first appears inside a value belongs to the
/// value, so such a line stays as it is.
pub(super) fn remove(line: &[u8]) -> Cow<'_, [u8]> {
    let name = &line[..syntax::name_end(line).unwrap_or(line.len())];
    if !name.contains(&ESCAPE) {
        return line.into();
    }
    let (mut shown, mut rest) = (Vec::with_capacity(line.len()), line);
    while let Some((&octet, tail)) = rest.split_first() {
        let length = (octet == ESCAPE).then(|| sequence_length(tail)).flatten();
        if length.is_none() {
            shown.push(octet);
        }
        rest = &tail[length.unwrap_or(0)..];
    }
    shown.into()
}

/// The length of the sequence that follows an escape, if it is whole.
fn sequence_length(text: &[u8]) -> Option<usize> {
    match text {
        [b'[', rest @ ..] => {
            let end = rest
                .iter()
                .position(|octet| !(0x20..0x40).contains(octet))?;
            (0x40..0x7f).contains(&rest[end]).then_some(end + 2)
        }
        // A link or a window's title.
        [b']', rest @ ..] => {
            let end = rest.iter().position(|&o| o == BELL || o == ESCAPE)?;
            match rest[end..] {
                [BELL, ..] => Some(end + 2),
                [ESCAPE, b'\\', ..] => Some(end + 3),
                _ => None,
            }
        }
        [b'(', b'B', ..] => Some(2),
        _ => None,
    }
}
