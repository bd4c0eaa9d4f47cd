//! Captures and HTTP/2 frames, given where text or a header block was expected.

use super::base64;
use crate::Error;

pub(super) const CUT_SHORT: &str =
    "whatever printed these octets cut them short; print all of them";
pub(super) const JSON_AMONG_OCTETS: &str = "this looks like JSON; give a whole story with no \
    Markdown fence, comment or prompt before it, or else the octets alone";
pub(super) const USE_INSPECT: &str = "this is a packet capture, which `hpack-kit inspect` reads";
pub(super) const PREFACE_LINE: &[u8] = b"PRI * HTTP/2.0";
pub(super) const PREFACE_ADVICE: &str =
    "this is the preface of an HTTP/2 connection; give its raw bytes to `hpack-kit inspect`";

// RFC 9113 §6.
const HEADERS: u8 = 1;
const SETTINGS: u8 = 4;

/// Advice for a file whose first four octets show that it is not text.
pub(super) fn instead_of_text(head: &[u8]) -> Option<&'static str> {
    match head {
        [0, 0, _, HEADERS | SETTINGS] | [0, _, _, HEADERS] => Some(
            "this looks like raw HTTP/2 frames; use `hpack-kit inspect`, or `decode --input binary`",
        ),
        [0, 0, 0, 0] => {
            Some("this looks like QPACK's offline format; use `hpack-kit decode --input interop`")
        }
        _ => has_capture_magic(head).then_some(USE_INSPECT),
    }
}

/// Whether octets are almost certainly a capture, even if they would decode as a block.
pub(super) fn is_capture(octets: &[u8]) -> bool {
    matches!(
        octets.get(4..),
        Some([2, 0, 4, 0, ..] | [0, 2, 0, 4, ..] | [_, _, _, _, 0x4d, 0x3c, 0x2b, 0x1a, ..])
    ) && has_capture_magic(octets)
}

/// Names the option for text that is not hex, if it may be base64 or no text at all.
pub(super) fn with_other_notation(error: Error, text: &[u8]) -> Error {
    let is_control = |c: char| c.is_control() && c != '\t';
    let advice = match str::from_utf8(text) {
        Ok(text) if text.contains('…') || text.ends_with("...") => CUT_SHORT,
        Ok(text) if !text.contains(is_control) && text.is_ascii() => {
            if !base64::is_likely(text.as_bytes()) {
                return error;
            }
            "if this is base64, give `--input base64`"
        }
        _ => "if the input is binary, give `--input binary`",
    };
    Error::input(format!("{error}; {advice}"))
}

fn has_capture_magic(octets: &[u8]) -> bool {
    matches!(hpack_kit_capture::internal::sniff(octets), Ok((true, _)))
}
