//! What one subcommand writes, the others read back.

use serde_json::{Value, json};

use crate::support::{ok, stories};

/// Pieces that mean something to a reader or to a terminal.
fn awkward_pieces() -> Vec<Vec<u8>> {
    let text = " |\t|\r|\n|:|: |#|-|---|{|[|\\|\\x41|'|\"|$'|$|A|a|é|\0|\x1b[2J|\x7f|\u{9b}|\
                \u{a0}|\u{202e}|\u{2066}|\u{feff}|name_hex";
    let invalid = [vec![0xff], vec![0xc3], vec![0x9b]];
    text.split('|').map(Vec::from).chain(invalid).collect()
}

fn field(name: &[u8], value: &[u8]) -> Value {
    json!({"name_hex": hex::encode(name), "value_hex": hex::encode(value)})
}

#[track_caller]
fn assert_text_reads_back(input: &str) {
    let written = ok(&["encode", "--json"], input);
    let text = ok(&["decode"], &written);
    assert_eq!(ok(&["encode", "--json"], &text), written);
    assert_eq!(ok(&["decode", "--json"], &written), written);
    assert_eq!(ok(&["encode", "--json"], &written), written);
    let is_harmful = |c: char| (c.is_control() && c != '\n') || "\u{202e}\u{2066}".contains(c);
    assert!(!text.contains(is_harmful) && !written.contains(is_harmful));
}

#[test]
fn any_octets_read_back() {
    let pieces = awkward_pieces();
    let mut random = fastrand::Rng::with_seed(7541);
    let octets = |random: &mut fastrand::Rng| -> Vec<u8> {
        (0..random.usize(..4))
            .flat_map(|_| random.choice(&pieces).unwrap().clone())
            .collect()
    };
    let mut cases = Vec::new();
    for _ in 0..1500 {
        let headers: Vec<_> = (0..random.usize(..4))
            .map(|_| field(&octets(&mut random), &octets(&mut random)))
            .collect();
        cases.push(json!({"headers": headers}));
    }
    cases.extend((0..=255).map(|octet| json!({"headers": [field(&[octet], &[octet])]})));
    let story = json!({"cases": cases});
    assert_text_reads_back(&format!("{story}\n{story}"));
}

#[test]
fn no_first_name_is_mistaken_for_another_kind_of_input() {
    for name in [
        "",
        "{",
        "[",
        "#",
        "-",
        "a\tb",
        "\u{feff}a",
        "\0",
        "PK\x03\x04",
    ] {
        let story = json!({"cases": [{"headers": [field(name.as_bytes(), b"\t")]}]});
        assert_text_reads_back(&story.to_string());
    }
    assert_text_reads_back(r#"{"cases":[{"headers":[]}]}"#);
}

#[test]
fn never_indexed_marks_survive_json() {
    let written = ok(&["decode", "--json", "120347455482"], "");
    assert_eq!(
        stories(&written)[0]["cases"][0]["never_indexed"],
        json!([0])
    );
    assert_eq!(ok(&["encode"], written), "120347455482\n");
}
