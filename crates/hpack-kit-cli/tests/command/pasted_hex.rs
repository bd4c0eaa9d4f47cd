//! Hex as people have it.

use crate::support::{ok, run, stories};

/// RFC 7541 C.3.1.
const CLEAN: &str = "828684410f7777772e6578616d706c652e636f6d";

/// Asserts the blocks that some text gives, on standard input and as an argument.
#[track_caller]
fn assert_blocks(text: &str, expected: &[&str]) {
    for json in [
        ok(&["decode", "--json"], text),
        ok(&["decode", "--json", text], ""),
    ] {
        let story = &stories(&json)[0];
        let cases = story["cases"].as_array().unwrap();
        let wires: Vec<_> = cases.iter().map(|case| &case["wire"]).collect();
        assert_eq!(wires, expected, "{text}");
    }
}

#[test]
fn digits_take_any_case_separator_or_prefix() {
    for text in [
        "82 86 8A",
        "8286 8a",
        "82:86:8A",
        "82,86,8a",
        "82-86-8A",
        "0x82868a",
        "0x82 0X86 0x8a",
        "0x82, 0x86,\n0x8a",
        "82:86:\n8a",
        "82868a # three fields",
        "\"82868a\"",
        r"\x82\x86\x8a",
        r"\x82 \x86 \x8a",
        "x82x86x8a",
    ] {
        assert_blocks(text, &["82868a"]);
    }
}

#[test]
fn arrays_and_literals_are_a_block_each() {
    for text in [
        "{0x82, 0x00, 0x1, 0x61, 0x01, 0x27}",
        "[0x82, 0, 1, b'a', 1, b'\\'']",
        "[130, 0, 1, 0x61, 1, 0x27]",
        "/* a\n = { */\nstatic const uint8_t b[6] =\n{\n 0x82, 0x00, // ]\n\n 0x01, 'a', /* } */ 1, 39,\n};",
        "const B: &[u8; 6] = &[\n    0x82u8, 0x00, 0x01,\n    0x61, 0x01, 0x27,\n];",
        "let b = vec![0x82, 0, 1, 97, 1, 39];",
        "unsigned char b[] = {\n  0x82, 0x00, 0x01, 0x61, 0x01, 0x27\n};\nunsigned int b_len = 6;",
        r#"b"\x82\x00\x01a\x01'""#,
        r"bytearray(b'\x82\0\1a\x01\'')",
        r"\x82\x00\x01a\x01'",
        "data = (b'\\x82\\x00'\n  b'\\x01a\\x01\\'')",
        "char *s = \"\\x82\\x00\"\n  \"\\x01\" \"a\\x01'\";",
    ] {
        assert_blocks(text, &["820001610127"]);
    }
    assert_blocks(r"b'\x00\x01#\x04 \n\\='", &["00012304200a5c3d"]);
    for text in [
        "{{0x82}, {0x86}}",
        r"[b'\x82', b'\x86']",
        "a = b'\\x82'\nb = b'\\x86'",
    ] {
        assert_blocks(text, &["82", "86"]);
    }
}

#[test]
fn the_rows_of_a_dump_are_one_block() {
    let row = "82 86 84 41 0f 77 77 77 2e 65 78 61 6d 70 6c 65";
    let halves = "82 86 84 41 0f 77 77 77  2e 65 78 61 6d 70 6c 65";
    let groups = "8286 8441 0f77 7777 2e65 7861 6d70 6c65";
    let text = "...A.www.example";
    for dump in [
        format!("00000000: {groups}  {text}\n00000010: 2e63 6f6d          .com\n"),
        format!("\t0x0000:  {groups}  {text}\n\t0x0010:  2e63 6f6d          .com\n"),
        format!("00000000  {halves}  |{text}|\n00000010  2e 63 6f 6d     |.com|\n00000014\n"),
        format!("000000 {row}\n000010 2e 63 6f 6d\n000014\n"),
        format!("0000000 {row}\n0000020 2e 63 6f 6d\n0000024\n"),
        format!("0000   {row}   {text}\n0010   2e 63 6f 6d       .com\n"),
        format!("0000   {row}\n0010   2e 63 6f 6d\n"),
        format!("0000 {row} {text}\n0010 2e 63 6f 6d .com\n"),
        format!("00000000  {halves}   ...A.www .example\n00000010  2e 63 6f 6d    .com\n"),
    ] {
        assert_blocks(&dump.repeat(2), &[CLEAN, CLEAN]);
    }
    assert_blocks(&format!("{groups} | {text}\n2e63 6f6d    | .com"), &[CLEAN]);
}

#[test]
fn a_text_column_that_looks_like_hex_is_not_read() {
    let first = "00 01 61 0e 61 61 61 61 61 61 61 61 61 61 61 61   ..a.aaaaaaaaaaaa";
    let wire = format!("0001610e{}6265", "61".repeat(12));
    for gap in [" ", "  ", "      "] {
        assert_blocks(&format!("0000   {first}\n0010   62 65{gap}be"), &[&wire]);
    }
}

#[test]
fn a_star_repeats_a_row_up_to_the_next_offset() {
    let dump = "00000000  82 86  |..|\n*\n";
    assert_blocks(&format!("{dump}00000006\n"), &["828682868286"]);
    run(&["decode"], dump).assert_bad_data("its length is unknown");
    run(&["decode"], format!("{dump}ffffffff")).assert_bad_data("--limit line");
}

#[test]
fn doubtful_hex_is_refused_with_its_cause() {
    for (text, cause) in [
        ("0000000 8682 0084\n0000003", "swap the octets"),
        ("00000000: 41848682  ...A", "xxd -e"),
        ("0000  82 86\n0004  84", "line 2: the offset is `0004`"),
        ("000000 82 86\n000003", "rows before it end at 0x2"),
        ("[82, 86]", "decimal or hex"),
        ("{0x8286}", "expected an octet"),
        ("x = [0x82; 4]", "expected an octet"),
        ("{0x82,\n0x86", "closing bracket"),
        ("b'8286'", "only hex digits"),
        (r"b'\x82", "no closing quote"),
        (r"b'\x8'", "bad escape"),
    ] {
        let run = run(&["decode"], text);
        run.assert_bad_data(cause);
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn wrapped_hex_gets_a_hint() {
    let wrapped = format!("00016120{}\n{}\n", "61".repeat(26), "61".repeat(6));
    run(&["decode"], wrapped).assert_bad_data("`xxd -p`");
}

#[test]
fn captures_and_frames_without_a_block_point_to_inspect() {
    for input in [
        &b"505249202a20485454502f322e300d0a0d0a534d0d0a0d0a"[..],
        b"d4c3b2a102000400",
        b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n",
        b"\xd4\xc3\xb2\xa1\x02\0\x04\0",
        b"\n\r\r\n\x1c\0\0\0",
        b"\0\0\x01\x01\x05\0\0\0\x01\x82",
    ] {
        run(&["decode"], input).assert_bad_data("hpack-kit inspect");
    }
}

#[test]
fn the_kind_can_be_forced() {
    // A frame that also decodes as a block.
    let frame = "00000701040000000182000161016282";
    assert!(ok(&["decode", frame], "").starts_with(":method: GET\n"));
    assert!(ok(&["decode", "--input=hex", frame], "").starts_with("$'': "));
    assert_eq!(ok(&["decode", "--input=hex"], "0000 00"), "$'': \n");
    assert_eq!(ok(&["decode", "--input=dump"], "1230 82"), ":method: GET\n");
}
