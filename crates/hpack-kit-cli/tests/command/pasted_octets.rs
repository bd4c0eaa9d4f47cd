//! Octets as languages, logs and debuggers print them, and whole frames.

use hpack_kit_stories::input::{Expect, collect_stories};
use hpack_kit_testkit::data;
use serde_json::Value;

use crate::support::{ok, run, stories};

/// The blocks that a run gives, in hex.
#[track_caller]
fn wires(options: &[&str], stdin: impl AsRef<[u8]>) -> Vec<String> {
    let stories = stories(&ok(&[&["decode", "--json"], options].concat(), stdin));
    let cases = stories
        .iter()
        .flat_map(|story| story["cases"].as_array().unwrap());
    cases
        .map(|case| case["wire"].as_str().unwrap().to_owned())
        .collect()
}

fn frame(kind: u8, flags: u8, stream: u8, payload: &str) -> String {
    format!(
        "{:06x}{kind:02x}{flags:02x}{stream:08x}{payload}",
        payload.len() / 2
    )
}

#[test]
fn every_pasted_file_gives_its_blocks() {
    let expected = std::fs::read_to_string(data::path("pasted/expected.jsonl")).unwrap();
    let mut files = stories(&expected);
    files.retain(|file| file["subcommand"] == "decode");
    assert!(files.len() >= 14);
    for file in files {
        let name = file["file"].as_str().unwrap();
        let path = data::path(&format!("pasted/{name}"));
        let path = path.to_str().unwrap();
        let (option, advice) = match name {
            "base64.txt" => (Some("--input=base64"), "--input base64"),
            "raw-block.bin" => (Some("--input=binary"), "--input binary"),
            "wrapped-hex.txt" => (Some("--join"), "--join"),
            _ => (None, ""),
        };
        let line = |field: &Value| {
            format!(
                "{}: {}\n",
                field[0].as_str().unwrap(),
                field[1].as_str().unwrap()
            )
        };
        let fields: String = file["blocks"][0]
            .as_array()
            .unwrap()
            .iter()
            .map(line)
            .collect();
        let text = std::fs::read_to_string(path).ok();
        for input in [Some(path), text.as_deref().map(str::trim)]
            .into_iter()
            .flatten()
        {
            assert!(
                run(&["decode", input], "").stderr.contains(advice),
                "{name}"
            );
            let args = |subcommand| {
                [Some(subcommand), option, Some(input)]
                    .into_iter()
                    .flatten()
                    .collect::<Vec<_>>()
            };
            assert_eq!(ok(&args("decode"), ""), fields, "{name}");
            let explained = ok(&args("explain"), "");
            assert!(
                fields.lines().all(|field| explained.contains(field)),
                "{name}"
            );
        }
    }
}

