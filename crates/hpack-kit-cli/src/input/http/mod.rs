//! Reads HTTP/1.1 messages, bare or as `curl -v` shows them, as HTTP/2 header lists.

mod body;
pub(super) mod curl;
mod head;
pub(super) mod messages;
mod stories;

/// RFC 9110 §5.6.2.
pub(super) fn is_token(text: &[u8]) -> bool {
    let fits = |octet: &u8| octet.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(octet);
    !text.is_empty() && text.iter().all(fits)
}
