//! The command on other people's traffic. A test is reported as ignored where its data is missing.

#[expect(dead_code, reason = "the other tests use the rest")]
#[path = "command/support.rs"]
mod support;

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use hpack_kit_stories::input::{files_under, interop_settings};
use hpack_kit_testkit::{outside, tests};
use support::{ok, stories, through_hex, wire_octets};

fn main() -> ExitCode {
    outside::run(&tests![
        every_recorded_story_passes: ["rfc7541", "draft-06", "draft-03", "draft-01", "headerdiff"],
        we_write_no_more_than_nghttp2_did: [
            "draft-06/nghttp2",
            "draft-03/nghttp2-prefix8",
            "draft-01/nghttp2-prefix8",
        ],
        real_page_loads_read_back_whole: ["har"],
        every_interop_file_decodes_to_its_qif: ["qpack"],
    ])
}

fn every_recorded_story_passes(folder: &Path) {
    let files = files_under(folder).unwrap().len();
    let report = ok(&["verify", folder.to_str().unwrap()], "");
    assert!(
        report.starts_with(&format!("{files} stories passed")),
        "{report}"
    );
}

fn we_write_no_more_than_nghttp2_did(folder: &Path) {
    let files = files_under(folder).unwrap();
    assert!(!files.is_empty(), "no stories in {folder:?}");
    let read = |file| serde_json::from_slice(&fs::read(file).unwrap()).unwrap();
    let theirs = wire_octets(&Vec::from_iter(files.iter().map(read)));
    let mut args = vec!["encode", "--json"];
    args.extend(files.iter().map(|file| file.to_str().unwrap()));
    let ours = wire_octets(&stories(&ok(&args, "")));
    assert!(ours <= theirs, "{ours} > {theirs}");
}

fn real_page_loads_read_back_whole(folder: &Path) {
    for (name, entries) in [
        ("bbc.co.uk", 363),
        ("craigslist.org", 33),
        ("wikipedia.org", 204),
    ] {
        let har = fs::read(folder.join(format!("{name}.har"))).unwrap();
        let text = through_hex(&har);
        assert_eq!(text.matches(":method: ").count(), entries);
        assert_eq!(text.matches(":status: ").count(), entries);
        assert_eq!(ok(&["decode"], ok(&["encode", "--json"], &har)), text);
    }
}

fn every_interop_file_decodes_to_its_qif(folder: &Path) {
    let mut files = files_under(folder).unwrap();
    files.retain(|file| interop_settings(file).is_some());
    assert!(!files.is_empty(), "no encoded files in {folder:?}");
    for file in files {
        let name = file
            .file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .split(".out.")
            .next()
            .unwrap();
        let qif = fs::read_to_string(folder.join(name).with_extension("qif")).unwrap();
        let expected = qif.replace('\t', ": ");
        let args = ["decode", "--input=interop", file.to_str().unwrap()];
        let story = ok(&[&args[..], &["--json"]].concat(), "");
        for text in [ok(&args, ""), ok(&["decode"], &story)] {
            assert!(text.trim_end() == expected.trim_end(), "{file:?}");
        }
        ok(&["verify"], story);
    }
}