/// A block as each language and tool prints it.
fn printed(block: &[u8]) -> Vec<String> {
    let each = |octets: &[u8], between: &str, print: fn(u8) -> String| {
        octets
            .iter()
            .map(|&octet| print(octet))
            .collect::<Vec<_>>()
            .join(between)
    };
    let rows = |width: usize, row: &dyn Fn(usize, &[u8]) -> String| {
        let rows = block.chunks(width).enumerate();
        rows.map(|(number, octets)| row(number * width, octets) + "\n")
            .collect::<String>()
    };
    let pair = |octet| format!("{octet:02x}");
    let signed = |octet| (octet as i8).to_string();
    let shown = |octet| {
        char::from(if (32..127).contains(&octet) {
            octet
        } else {
            b'.'
        })
        .to_string()
    };
    let (length, plain, spaced) = (block.len(), hex::encode(block), each(block, " ", pair));
    let decimal = |between| each(block, between, |octet| octet.to_string());
    let python = format!("b'{}'", block.escape_ascii());
    let octal = each(block, "", |octet| format!("\\{octet:03o}"));
    let latin1: String = block.iter().map(|&octet| char::from(octet)).collect();
    vec![
        format!("{block:?}"),
        format!("{block:#?}"),
        format!("{block:x?}"),
        format!("{block:02X?}"),
        format!("{block:#04x?}"),
        format!("[2026-01-02T10:00:00Z DEBUG h2::codec] len={length} block={block:?}"),
        format!("2026/01/02 10:00:00 block: [{}]", decimal(" ")),
        format!(
            "[{length}]uint8{{{}}}",
            each(block, ", ", |octet| format!("{octet:#x}"))
        ),
        format!("[{}]", each(block, ", ", signed)),
        format!("b ==> byte[{length}] {{ {} }}", each(block, ", ", signed)),
        format!(
            "new byte[] {{{}}}",
            each(block, ", ", |octet| format!("(byte) {octet:#04x}"))
        ),
        format!(
            "byteArrayOf({})",
            each(block, ", ", |octet| format!("{octet:#04x}.toByte()"))
        ),
        format!("<<{}>>", decimal(",\n  ")),
        format!("<Buffer {spaced}>"),
        format!("Uint8Array({length}) [\n  {}\n]", decimal(", ")),
        format!(r#"{{"type":"Buffer","data":[{}]}}"#, decimal(",")),
        format!("$1 = {{{}}}", decimal(", ")),
        decimal(" "),
        format!("{length} [{}]", decimal(" ")),
        format!("({length}) {block:?}"),
        format!("```text\nSome({block:?})\n```"),
        each(block, "-", |octet| format!("{octet:02X}")),
        format!("Header Block Fragment: {plain}"),
        format!("INBOUND DATA: streamId=3 length={length} bytes={plain}"),
        format!("bytearray({python})"),
        Value::from(python.clone()).to_string(),
        Value::from(latin1).to_string(),
        format!("got: {python}"),
        format!("[pid 71] sendto(3, \"{octal}\", {length}, 0, NULL, 0) = {length}"),
        each(block, "", |octet| format!("\\\\x{octet:02x}")),
        rows(8, &|at, row| {
            format!(
                "{:#x} <b+{at}>:\t{}",
                0x5555_5555_8010 + at,
                each(row, "\t", |octet| format!("{octet:#04x}"))
            )
        }),
        rows(8, &|at, row| {
            format!("{:#x}:\t{}", 0x7fff_ffff_d100 + at, each(row, "\t", signed))
        }),
        rows(16, &|at, row| {
            format!(
                "{:#x}: {:47}  {}",
                0x1_6fdf_f2a0 + at,
                each(row, " ", pair),
                each(row, "", shown)
            )
        }),
        rows(16, &|at, row| {
            format!(
                "{at:08x}  {:47}  |{}|",
                each(row, " ", pair),
                each(row, "", shown)
            )
        }),
        format!(
            "  +-----+\n  |  0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f |\n+--------+\n{}+--------+",
            rows(16, &|at, row| format!(
                "|{at:08x}| {:47} |{:16}|",
                each(row, " ", pair),
                each(row, "", shown)
            ))
        ),
    ]
}

#[test]
fn random_blocks_and_frames_read_back_from_every_form() {
    let mut random = fastrand::Rng::with_seed(7541);
    for round in 0..300 {
        // The first octet proves the radix.
        let mut block = vec![0x8c];
        let highest = [0x3f, 0x7f, 0xff][round % 3];
        block.extend((0..random.usize(1..50)).map(|_| random.u8(..=highest)));
        let mut forms = printed(&block);
        if round % 4 == 0 {
            let framed = frame(4, 1, 0, "") + &frame(1, 5, 1, &hex::encode(&block));
            forms.extend(printed(&hex::decode(framed).unwrap()));
        }
        for text in forms {
            let read = collect_stories(&mut text.as_bytes(), Expect::Wire);
            let read = read.unwrap_or_else(|error| panic!("{text}\n{error}"));
            let wires: Vec<_> = read[0].cases.iter().flat_map(|case| &case.wire).collect();
            assert_eq!(wires, [&block], "{text}");
        }
    }
}

#[test]
fn every_form_is_an_argument_too() {
    for text in printed(b"\x8c\x86\x84") {
        assert_eq!(wires(&["--", &text], ""), ["8c8684"], "{text}");
    }
    assert_eq!(wires(&["[-126, -122]", "[130]"], ""), ["8286", "82"]);
    assert!(
        run(&["decode", "82", "86", "41"], "")
            .stderr
            .contains("quote them")
    );
    assert_eq!(wires(&["--join", "82", "86", "84"], ""), ["828684"]);
    assert_eq!(wires(&["--join", "130", "134"], ""), ["8286"]);
    run(&["decode", "capture (1).txt"], "").assert_bad_data("error: capture (1).txt: ");
}

#[test]
fn strings_follow_the_language_that_printed_them() {
    for (text, wire) in [
        (r#"b"\x82\01""#, "820031"),
        (r#"b"\x82\001""#, "8201"),
        (r#""\x82é\u0080""#, "82c3a9c280"),
        (r"'\x82é'", "82e9"),
        (r#""\x82'é""#, "8227e9"),
        (r#"<<130,"a",1>>"#, "826101"),
        ("(gdb) p b\n$1 = \"\\202\\206\"", "8286"),
    ] {
        let read = collect_stories(&mut text.as_bytes(), Expect::Wire).unwrap();
        assert_eq!(
            hex::encode(read[0].cases[0].wire.as_ref().unwrap()),
            wire,
            "{text}"
        );
    }
}

#[test]
fn a_list_that_is_cut_or_doubtful_gives_no_block() {
    for (text, cause) in [
        ("<Buffer 82 86 ... 20 more bytes>", "cut them short"),
        (
            "Uint8Array(120) [\n 130, 134,\n ... 20 more items\n]",
            "cut them short",
        ),
        ("<<130,134,...>>", "cut them short"),
        (r#"write(3, "\202\206"..., 40) = 40"#, "cut them short"),
        ("Header Block Fragment: 8286…", "cut them short"),
        ("Header Block Fragment [truncated]: 8286", "cut them short"),
        ("Uint8Array(3) [130, 134]", "its length says 3"),
        ("[130, 8c]", "`8c` is hex or octal, but `130` is decimal"),
        ("[82 86]", "`--input decimal` or `--input hex`"),
        ("1 2 [130]", "leave only the list"),
        ("(130 bytes)", "expected an octet"),
        ("[1234] 8286", "expected an octet"),
        ("content-length: 82", "leave only the octets"),
        ("[130, 256]", "expected an octet"),
        ("[-129]", "expected an octet"),
        ("block: 8286 len: 20", "leave only the octets"),
        ("0x7fffffffd100:\t0x41848682", "x/Nxb"),
        ("\"\\x82\u{fffd}\"", "bad escape or character"),
    ] {
        let run = run(&["decode"], text);
        run.assert_bad_data(cause);
        assert_eq!(run.stdout, "", "{text}");
    }
    assert_eq!(wires(&["[[130] [15 16 0]]"], ""), ["82", "0f1000"]);
    assert_eq!(wires(&["--input=hex", "[82 86]"], ""), ["8286"]);
    assert_eq!(wires(&["--input=decimal", "[15 16 0]"], ""), ["0f1000"]);
}

#[test]
fn joined_lines_may_be_cut_inside_an_octet() {
    let text = format!(
        "{}8\n684\n\n82 86 # a\n84\n---\n\\x82\\x\n86",
        "82".repeat(8)
    );
    let long = format!("{}8684", "82".repeat(8));
    assert_eq!(wires(&["--join"], text), [&long, "828684", "8286"]);
    assert_eq!(wires(&["--join", "--input=base64"], "go\naE\n"), ["828684"]);
}

#[test]
fn frames_give_their_blocks() {
    let preface = hex::encode("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n");
    let frames = [
        preface + &frame(4, 0, 0, "000300000064"),
        frame(8, 0, 0, "00001000"),
        frame(1, 0x28, 1, "0200000000108240010000"),
        frame(9, 4, 1, "610131"),
        frame(0, 1, 1, "ffff"),
        frame(1, 5, 3, "82be"),
    ];
    let blocks = ["824001610131", "82be"];
    assert_eq!(wires(&[], frames.join("\n")), blocks);
    assert_eq!(wires(&[], frames.concat()), blocks);
    assert_eq!(
        wires(&["--input=binary"], hex::decode(frames.concat()).unwrap()),
        blocks
    );
    run(&["decode"], frames[..3].concat()).assert_bad_data("CONTINUATION frame is missing");
    let cut = run(&["decode"], frames.concat().strip_suffix("be").unwrap());
    cut.assert_bad_data("cut short");
    assert_eq!(cut.stdout, ":method: GET\na: 1\n");

    let exchange = frames.concat() + &frame(1, 4, 1, "88");
    assert!(ok(&["decode"], &exchange).ends_with("---\n\n:status: 200\n"));
    run(&["decode"], exchange + &frames[5]).assert_bad_data("both ways");
}

#[test]
fn a_frame_that_is_also_a_block_is_read_as_a_frame_with_a_note() {
    let both = frame(1, 5, 1, "828684");
    assert!(
        run(&["decode", &both], "")
            .stderr
            .contains("`--frames=false`")
    );
    assert_eq!(wires(&[&both], ""), ["828684"]);
    assert_eq!(wires(&["--frames", &both], ""), ["828684"]);
    assert_eq!(wires(&["--frames=false", &both], ""), [both]);
}

#[test]
fn casts_do_not_split_a_list_without_brackets() {
    for list in ["(byte) 130, (byte) 134", "0x82.toByte(), 0x86.toByte()"] {
        assert_eq!(wires(&[], list), ["8286"]);
    }
}
