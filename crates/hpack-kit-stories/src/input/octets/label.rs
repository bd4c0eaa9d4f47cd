//! Tells the octets on a line from what a program, a log or a debugger prints around them.

use crate::Error;
use crate::input::{base64, digits, mistakes};
use crate::syntax::find;

/// How prompts and the rules of a table start.
const DECORATIONS: &[&str] = &[
    "```",
    "$ ",
    "+++ ",
    ">>> ",
    "(gdb) ",
    "(lldb) ",
    "+---",
    "|  0  1  2  3 ",
];
/// A label that ends in one of these stands before a number that is no block.
const QUANTITIES: [&[u8]; 5] = [b"len", b"length", b"size", b"stream", b"id"];
/// What `JSON.stringify` writes before the numbers of a Node `Buffer`.
pub(in crate::input) const NODE_JSON: &[u8] = br#"{"type":"Buffer","data":"#;

pub(super) fn is_decoration(line: &[u8]) -> bool {
    let starts = |start: &&str| line.starts_with(start.as_bytes());
    DECORATIONS.iter().any(starts)
}

pub(super) fn before_comment(line: &[u8]) -> &[u8] {
    let end = [find(line, b"#"), find(line, b"//")].into_iter().flatten();
    line[..end.min().unwrap_or(line.len())].trim_ascii_end()
}

/// A line without its comment, which would hide the lines that are joined to it.
pub(super) fn for_joining(line: &[u8], is_base64: bool) -> &[u8] {
    let code = before_comment(line);
    let is_in_string = line.contains(&b'\\') && !matches!(code.last(), Some(b'"' | b'\'' | b','));
    if is_base64 || is_in_string {
        line
    } else {
        code
    }
}

/// Splits off a label or a declaration: all up to the last `:` or `=` that no octets come before.
pub(super) fn split(line: &[u8]) -> Result<(&[u8], &[u8]), Error> {
    if line.iter().all(u8::is_ascii_hexdigit) {
        return Ok((&[], line));
    } else if line.ends_with(b"=") && base64::is_likely(line) {
        let error = Error::input("expected hex");
        return Err(mistakes::with_other_notation(error, line));
    } else if let Some(list) = line.strip_prefix(NODE_JSON) {
        return Ok((b"=", list.strip_suffix(b"}").unwrap_or(list)));
    }
    let code = before_comment(&line[..find(line, b"/*").unwrap_or(line.len())]);
    let head = code.split(|c| b"\"'\\".contains(c)).next().unwrap_or(code);
    if let Some(string) = traced_string(head, line) {
        return Ok((head.trim_ascii_end(), string));
    }
    let (label, value) = line.split_at(label_length(head));
    // jshell and Ruby print an arrow.
    let after_arrow = value.strip_prefix(b"> ").filter(|_| !label.is_empty());
    let value = after_arrow.unwrap_or(value).trim_ascii_start();
    let name = words(label)
        .flat_map(|word| word.split(|&c| c == b'-'))
        .last();
    let is_quantity = name.is_some_and(|name| QUANTITIES.contains(&&*name.to_ascii_lowercase()));
    // Text before bare escapes is octets too, unless they follow its mark directly.
    let is_octets = line.get(head.len()) == Some(&b'\\') && !value.starts_with(b"\\");
    if is_octets || label.iter().any(u8::is_ascii_control) && !label.contains(&b'\t') {
        return Ok((&[], line));
    } else if is_quantity && value.len() < 6 && digits::number(value, 10).is_some() {
        return Err(Error::input(
            "the line ends in a length or a number; leave only the octets",
        ));
    } else if find(label, b"truncated").is_some() || find(label, "…".as_bytes()).is_some() {
        return Err(Error::input(mistakes::CUT_SHORT));
    }
    Ok((label, value))
}

/// The length of text up to its last `=`, or colon after a name, that no octets come before.
fn label_length(text: &[u8]) -> usize {
    let (mut end, mut has_name) = (0, false);
    for (at, &octet) in text.iter().enumerate() {
        // A name has a letter that hex, with or without `0x`, cannot have.
        has_name |= matches!(octet.to_ascii_lowercase(), b'g'..=b'w' | b'y' | b'z');
        // The colons in `10:00`, `82:86` and `h2::codec` end no label.
        let next = text.get(at + 1);
        let is_attached = matches!(text[..at], [.., b'0'..=b'9' | b':']) && next != Some(&b' ');
        if octet == b'=' || octet == b':' && has_name && !is_attached && next != Some(&b':') {
            if holds_octets(&text[end..at]) {
                break;
            }
            end = at + 1;
        }
    }
    end
}

/// The buffer in a call as `strace` prints it, such as `write(3, "\202", 1) = 1`.
fn traced_string<'a>(head: &[u8], line: &'a [u8]) -> Option<&'a [u8]> {
    let rest = &line[head.len()..];
    let end = rest.iter().rposition(|&octet| octet == b'"')? + 1;
    let (string, after) = rest.split_at(end);
    let is_call = head.contains(&b'(') && head.ends_with(b", ") && find(after, b" = ").is_some();
    // Anything but the next argument, such as `...`, is left for the list to refuse.
    let is_whole = after.starts_with(b", ");
    is_call.then_some(if is_whole { string } else { rest })
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let words = text.split(|c| !c.is_ascii_alphanumeric() && !b":-./".contains(c));
    let words = words.map(|word| word.strip_suffix(b":").unwrap_or(word));
    words.filter(|word| !word.is_empty())
}

/// Whether text starts with a long run of hex, or has three numbers in a row.
fn holds_octets(text: &[u8]) -> bool {
    let is_number = |word: &[u8]| {
        let digits = word.strip_prefix(b"0x").or(word.strip_prefix(b"-"));
        digits.unwrap_or(word).iter().all(u8::is_ascii_hexdigit)
    };
    let mut run = 0;
    words(text).enumerate().any(|(at, word)| {
        run = if is_number(word) { run + 1 } else { 0 };
        run == 3 || run == 1 && at == 0 && word.len() >= 6
    })
}
