//! Fills `corpus/` with the project's own output on the files in `samples/`, and with pasted input.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use hpack_kit::{Encoder, HuffmanMode, OwnedField};
use hpack_kit_fuzz::script::{ALLOW_TABLE, CAP_TABLE, DISCARD, LIMIT_LIST, SEPARATOR, Setup};
use hpack_kit_fuzz::{captures, drafts, lists, messages, qpack, readers, tls};
use hpack_kit_stories::codec::Format;
use hpack_kit_stories::input::{files_under, read_stories};
use hpack_kit_stories::output::Form::{HeaderText, HexLines, Json};
use hpack_kit_stories::story::Story;
use hpack_kit_testkit::{data, tunnels::TUNNELS};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const BLOCKS_PER_SEED: usize = 4;
/// Before the last block of a seed, the table changes to this size.
const LAST_TABLE_SIZE: u32 = 200;
/// Options and table sizes. The last two choose Huffman-only Deflate and its smallest window.
const SETUPS: [(u8, u32); 7] = [
    (0, 4096),
    (1, 256),
    (2, 65536),
    (3, 4096),
    (4, 0),
    (0x0a, 4096),
    (0x72, 0),
];
const DRAFTS: [(&str, Format); 4] = [
    ("draft06", Format::Draft06),
    ("draft03", Format::Draft03),
    ("draft01", Format::Draft01),
    ("headerdiff", Format::HeaderDiff),
];

fn main() -> Result<(), hpack_kit_stories::Error> {
    for file in files_under(&Path::new(ROOT).join("../samples"))? {
        if file
            .extension()
            .is_some_and(|extension| extension == "pcap")
        {
            save(
                "capture_file",
                &fs::read(&file).expect("the sample can be read"),
            );
        }
        for story in read_stories(&file)? {
            for cases in story.cases.chunks(BLOCKS_PER_SEED) {
                let mut lists: Vec<_> =
                    cases.iter().flat_map(|case| case.headers.clone()).collect();
                add_long_value(&mut lists[0]);
                for (options, table_size) in SETUPS {
                    seed_codecs(
                        Setup {
                            table_size,
                            options,
                        },
                        &lists,
                    );
                }
            }
            seed_readers(story);
        }
    }
    for file in files_under(&Path::new(ROOT).join("../testdata/pasted"))? {
        let text = fs::read(&file).expect("the test data can be read");
        save("readers", &[&[0], &text[..]].concat());
    }
    for table_size in [0, 64, 256, 4096, 16384, 65536] {
        save("round_trip_rfc7541", &overfilling_script(table_size));
        for (target, seed) in qpack::seeds::overfilling(table_size) {
            save(target, &seed);
        }
    }
    for settings in 0..16 {
        save("messages", &messages::seed(settings));
    }
    save("capture_file", &captures::direction());
    seed_wrapped_captures()?;
    seed_tls()?;
    for capture in [captures::pcap, captures::pcapng] {
        save(
            "capture_file",
            &capture(&captures::packets(&[0, 90, 3, 40, 0, 200]).0),
        );
    }
    Ok(())
}

/// Each tunnel, whole and in fragments, and the start of each recorded link type and container.
fn seed_wrapped_captures() -> Result<(), hpack_kit_stories::Error> {
    const SCRIPT: [u8; 4] = [0, 90, 3, 40];
    let packets = captures::packets(&SCRIPT).0;
    for choice in (0..=TUNNELS.len() as u8).flat_map(|tunnel| [tunnel, tunnel + 96]) {
        save(
            "capture_file",
            &captures::pcap(&captures::wrap(&packets[..3], choice)),
        );
        save(
            "capture_segments",
            &[&[choice, choice / 2, 2][..], &SCRIPT].concat(),
        );
    }
    for file in files_under(&data::path("captures/wrapped"))? {
        let capture = fs::read(&file).expect("the capture can be read");
        save("capture_file", &capture[..capture.len().min(3000)]);
    }
    Ok(())
}

