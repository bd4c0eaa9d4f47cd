//! Cutting a cookie into crumbs (RFC 9113 §8.2.3).

/// A shorter cookie is never indexed by default, since it could be guessed (RFC 7541 §7.1.3).
pub(crate) const SHORTEST_INDEXED_COOKIE: usize = 20;

/// What a sender cuts at, and a receiver joins with.
pub(crate) const SEPARATOR: &[u8] = b"; ";

/// Cuts the first crumb off a cookie, and returns it and the rest.
///
/// Each side of the cut is long enough to be indexed, so short pairs stay with their neighbours.
/// Cutting at every separator would write more octets than not cutting at all.
pub(crate) fn split_first(cookie: &[u8]) -> Option<(&[u8], &[u8])> {
    let last_cut = cookie
        .len()
        .checked_sub(SEPARATOR.len() + SHORTEST_INDEXED_COOKIE)?;
    let mut from = SHORTEST_INDEXED_COOKIE;
    loop {
        let candidates = cookie.get(from..=last_cut)?;
        let cut = from + candidates.iter().position(|&octet| octet == SEPARATOR[0])?;
        let (crumb, rest) = cookie.split_at(cut);
        // A value that starts or ends with white space is malformed (RFC 9113 §8.2.1).
        if let Some(rest) = rest.strip_prefix(SEPARATOR)
            && !crumb.last().is_some_and(u8::is_ascii_whitespace)
            && !rest.first().is_some_and(u8::is_ascii_whitespace)
        {
            return Some((crumb, rest));
        }
        from = cut + 1;
    }
}
