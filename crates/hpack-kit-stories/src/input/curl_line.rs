//! Recognizes a line of `curl -v` output.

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

/// Drops the progress meter, or the time of `--trace-time`, from the start of a line.
pub(super) fn without_meter(line: &[u8]) -> &[u8] {
    let is_meter = |octet: &&u8| octet.is_ascii_digit() || b" .:-kMGTdh[]x".contains(octet);
    let (meter, rest) = line.split_at(line.iter().take_while(is_meter).count());
    let has_time = meter
        .windows(4)
        .any(|time| matches!(time, [b':', _, _, b':']));
    if has_time && matches!(rest, [] | [b'*' | b'<' | b'>' | b'{' | b'}', ..]) {
        rest
    } else {
        line.trim_ascii_start()
    }
}
