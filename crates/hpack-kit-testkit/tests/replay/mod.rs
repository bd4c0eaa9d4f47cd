//! Replays recorded RFC 7541 stories, whole and in fragments.

use std::path::Path;

use hpack_kit::{DEFAULT_TABLE_SIZE, DecodeError, Decoder, OwnedField};
use hpack_kit_stories::codec::Refusal;
use hpack_kit_stories::input::{files_under, read_stories};
use hpack_kit_stories::story::{Case, Story};
use hpack_kit_testkit::unmarked;

/// How each block of a story is fed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cut {
    Whole,
    /// In fragments of this length, and then an empty last one.
    Every(usize),
    /// In two, at this offset or at the block's end.
    At(usize),
}

fn decode(decoder: &mut Decoder, block: &[u8], cut: Cut) -> Result<Vec<OwnedField>, DecodeError> {
    let (earlier, last, length) = match cut {
        Cut::Whole => (&[][..], block, usize::MAX),
        Cut::Every(length) => (block, &[][..], length),
        Cut::At(offset) => {
            let (earlier, last) = block.split_at(offset.min(block.len()));
            (earlier, last, usize::MAX)
        }
    };
    let mut fields = Vec::new();
    for fragment in earlier.chunks(length) {
        decoder.decode_fragment(fragment, |field| fields.push(field.into()))?;
    }
    decoder.decode(last, |field| fields.push(field.into()))?;
    Ok(fields)
}

fn check_case(decoder: &mut Decoder, case: &Case, cut: Cut, place: &str) {
    let outcome = decode(decoder, case.wire.as_deref().expect(place), cut);
    let refusal = outcome
        .as_ref()
        .err()
        .map(|&error| Refusal::from(error).kind);
    assert_eq!(refusal, case.error.as_deref(), "{place}");
    if let Ok(fields) = outcome {
        assert_eq!(
            Vec::from_iter(fields.iter().map(unmarked)),
            Vec::from_iter(case.headers.as_ref().expect(place).iter().map(unmarked)),
            "{place}"
        );
        if let Some(expected) = &case.never_indexed {
            let marked: Vec<_> = (0..fields.len())
                .filter(|&n| fields[n].is_never_indexed())
                .collect();
            assert_eq!(&marked, expected, "{place}");
        }
    }
    if let Some(expected) = &case.table {
        let entries: Vec<_> = decoder.table().iter().map(OwnedField::from).collect();
        assert_eq!(entries, expected.entries, "{place}");
        assert_eq!(u64::from(decoder.table().size()), expected.size, "{place}");
    }
}

fn replay(file: &Path, story: &Story, cut: Cut) {
    let start = story.cases[0].header_table_size.first();
    let mut decoder = Decoder::with_table_size(start.copied().unwrap_or(DEFAULT_TABLE_SIZE));
    for (number, case) in story.cases.iter().enumerate() {
        // The starting size is not a setting.
        for &size in case.header_table_size.iter().skip(usize::from(number == 0)) {
            decoder.set_allowed_table_size(size);
        }
        if let Some(size) = case.max_header_list_size {
            decoder.set_max_list_size(size);
        }
        check_case(
            &mut decoder,
            case,
            cut,
            &format!("{file:?}, block {number}, {cut:?}"),
        );
    }
}

/// Replays the files in `folder` whose names start with `prefix`. `cuts` takes the length of a
/// story's longest block, and returns the ways to feed that story.
pub(crate) fn replay_all(folder: &Path, prefix: &str, cuts: fn(usize) -> Vec<Cut>) {
    let mut files = files_under(folder).unwrap();
    files.retain(|file| {
        file.file_name()
            .unwrap()
            .to_string_lossy()
            .starts_with(prefix)
    });
    assert!(!files.is_empty(), "no stories in {folder:?}");
    for file in files {
        for story in read_stories(&file).unwrap() {
            let blocks = story.cases.iter().filter_map(|case| case.wire.as_ref());
            for cut in cuts(blocks.map(Vec::len).max().unwrap_or(0)) {
                replay(&file, &story, cut);
            }
        }
    }
}
