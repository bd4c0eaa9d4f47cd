//! Signs that an input is something other than the header list that it resembles.

use hpack_kit::OwnedField;

use super::start_line::is_token;
use crate::quoting;

pub(super) const CURL_TRACE: &str = "the output of `curl --trace`, `--trace-ascii` or `-vvv`; \
                                     use `curl -v`";
pub(super) const WGET: &str = "wget output; add -q, as in `wget -qS`";

/// What the input looks like and what to do, with the patterns of the lines that show it.
/// In a pattern, `*` is any text and `#` is a digit.
const SIGNS: [(&str, &[&str]); 15] = [
    (
        "Wireshark's packet details; save the capture and use `hpack-kit inspect`",
        &[
            "Header: *: *",
            "Frame #*: * bytes on wire*",
            "HyperText Transfer Protocol*",
            "Hypertext Transfer Protocol*",
            "Stream: *, Stream ID: #*",
        ],
    ),
    (
        WGET,
        &[
            "--####-##-## ##:##:##--*",
            "HTTP request sent, *",
            "DEBUG output created by Wget*",
            "---request begin---",
        ],
    ),
    (
        CURL_TRACE,
        &["*== Info: *", "*=> Send *", "*<= Recv *", "0000: *"],
    ),
    (
        "a message with escaped line ends; turn each `\\r\\n` into a real one",
        &[r"* HTTP/1.#\r\n*", r"*HTTP/1.# ###*\r\n*"],
    ),
    (
        "a Python literal, or other source code; print it as JSON, as `json.dumps` does",
        &[
            "{'*", "{b'*", "[*(*", "[*'*", "('*", "(\"*", "(b'*", "(b\"*", "*({'*", "*([(*",
            "*= {*", "*= [*",
        ],
    ),
    (
        "a script that a browser copied; use \"Copy as cURL\" or save a HAR",
        &[
            "fetch(*",
            "await fetch(*",
            "$session = *",
            "Invoke-WebRequest *",
        ],
    ),
    (
        "a list of quoted names, as in source code; remove the quotes, or make it JSON",
        &[
            "'*':*",
            "\"*\":*",
            "b'*':*",
            "`*`:*",
            "'*: *'*",
            "\"*: *\"*",
            "'*', '*",
            "'*' => *",
            "\"*\" => *",
        ],
    ),
    (
        "an object in source code; print it as JSON, as `JSON.stringify` does",
        &["{*: *", "*: '*',"],
    ),
    (
        "a Go value; print it with `json.Marshal` or `Header.Write`",
        &["map[*", "http.Header{*"],
    ),
    (
        "a part of a curl command; give the whole command",
        &["-H *", "--header *"],
    ),
    (
        "an error from curl, which got no response",
        &["curl: (#*) *"],
    ),
    (
        "the summary in a browser's developer tools; copy only the headers under it",
        &["Request URL*", "Request Method*", "Status Code*"],
    ),
    ("a Markdown fence; remove it", &["```*"]),
    (
        "a URL; `curl -v URL 2>&1` prints its headers",
        &["http://*", "https://*"],
    ),
    (
        "a log; remove what stands before each name",
        &[
            "##:##:##*",
            "####-##-##*##:##*",
            "####/##/## ##:##*",
            "[##*:##*",
        ],
    ),
];

/// Only the ends of a long line are matched, which bounds the time that a pattern takes.
const END_LENGTH: usize = 150;

/// What a line shows the input to be, and what to do about it.
pub(super) fn of_line(line: &[u8]) -> Option<&'static str> {
    let line = line.trim_ascii();
    let (start, rest) = line.split_at(line.len().min(END_LENGTH));
    let ends = [start, &rest[rest.len().saturating_sub(END_LENGTH)..]].concat();
    let is_shown = |patterns: &[&str]| patterns.iter().any(|pattern| matches(pattern, &ends));
    let sign = SIGNS.iter().find(|(_, patterns)| is_shown(patterns));
    sign.map(|(advice, _)| *advice)
}

/// Whether the whole text fits a pattern, in which `*` is any text and `#` is a digit.
pub(super) fn matches(pattern: &str, text: &[u8]) -> bool {
    let pattern = pattern.as_bytes();
    let (mut in_pattern, mut in_text) = (0, 0);
    // Where to try again, with the last `*` taking one more octet.
    let mut retry = None;
    while let Some(octet) = text.get(in_text) {
        match (pattern.get(in_pattern), &mut retry) {
            (Some(b'*'), _) => {
                in_pattern += 1;
                retry = Some((in_pattern, in_text));
            }
            (Some(b'#'), _) if octet.is_ascii_digit() => {
                (in_pattern, in_text) = (in_pattern + 1, in_text + 1);
            }
            (Some(wanted), _) if wanted == octet && *wanted != b'#' => {
                (in_pattern, in_text) = (in_pattern + 1, in_text + 1);
            }
            (_, Some(retry)) => {
                retry.1 += 1;
                (in_pattern, in_text) = *retry;
            }
            (_, None) => return false,
        }
    }
    pattern[in_pattern..].iter().all(|&octet| octet == b'*')
}

/// Whether no HTTP message could have this name, or it is plainly quoted.
pub(super) fn is_odd_name(name: &[u8]) -> bool {
    let stem = name.strip_prefix(b":").unwrap_or(name);
    !is_token(stem) || matches!(stem, [b'\'' | b'`', ..] | [.., b'\'' | b'`'])
}

/// The warning for the first odd name among some fields.
pub(super) fn odd_name_warning<'a>(
    fields: impl IntoIterator<Item = &'a OwnedField>,
) -> Option<String> {
    let mut names = fields.into_iter().map(OwnedField::name);
    let name = quoting::excerpt(names.find(|name| is_odd_name(name))?);
    Some(format!(
        "{name} is read as a name, though HTTP has none like it; is the input something else?"
    ))
}