/// Scripts, and each recording with its secrets embedded, so that mutations reach decrypted data.
fn seed_tls() -> Result<(), hpack_kit_stories::Error> {
    const DECRYPTION_SECRETS: u32 = 10;
    const TLS_KEY_LOG: u32 = 0x544c_534b;
    tls::seeds()
        .iter()
        .for_each(|seed| save("capture_tls", seed));
    for file in files_under(&data::path("captures/tls"))? {
        if file
            .extension()
            .is_some_and(|extension| extension == "keys")
        {
            let mut keys = fs::read(&file).expect("the key log can be read");
            keys.resize(keys.len().next_multiple_of(4), b'\n');
            let length = keys.len() as u32;
            let head = [DECRYPTION_SECRETS, length + 20, TLS_KEY_LOG, length].map(u32::to_le_bytes);
            let capture = fs::read(file.with_extension("pcapng")).expect("the capture can be read");
            // Records wait for their secrets, so these may come last.
            save(
                "capture_file",
                &[&capture, head.as_flattened(), &keys, &head[1]].concat(),
            );
        }
    }
    Ok(())
}

/// Strings of 128 coded octets or more are decoded by separate code.
fn add_long_value(list: &mut Vec<OwnedField>) {
    let values: Vec<_> = list.iter().map(OwnedField::value).collect();
    list.push(OwnedField::new("x-all-values", values.concat()));
}

/// A short script that overfills a table of `table_size`, with every kind of field and indexing, in
/// every way of sending a block, while the size and the cap fall and rise again.
fn overfilling_script(table_size: u32) -> Vec<u8> {
    let mut parts = vec![
        sized(0, 4096),
        sized(CAP_TABLE, table_size),
        sized(ALLOW_TABLE, 65536),
    ];
    for block in 0..16u8 {
        let dip = match block {
            11 => Some((CAP_TABLE, table_size)),
            14 => Some((ALLOW_TABLE, 65536)),
            _ => None,
        };
        if let Some((step, restored)) = dip {
            parts.extend([sized(step, table_size / 4), sized(step, restored)]);
        }
        let repeats = (table_size / 260).max(8) as u8;
        parts.push(
            [
                vec![0x10 | block.wrapping_mul(0x45)],
                lists::varied_recipe(block, repeats),
            ]
            .concat(),
        );
    }
    parts.join(SEPARATOR)
}

fn sized(first: u8, size: u32) -> Vec<u8> {
    [&[first][..], &size.to_le_bytes()].concat()
}

fn seed_codecs(setup: Setup, lists: &[Vec<OwnedField>]) {
    let recipes = script(setup, lists, |list, _, out| out.extend(lists::recipe(list)));
    let mut encoder = Encoder::with_table_size(setup.table_size);
    if setup.options == 3 {
        encoder.set_huffman_mode(HuffmanMode::Never);
    }
    let blocks = script(setup, lists, |list, new_size, out| {
        new_size.inspect(|&size| encoder.set_allowed_table_size(size));
        encoder.encode(list, out);
    });
    save("round_trip_rfc7541", &recipes);
    save("decode_rfc7541", &blocks);
    save("fragments", &blocks);
    save("messages", &blocks);
    for (target, seed) in qpack::seeds::of_lists(setup, lists) {
        save(target, &seed);
    }
    for (name, format) in DRAFTS {
        let mut encoder = drafts::settings(format, setup).encoder();
        let blocks = script(setup, lists, |list, new_size, out| {
            new_size.inspect(|&size| encoder.set_allowed_table_size(size));
            encoder
                .encode(list, out)
                .expect("the samples are plain HTTP");
        });
        save(&format!("round_trip_{name}"), &recipes);
        save(&format!("decode_{name}"), &blocks);
    }
}

