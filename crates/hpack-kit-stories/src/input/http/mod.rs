//! Reads HTTP/1.1 messages, bare or as `curl -v` shows them, as HTTP/2 header lists.

mod body;
pub(super) mod curl;
mod head;
pub(super) mod messages;
mod stories;
