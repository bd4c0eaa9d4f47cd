//! Tells octets on the command line from the name of a file.

use super::octets::dump;
use super::{base64, digits};
use crate::syntax::find;

/// Whether a command-line argument is written like octets, even if mistyped, and not like a path.
pub fn looks_like_hex(text: &[u8]) -> bool {
    let text = text.trim_ascii();
    let has = |octets: &[u8]| text.iter().any(|octet| octets.contains(octet));
    let is_plain = |octet: &u8| octet.is_ascii_hexdigit() || digits::is_separator(octet);
    let is_numeric = text.first().is_some_and(u8::is_ascii_digit);
    let has_extension = matches!(text.rsplit(|&octet| octet == b'.').next(),
        Some(end) if end.len() < text.len() && end.first().is_some_and(u8::is_ascii_alphabetic)
            && end.iter().all(u8::is_ascii_alphanumeric));
    let is_code = has(b"{[(<=") || find(text, b": ").is_some();
    let opens_literal = [
        "\\x", "\\\\x", "\\0", "\\1", "\\2", "\\3", "b'", "b\"", "\"", "'",
    ];
    text.iter().all(is_plain)
        || is_numeric && (!has(b"./\\") || has(b"|") || dump::starts(text))
        || is_code && (has(b"0123456789") && !has_extension || find(text, b"0x").is_some())
        || has(b"\"'") && has(b"\\")
        || has(b"\n")
        || digits::is_unquoted_escapes(text)
        || opens_literal
            .iter()
            .any(|start| text.starts_with(start.as_bytes()))
        || text.windows(2).filter(|pair| pair == b"\\x").count() > 1
        || base64::is_likely(text) && (!has(b"/") || text.ends_with(b"="))
}
