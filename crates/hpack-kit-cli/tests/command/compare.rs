//! `hpack-kit compare`.

use serde_json::{Value, json};

use crate::support::{FORMATS, SAMPLE, ok, run, stories, wire_octets, write};

fn compare(args: &[&str], stdin: &str) -> Value {
    serde_json::from_str(&ok(&[&["compare", "--json"], args].concat(), stdin)).unwrap()
}

#[test]
fn sizes_are_those_of_encode_at_each_table_size() {
    let sizes = ["--table-size=256", "--table-size=8192"];
    let report = compare(&[SAMPLE, "--deflate", sizes[0], sizes[1], sizes[0]], "");
    let rounds = report["table_sizes"].as_array().unwrap();
    assert_eq!((rounds.len(), &report["table_size"]), (2, &json!(256)));
    assert_eq!(report["formats"], rounds[0]["formats"]);
    for (round, size) in rounds.iter().zip(sizes) {
        for format in FORMATS {
            let args = [
                "encode",
                "--json",
                SAMPLE,
                "--deflate",
                size,
                "--format",
                format,
            ];
            let octets = wire_octets(&stories(&ok(&args, "")));
            assert_eq!(round["formats"][format], json!({"bytes": octets}));
        }
    }
}

#[test]
fn names_add_up_to_the_wire_with_the_costliest_first() {
    let report = compare(&[SAMPLE], "");
    let names = report["names"].as_array().unwrap().iter();
    let costs: Vec<_> = names.map(|name| name["bytes"].as_u64().unwrap()).collect();
    assert!(costs.iter().rev().is_sorted());
    assert_eq!(
        report["formats"]["rfc7541"]["bytes"],
        costs.iter().sum::<u64>()
    );
}

#[test]
fn the_text_baseline_is_an_http1_message() {
    let text = ":method: GET\n:scheme: https\n:authority: a\n:path: /\nb: c\n---\n:status: 200\n";
    let http1 = "GET / HTTP/1.1\r\nhost: a\r\nb: c\r\n\r\nHTTP/1.1 200 \r\n\r\n";
    assert_eq!(
        compare(&[], text)["baselines"]["http1"]["bytes"],
        http1.len()
    );
}

#[test]
fn a_format_that_cannot_carry_the_input_says_why() {
    let text = format!("a: 1\n\n$'\\x1b{}': 2\n\nb: 3\n", "n".repeat(300));
    let formats = &compare(&[], &text)["formats"];
    for format in FORMATS {
        assert_eq!(formats[format]["bytes"].is_null(), format == "draft-03");
    }
    assert!(
        formats["draft-03"]["error"]
            .as_str()
            .unwrap()
            .contains("block 2 (line 3)")
    );
    let tables = ok(&["compare"], &text);
    assert!(tables.contains("draft-03 cannot carry this input") && !tables.contains('\x1b'));
    assert!(tables.lines().all(|line| line.len() <= 80), "{tables}");
}

#[test]
fn a_list_over_the_default_limits_is_compared() {
    let report = compare(&[], &format!("a: {}\n", "~".repeat(2 << 20)));
    assert!(
        FORMATS
            .iter()
            .all(|format| report["formats"][format]["bytes"].is_u64()),
        "{report}"
    );
}

#[test]
fn bad_input_gives_no_partial_figures() {
    let run = run(&["compare"], "a: 1\n\nno colon\n");
    run.assert_bad_data("line 3");
    assert_eq!(run.stdout, "");
}

#[test]
fn the_plot_names_every_format_and_escapes_the_file_name() {
    let folder = tempfile::tempdir().unwrap();
    let plot = write(folder.path(), "plot.svg", "");
    let draw = |content| {
        let input = write(folder.path(), "a&b.txt", content);
        ok(&["compare", &input, "--plot", &plot], "");
        std::fs::read_to_string(&plot).unwrap()
    };
    let svg = draw("a: 1\n");
    assert!(svg.contains("a&amp;b.txt") && FORMATS.iter().all(|format| svg.contains(format)));
    assert!(draw("").contains("No header blocks"));
    assert_eq!(run(&["compare", "--plot", SAMPLE], "").status, 2);
    let unwritable = format!("{plot}/plot.svg");
    run(&["compare", "--plot", &unwritable], "-\n").assert_bad_data("cannot write the plot");
}
