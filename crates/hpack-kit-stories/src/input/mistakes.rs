//! Captures and HTTP/2 frames, given where text or a header block was expected.

pub(super) const USE_INSPECT: &str = "this is a packet capture, which `hpack-kit inspect` reads";
pub(super) const PREFACE_LINE: &[u8] = b"PRI * HTTP/2.0";
pub(super) const PREFACE_ADVICE: &str =
    "this is the preface of an HTTP/2 connection; give its raw bytes to `hpack-kit inspect`";

// RFC 9113 §4.1 and §6.
const FRAME_HEADER_LENGTH: usize = 9;
const HEADERS: u8 = 1;
const SETTINGS: u8 = 4;
const PUSH_PROMISE: u8 = 5;
const CONTINUATION: u8 = 9;
const HEADERS_FLAGS: u8 = 0x2d;

/// Advice for a file whose first four octets show that it is not text.
pub(super) fn instead_of_text(head: &[u8]) -> Option<&'static str> {
    match head {
        [0, 0, _, HEADERS | SETTINGS] | [0, _, _, HEADERS] => {
            Some("this looks like raw HTTP/2 frames; use `hpack-kit inspect`")
        }
        _ => has_capture_magic(head).then_some(USE_INSPECT),
    }
}

/// Advice for octets that are almost certainly not a block, even if they would decode as one.
pub(super) fn instead_of_block(octets: &[u8]) -> Option<&'static str> {
    let is_capture = matches!(
        octets.get(4..),
        Some([2, 0, 4, 0, ..] | [0, 2, 0, 4, ..] | [_, _, _, _, 0x4d, 0x3c, 0x2b, 0x1a, ..])
    ) && has_capture_magic(octets);
    if is_capture {
        Some(USE_INSPECT)
    } else if octets.starts_with(PREFACE_LINE) {
        Some(PREFACE_ADVICE)
    } else {
        is_whole_frames(octets).then_some(
            "this is a whole HTTP/2 frame, such as HEADERS, and not just its header block; \
             use `xxd -r -p | hpack-kit inspect`",
        )
    }
}

pub(super) fn starts_like_headers_frame(octets: &[u8]) -> bool {
    matches!(octets, [0, 0..0x40, _, HEADERS, flags, 0, 0, high, low, ..]
        if flags & !HEADERS_FLAGS == 0 && (high | low) != 0)
}

/// Whether frames fill the octets exactly, with SETTINGS or a header block among them.
fn is_whole_frames(mut octets: &[u8]) -> bool {
    let mut has_known_frame = false;
    while let Some((header, rest)) = octets.split_first_chunk::<FRAME_HEADER_LENGTH>() {
        let [high, middle, low, kind, _, stream @ ..] = *header;
        let length = u32::from_be_bytes([0, high, middle, low]) as usize;
        has_known_frame |= match kind {
            HEADERS | PUSH_PROMISE | CONTINUATION => i32::from_be_bytes(stream) > 0,
            SETTINGS => stream == [0; 4] && length.is_multiple_of(6),
            _ => false,
        };
        match rest.get(length..) {
            Some(rest) => octets = rest,
            None => return false,
        }
    }
    has_known_frame && octets.is_empty()
}

fn has_capture_magic(octets: &[u8]) -> bool {
    matches!(hpack_kit_capture::sniff(octets), Ok((true, _)))
}
