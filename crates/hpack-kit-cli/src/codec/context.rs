//! Telling requests from responses where neither a story nor an option does.

use hpack_kit::OwnedField;

use super::Setup;
use crate::story::Context;

pub(crate) fn context_of_fields(fields: &[OwnedField]) -> Context {
    if fields.iter().any(|field| field.name() == b":status") {
        Context::Response
    } else {
        Context::Request
    }
}

/// Guesses from the first block of a story, by decoding it both ways. The wrong table mostly
/// decodes too, so it is the values that tell, and the caller must say that it is a guess.
pub(crate) fn context_of_block(setup: Setup, block: &[u8]) -> Context {
    let gives = |context, name: &[u8], fits: fn(&u8) -> bool| {
        let fields = Setup { context, ..setup }.decoder().decode(block);
        fields.unwrap_or_default().iter().any(|field| {
            field.name() == name && !field.value().is_empty() && field.value().iter().all(fits)
        })
    };
    if gives(Context::Response, b":status", u8::is_ascii_digit)
        && !gives(Context::Request, b":method", u8::is_ascii_uppercase)
    {
        Context::Response
    } else {
        Context::Request
    }
}
