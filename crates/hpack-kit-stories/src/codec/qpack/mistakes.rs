//! Advice for a refused block that is HTTP/3's, but was not given as such.

use hpack_kit_qpack::{Decoder, Status};

use crate::codec::Format;
use crate::quoting::count;

/// RFC 9114 §7.2.2.
const HEADERS: u8 = 0x01;

/// Says what to do with a block that `format` has refused, if it looks like a part of HTTP/3.
pub fn http3_advice(format: Format, block: &[u8]) -> Option<String> {
    let is_qpack = format == Format::Qpack;
    match frame_head_length(block) {
        Some(head) if is_qpack || is_static_section(&block[head..]) => {
            let head = count(head as u64, "octet");
            let option = if is_qpack {
                ""
            } else {
                " and give --format qpack"
            };
            Some(format!(
                "if this is an HTTP/3 HEADERS frame, leave out its first {head}{option}"
            ))
        }
        _ if !is_qpack && is_static_section(block) => {
            Some("if this is HTTP/3's QPACK, give --format qpack".to_owned())
        }
        _ => None,
    }
}

/// The octets of the type and the length, if `block` is exactly one HEADERS frame.
fn frame_head_length(block: &[u8]) -> Option<usize> {
    let [HEADERS, first, rest @ ..] = block else {
        return None;
    };
    // Two bits give the width of the length (RFC 9000 §16).
    let (low_octets, payload) = rest.split_at_checked((1 << (first >> 6)) - 1)?;
    let append = |sum: u64, &octet: &u8| sum << 8 | u64::from(octet);
    let length = low_octets.iter().fold(u64::from(first & 0x3f), append);
    (length == payload.len() as u64).then_some(block.len() - payload.len())
}

/// Whether this decodes to some fields with no dynamic table.
fn is_static_section(block: &[u8]) -> bool {
    let mut has_fields = false;
    let status = Decoder::new(0, 0).decode(0, block, |_| has_fields = true);
    status == Ok(Status::Read) && has_fields
}
