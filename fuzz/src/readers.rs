//! The checks of the readers and writers in `hpack-kit-stories`.

use std::io::{self, Read};

use hpack_kit::OwnedField;
use hpack_kit_stories::input::{Expect, Kind, Notation, Reading, collect_stories};
use hpack_kit_stories::output::Form::{self, HeaderText, HexLines, Json, MarkedText};
use hpack_kit_stories::output::Writer;
use hpack_kit_stories::story::{Case, Story};

use crate::script::take_octet;

/// An input's first octet picks one of these, and the length of each read.
const EXPECTATIONS: &[Expect] = &[
    Expect::Headers,
    Expect::Wire,
    Expect::Exactly(Kind::Text),
    Expect::Exactly(Kind::Qif),
    Expect::Exactly(Kind::Hex),
    Expect::Exactly(Kind::Story),
    Expect::Exactly(Kind::Har),
    Expect::Exactly(Kind::Http),
    Expect::Exactly(Kind::Curl),
    Expect::Exactly(Kind::Devtools),
    Expect::Exactly(Kind::Dump),
    Expect::Exactly(Kind::Json),
    Expect::Exactly(Kind::Nghttp),
    Expect::Exactly(Kind::CurlCommand),
    octets(Notation::Unknown, true, None),
    octets(Notation::Unknown, false, Some(true)),
    octets(Notation::Decimal, false, Some(false)),
    octets(Notation::Base64, true, None),
    octets(Notation::Binary, false, None),
    Expect::Interop,
];

const fn octets(notation: Notation, joins_lines: bool, has_frames: Option<bool>) -> Expect {
    Expect::Octets(Reading {
        notation,
        joins_lines,
        has_frames,
    })
}

/// A pipe that gives a few octets at a time.
pub(crate) struct Trickle<'a>(pub(crate) &'a [u8], pub(crate) usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

/// Checks that an input reads the same however it arrives, and reads back the same once written.
/// Neither the output nor an error's message may contain control characters.
pub fn read(mut input: &[u8]) {
    let choice = usize::from(take_octet(&mut input));
    let expect = EXPECTATIONS[choice % EXPECTATIONS.len()];
    let read_len = 1 + choice / EXPECTATIONS.len();
    print_and_read_back(input);
    let trickled = collect_stories(&mut Trickle(input, read_len), expect);
    match collect_stories(&mut input, expect) {
        Ok(stories) => {
            assert_eq!(parts(&stories, content), parts(&trickled.unwrap(), content));
            write_and_read_back(&stories);
        }
        Err(error) => {
            let message = error.to_string();
            assert!(!message.is_empty() && !message.contains(char::is_control));
            assert_eq!(message, trickled.unwrap_err().to_string());
        }
    }
}

/// Takes the input as a block, and checks that it reads back from the lists that programs print.
fn print_and_read_back(input: &[u8]) {
    // The first octet proves the radix.
    let block = [&[0x8c], &input[..input.len().min(64)]].concat();
    let signed: Vec<_> = block.iter().map(|&octet| octet as i8).collect();
    for text in [
        format!("{block:?}"),
        format!("block: {block:x?}"),
        format!("let block = {block:#04x?};"),
        format!("{signed:?}"),
        format!("b'{}'", block.escape_ascii()),
    ] {
        let stories = collect_stories(&mut text.as_bytes(), Expect::Wire).unwrap();
        assert_eq!(parts(&stories, |case| case.wire.clone()), [[&block[..]]]);
    }
}

fn write_and_read_back(stories: &[Story]) {
    let back = |form: Form, expect| {
        let text = write(form, stories);
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'));
        collect_stories(&mut text.as_bytes(), expect).unwrap()
    };
    let fields = |case: &Case| case.headers.clone();
    let wire = |case: &Case| Some(case.wire.clone().unwrap_or_default());
    let (json, text) = (
        back(Json, Expect::Headers),
        back(HeaderText, Expect::Headers),
    );
    assert_eq!(parts(&json, content), parts(stories, content));
    assert_eq!(parts(&text, fields), parts(stories, fields));
    let marks = |case: &Case| {
        let marked = case.never_indexed.as_deref().unwrap_or_default();
        let positions = 0..case.headers.as_ref()?.len();
        Some(Vec::from_iter(positions.filter(|at| marked.contains(at))))
    };
    let marked_text = back(MarkedText, Expect::Headers);
    assert_eq!(parts(&marked_text, fields), parts(stories, fields));
    assert_eq!(parts(&marked_text, marks), parts(stories, marks));
    assert_eq!(
        parts(&back(HexLines, Expect::Exactly(Kind::Hex)), wire),
        parts(stories, wire)
    );
}

/// What the command prints for these stories.
pub fn write(form: Form, stories: &[Story]) -> String {
    let (mut out, mut writer) = (Vec::new(), Writer::new(form));
    for story in stories {
        for case in &story.cases {
            writer.case(&mut out, &story.settings, case).unwrap();
        }
        writer.end_story(&mut out).unwrap();
    }
    String::from_utf8(out).unwrap()
}

/// What JSON keeps of a case.
#[derive(Debug, PartialEq)]
struct Content {
    headers: Option<Vec<OwnedField>>,
    wire: Option<Vec<u8>>,
    table_sizes: Vec<u32>,
    list_limit: Option<u32>,
    never_indexed: Vec<usize>,
    error: Option<String>,
}

fn content(case: &Case) -> Option<Content> {
    let case = case.clone();
    Some(Content {
        headers: case.headers,
        wire: case.wire,
        table_sizes: case.header_table_size,
        list_limit: case.max_header_list_size,
        never_indexed: case.never_indexed.unwrap_or_default(),
        error: case.error,
    })
}

/// One part of each case that has it, by story. A story with no such case is left out.
fn parts<T>(stories: &[Story], part: impl Fn(&Case) -> Option<T>) -> Vec<Vec<T>> {
    let of_story = |story: &Story| story.cases.iter().filter_map(&part).collect::<Vec<_>>();
    let parts = stories.iter().map(of_story);
    parts.filter(|parts| !parts.is_empty()).collect()
}
