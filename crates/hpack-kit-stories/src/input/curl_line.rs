//! Recognizes the lines of a terminal in which curl ran: prompts, meters and `curl -v` output.

use super::start_line::Start;
use crate::syntax::find;

/// The programs whose command may stand before their output.
const PROGRAMS: [&str; 5] = ["curl ", "curl.exe ", "nghttp ", "nghttpd ", "wget "];

/// What a transcript may start with.
const OPENINGS: [&str; 8] = [
    "* ",
    "> ",
    "< ",
    "% Total",
    "$ curl ",
    "curl -",
    "curl http",
    "Note: Unnecessary use of",
];

pub(super) fn starts(line: &[u8]) -> bool {
    let line = without_meter(line);
    OPENINGS
        .iter()
        .any(|start| line.starts_with(start.as_bytes()))
}

/// Whether `curl -v` has marked this line as a remark or a part of a message.
pub(super) fn is_marked(line: &[u8]) -> bool {
    let line = without_meter(line);
    let starts = |mark: &&str| line.starts_with(mark.as_bytes());
    ["* ", "> ", "< "].iter().any(starts)
}

/// Where the command starts, on a line that may have a shell's prompt before it.
pub(super) fn command_start(line: &[u8]) -> Option<usize> {
    let starts = PROGRAMS
        .iter()
        .filter_map(|name| find(line, name.as_bytes()));
    let start = starts.min()?;
    let before = &line[..start];
    let is_word = matches!(
        before.last(),
        None | Some(b' ' | b'\t' | b'/' | b'>' | b'$')
    );
    let is_prompt = matches!(
        before.trim_ascii().last(),
        None | Some(b'$' | b'%' | b'#' | b'>' | b'+')
    ) || find(before, b"$ ").is_some()
        || before.first().is_some_and(|octet| !octet.is_ascii());
    (is_word && is_prompt).then_some(start)
}

pub(super) fn is_prompt(line: &[u8]) -> bool {
    command_start(line).is_some()
}

/// Whether a command goes on in the next line, in bash, cmd or PowerShell.
pub(super) fn is_continued(line: &[u8]) -> bool {
    matches!(line.trim_ascii_end().last(), Some(b'\\' | b'^' | b'`'))
}

/// Whether this is a progress meter or a warning, which curl prints beside a response.
pub(super) fn is_chatter(line: &[u8]) -> bool {
    let starts = |start: &&str| line.trim_ascii_start().starts_with(start.as_bytes());
    ["% Total", "Dload ", "Warning: ", "Note: "]
        .iter()
        .any(starts)
        || after_meter(line) == Some(&[])
}

/// A start line, which may run on from the progress meter.
pub(super) fn start_line(line: &[u8]) -> Option<Start> {
    Start::parse(line).or_else(|| Start::parse(after_meter(line)?))
}

/// What follows a row of the progress meter. Newer versions leave an unknown time blank.
pub(super) fn after_meter(line: &[u8]) -> Option<&[u8]> {
    const MIN_COLUMNS: usize = 8;
    let (meter, rest) = split_meter(line);
    let columns = meter.split(|&octet| octet == b' ');
    (columns.filter(|column| !column.is_empty()).count() >= MIN_COLUMNS).then_some(rest)
}

/// Drops the progress meter, or the time of `--trace-time`, from the start of a line.
pub(super) fn without_meter(line: &[u8]) -> &[u8] {
    let (meter, rest) = split_meter(line);
    let has_time = meter
        .windows(4)
        .any(|time| matches!(time, [b':', _, _, b':']));
    let is_meter = has_time || after_meter(line).is_some();
    if is_meter && matches!(rest, [] | [b'*' | b'<' | b'>' | b'{' | b'}' | b'=', ..]) {
        rest
    } else {
        line.trim_ascii_start()
    }
}

fn split_meter(line: &[u8]) -> (&[u8], &[u8]) {
    let is_meter = |octet: &&u8| octet.is_ascii_digit() || b" .:-kMGTdh[]x".contains(octet);
    line.split_at(line.iter().take_while(is_meter).count())
}
