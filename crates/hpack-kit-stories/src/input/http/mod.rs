//! Reads requests and responses, bare or as curl and nghttp show them, as HTTP/2 header lists.

mod body;
pub(super) mod curl;
pub(super) mod curl_command;
mod head;
pub(super) mod messages;
pub(super) mod nghttp;
mod shell;
mod stories;