fn script(
    setup: Setup,
    lists: &[Vec<OwnedField>],
    mut write: impl FnMut(&[OwnedField], Option<u32>, &mut Vec<u8>),
) -> Vec<u8> {
    let mut parts = vec![sized(setup.options, setup.table_size)];
    for (position, list) in lists.iter().enumerate() {
        let new_size = (position + 1 == BLOCKS_PER_SEED).then_some(LAST_TABLE_SIZE);
        parts.extend(new_size.map(|size| sized(ALLOW_TABLE, size)));
        match (position, setup.options) {
            (0, 1) => parts.push(vec![DISCARD]),
            (0, 2) => parts.push(sized(LIMIT_LIST, 700)),
            _ => {}
        }
        let mut block = vec![b'0' + position as u8];
        write(list, new_size, &mut block);
        parts.push(block);
    }
    parts.join(SEPARATOR)
}

fn seed_readers(mut story: Story) {
    story.cases.truncate(2);
    let mut encoder = Encoder::new();
    for case in &mut story.cases {
        encoder.encode(case.headers.iter().flatten(), case.wire.insert(Vec::new()));
        case.header_table_size = vec![4096];
    }
    let stories = [story];
    let (text, json) = (
        readers::write(HeaderText, &stories),
        readers::write(Json, &stories),
    );
    save(
        "readers",
        format!("\x01{}", readers::write(HexLines, &stories)).as_bytes(),
    );
    for wire in stories[0]
        .cases
        .iter()
        .filter_map(|case| case.wire.as_ref())
    {
        let escaped = wire.escape_ascii().to_string();
        let frame = [
            &(wire.len() as u32).to_be_bytes()[1..],
            &[1, 5, 0, 0, 0, 1],
            wire,
        ]
        .concat();
        for form in [
            format!("block: {wire:?}"),
            format!("Uint8Array({}) {wire:#?}", wire.len()),
            format!("{frame:02x?}"),
            format!("write(3, \"{escaped}\", 1) = 1"),
            format!("{escaped:?}"),
            "0x555555558010 <b>:\t0x82\t0x86\n0x555555558012 <b+2>:\t0x84".to_owned(),
        ] {
            save("readers", format!("\x01{form}").as_bytes());
        }
    }
    for form in [text.replace(": ", "\t"), har(&stories[0]), text, json] {
        let utf16 = form.encode_utf16().flat_map(u16::to_le_bytes);
        save("readers", &[0].into_iter().chain(utf16).collect::<Vec<_>>());
        save("readers", format!("\0{form}").as_bytes());
    }
}

/// The command writes no HAR, so this wraps a story's first list in one.
fn har(story: &Story) -> String {
    let header = |field: &OwnedField| {
        let [name, value] = [field.name(), field.value()].map(String::from_utf8_lossy);
        format!(r#"{{"name":{name:?},"value":{value:?}}}"#)
    };
    let headers: Vec<_> = story.cases[0]
        .headers
        .iter()
        .flatten()
        .map(header)
        .collect();
    let common = format!(
        r#""httpVersion":"HTTP/1.1","headers":[{}]"#,
        headers.join(",")
    );
    let request = format!(r#"{{"method":"GET","url":"https://example.com:8443/a?b",{common}}}"#);
    let response = format!(r#"{{"status":200,"content":{{"text":"a"}},{common}}}"#);
    let entry = format!(r#"{{"connection":"1","request":{request},"response":{response}}}"#);
    format!(r#"{{"log":{{"entries":[{entry}]}}}}"#)
}

fn save(target: &str, seed: &[u8]) {
    let mut hasher = DefaultHasher::new();
    seed.hash(&mut hasher);
    let folder = Path::new(ROOT).join("corpus").join(target);
    fs::create_dir_all(&folder)
        .and_then(|()| fs::write(folder.join(format!("seed-{:016x}", hasher.finish())), seed))
        .expect("the corpus folder can be written");
}
