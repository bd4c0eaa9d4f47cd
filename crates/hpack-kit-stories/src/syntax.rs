//! The marks that the readers and writers of line-based forms agree on.

/// A line that stands for a block with nothing in it.
pub const EMPTY_BLOCK: &str = "-";

/// A line that ends one story and starts the next, with new tables.
pub(crate) const STORY_BREAK: &str = "---";

/// Stands before a field that has the never-indexed mark. Its space keeps it from being a name.
pub(crate) const NEVER_INDEXED: &str = "(never indexed) ";

/// The first octet of a line that readers skip.
pub const COMMENT: u8 = b'#';

/// The first octets that mark an input as JSON.
pub(crate) const JSON_OPENERS: &[u8] = b"{[";

/// Where the colon after a name is. A pseudo-header's own colon does not count.
pub(crate) fn name_end(line: &[u8]) -> Option<usize> {
    let colon = line.iter().skip(1).position(|&octet| octet == b':')?;
    Some(colon + 1)
}

/// Stands for a name or value from before the point at which decoding joined a connection.
pub const UNKNOWN: &str = "?";

/// Where `part` first stands in `text`.
pub(crate) fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    text.windows(part.len()).position(|window| window == part)
}
