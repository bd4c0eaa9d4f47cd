//! Splits a dump's row into its octets and its text column, which may itself look like hex.

use super::list;
use crate::{Error, quoting};

/// Above the 256 octets of `xxd`'s widest row, with their text.
const MAX_LENGTH: usize = 1100;

#[derive(Default)]
pub(super) struct Columns {
    pub(super) octets: Vec<u8>,
    /// The octets in each group of digits.
    pub(super) group_length: usize,
    pub(super) has_text: bool,
}

/// Each word, with the position at which it starts.
pub(super) fn words(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let positioned = text.split(u8::is_ascii_whitespace).scan(0, |next, word| {
        let start = std::mem::replace(next, *next + word.len() + 1);
        Some((start, word))
    });
    positioned.filter(|(_, word)| !word.is_empty())
}

/// The digits of a row of `digits | text`.
pub(super) fn before_bar(line: &[u8]) -> Option<&[u8]> {
    let is_other = |octet: &u8| !octet.is_ascii_hexdigit() && *octet != b' ';
    match line.split_at(line.iter().position(is_other)?) {
        (digits @ ([] | [.., b' ']), [b'|'] | [b'|', b' ', ..]) => Some(digits),
        _ => None,
    }
}

/// Reads what follows a row's offset. `expects_text` says whether the row before had text.
pub(super) fn read(row: &[u8], expects_text: bool, is_address: bool) -> Result<Columns, Error> {
    let mut columns = Columns::default();
    if row.len() > MAX_LENGTH {
        return Err(Error::input("too long for a row of a dump"));
    }
    // gdb prints a list, in which only `0x` marks hex. Its wider units are in the host's order.
    if is_address && row.starts_with(b"\t") && !row.contains(&b' ')
        || row.trim_ascii().starts_with(b"0x")
    {
        let octet = |(_, word): (_, &[u8])| {
            let octet = list::decimal(word).filter(|_| word.len() <= 4);
            octet.ok_or_else(|| not_octets(word))
        };
        columns.octets = words(row).map(octet).collect::<Result<_, _>>()?;
        return Ok(columns);
    }
    let is_all_hex = words(row).all(|(_, word)| hex::decode(word).is_ok());
    let mut end = 0;
    for (start, word) in words(row) {
        let (gap, text) = (start - end, &row[start..]);
        let group = hex::decode(word).ok();
        let length = columns.octets.len();
        if length > 0 {
            let may_be_text = gap > 1 || expects_text || !is_all_hex;
            columns.has_text = may_be_text && shows(text, &columns.octets);
            if columns.has_text {
                return Ok(columns);
            }
            let fits = group.as_ref().is_some_and(|group| {
                group.len() <= columns.group_length && length.is_multiple_of(columns.group_length)
            });
            let is_middle = gap == 2 && columns.group_length == 1 && length.is_multiple_of(4);
            if gap > 1 && !(fits && is_middle) {
                return with_other_text(columns, text);
            }
            if !fits {
                return Err(not_octets(word));
            }
        }
        let group = group.ok_or_else(|| not_octets(word))?;
        columns.group_length = columns.group_length.max(group.len());
        columns.octets.extend(group);
        end = start + word.len();
    }
    Ok(columns)
}

/// Text that does not show the octets may be edited, or a sign that they are not as they seem.
fn with_other_text(mut columns: Columns, text: &[u8]) -> Result<Columns, Error> {
    let mut swapped = columns.octets.clone();
    swapped
        .chunks_mut(columns.group_length)
        .for_each(<[u8]>::reverse);
    let starts_as_hex = matches!(words(text).next(), Some((_, word)) if hex::decode(word).is_ok());
    if columns.group_length > 2 || starts_as_hex || shows(text, &swapped) {
        return Err(Error::input(format!(
            "the text column {} does not match the row's octets; \
             the row is damaged, or swapped as by `xxd -e`",
            quoting::excerpt(text)
        )));
    }
    columns.has_text = true;
    Ok(columns)
}

fn not_octets(word: &[u8]) -> Error {
    let found = quoting::excerpt(word);
    Error::input(format!(
        "expected a dump's octets in hex, found {found}; use `xxd`, `od -tx1` or `x/Nxb`"
    ))
}

/// Whether `text` is these octets as a text column has them. Tools differ on spaces.
fn shows(text: &[u8], octets: &[u8]) -> bool {
    let unframed = match text {
        [b'|', inner @ .., b'|'] | [b'>', inner @ .., b'<'] | [inner @ .., b'|'] => inner,
        _ => text,
    };
    let matches = |text: &[u8], space: char| {
        let shown = octets.iter().map(|&octet| match octet {
            b' ' => space,
            b'!'..=b'~' => char::from(octet),
            _ => '.',
        });
        let text = String::from_utf8_lossy(text);
        let found = text.chars().map(|c| if c.is_ascii() { c } else { '.' });
        found.filter(|&c| c != ' ').eq(shown.filter(|&c| c != ' '))
    };
    matches(text, ' ') || matches(text, '.') || matches(unframed, ' ')
}
