//! The benchmark, run as a process. No test looks at a time.

use std::fs;

use assert_cmd::Command;

const TRAFFIC: &str = ":method: GET\nx-a: 1\n\n:method: GET\nx-a: 1\n";

/// Returns the exit status, and both outputs together.
fn run(arguments: &[&str], traffic: &str) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("traffic.txt");
    fs::write(&file, traffic).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_hpack-kit-bench"))
        .args(arguments)
        .arg(file)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

fn sides_in(report: &str) -> Vec<&str> {
    report
        .lines()
        .filter_map(|line| line.split('|').nth(1))
        .skip(2)
        .map(str::trim)
        .collect()
}

#[test]
fn a_report_has_a_row_for_each_side() {
    let (status, report) = run(&["--rounds", "2"], TRAFFIC);
    assert_eq!(status, 0, "{report}");
    assert!(report.contains("2 blocks, 4 fields, 28 octets"), "{report}");
    assert_eq!(
        sides_in(&report),
        [
            "hpack-kit",
            "nghttp2",
            "loona-hpack",
            "hpack",
            "httlib-hpack"
        ]
    );
}

#[test]
fn without_a_path_the_sample_is_measured_from_any_folder() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, expected) in [
        ("--rounds 1", "| nghttp2 "),
        ("formats --rounds 1", "| draft-06 "),
        ("messages --rounds 1 --rows requests", "| decode requests "),
        (
            "connections --rounds 1 --connections 2",
            "| encode page-load.txt",
        ),
        ("suite --rounds 1 --connections 2", "| page-load.txt "),
        ("profile decode --passes 1", "hpack-kit: "),
    ] {
        let output = Command::new(env!("CARGO_BIN_EXE_hpack-kit-bench"))
            .args(arguments.split(' '))
            .current_dir(&folder)
            .assert()
            .success();
        let report = String::from_utf8_lossy(&output.get_output().stdout);
        assert!(report.contains(expected), "{arguments}: {report}");
    }
}

#[test]
fn peers_can_be_chosen() {
    let (_, report) = run(&["--rounds", "1", "--peers", "hpack"], TRAFFIC);
    assert_eq!(sides_in(&report), ["hpack-kit", "nghttp2", "hpack"]);
    let (_, report) = run(&["--rounds", "1", "--no-peers"], TRAFFIC);
    assert_eq!(sides_in(&report), ["hpack-kit", "nghttp2"]);
}

#[test]
fn one_side_runs_a_fixed_number_of_times() {
    for direction in ["encode", "decode"] {
        let (status, output) = run(
            &["profile", direction, "--side", "nghttp2", "--passes", "3"],
            TRAFFIC,
        );
        assert_eq!(status, 0, "{output}");
        assert!(output.starts_with("nghttp2: 12 fields"), "{output}");
    }
}

#[test]
fn traffic_without_fields_is_an_error() {
    let (status, output) = run(&[], "");
    assert_eq!(status, 1);
    assert!(output.contains("traffic.txt"), "{output}");
}

#[test]
fn formats_has_a_row_for_each_older_format() {
    let (status, report) = run(&["formats", "--rounds", "1"], TRAFFIC);
    assert_eq!(status, 0, "{report}");
    assert_eq!(
        sides_in(&report),
        [
            "draft-06",
            "draft-03",
            "draft-01",
            "headerdiff",
            "headerdiff+deflate"
        ]
    );
}

#[test]
fn the_rows_on_connections_can_be_chosen() {
    let options = [
        "connections",
        "--rounds",
        "1",
        "--connections",
        "3",
        "--rows",
        "encode re",
    ];
    let (status, report) = run(&options, ":status: 200\n\n:status: 404\n");
    assert_eq!(status, 0, "{report}");
    assert_eq!(
        sides_in(&report),
        [
            "encode responses, 3 in turn",
            "encode responses, 3 opening",
            "encode responses, the same warm",
            "encode responses, first block"
        ]
    );
}

#[test]
fn messages_has_a_row_for_each_kind_that_the_traffic_holds() {
    let options = ["messages", "--rounds", "1", "--rows", "decode"];
    let (status, report) = run(&options, ":status: 200\nconnection: close\nx-a: 1\n");
    assert_eq!(status, 0, "{report}");
    assert_eq!(
        sides_in(&report),
        [
            "decode responses",
            "decode gRPC calls, steady",
            "decode gRPC calls, traced",
            "decode gRPC replies"
        ]
    );
}

#[test]
fn the_suite_prints_every_table_and_draws_its_plot() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("plot.svg");
    let options = ["suite", "--rounds", "1", "--connections", "12", "--plot"];
    let (status, report) = run(&[&options[..], &[plot.to_str().unwrap()]].concat(), TRAFFIC);
    assert_eq!(status, 0, "{report}");
    let rows = sides_in(&report);
    for (label, count) in [
        ("traffic.txt", 7),
        ("short connections", 4),
        ("large values", 7),
        ("long paths", 1),
        ("encode requests, 12 in turn", 1),
        ("decode gRPC replies", 1),
        ("draft-06", 1),
    ] {
        assert_eq!(
            rows.iter().filter(|&&row| row == label).count(),
            count,
            "{report}"
        );
    }
    assert_eq!(
        fs::read_to_string(plot)
            .unwrap()
            .matches("large values")
            .count(),
        4
    );
}

#[test]
fn a_plot_that_cannot_be_written_still_leaves_the_tables() {
    let options = [
        "suite",
        "--rounds",
        "1",
        "--connections",
        "1",
        "--plot",
        "no/such/folder.svg",
    ];
    let (status, output) = run(&options, TRAFFIC);
    assert_eq!(status, 1);
    assert!(
        output.contains("## Speed") && output.contains("folder.svg"),
        "{output}"
    );
}

#[test]
fn qpack_counts_sections_and_the_encoder_stream() {
    let options = ["qpack", "--rounds", "1", "--table-size", "0"];
    let (status, report) = run(&options, ":status: 200\n\n:status: 404\n");
    assert_eq!(status, 0, "{report}");
    let rows = sides_in(&report);
    let has_peer = cfg!(feature = "nghttp3");
    for (label, count) in [
        ("as given", 6),
        ("with a policy", 6),
        ("encode", 2),
        ("decode nghttp3's", if has_peer { 2 } else { 0 }),
        ("decode ours", 2),
        ("used", 2),
    ] {
        let found = rows.iter().filter(|&&row| row == label).count();
        assert_eq!(found, count, "{report}");
    }
    // Each section is a prefix of two octets and a static index.
    let figures = if has_peer { "|6|6|1.000|" } else { "|6|" };
    let row = format!("|asgiven|100|atonce{figures}\n");
    assert!(report.replace(' ', "").contains(&row), "{report}");
}

#[test]
fn one_qpack_side_runs_for_a_profiler_if_it_was_linked() {
    let options = ["qpack", "--profile", "encode", "--rounds", "3", "--side"];
    let (_, output) = run(&[&options[..], &["hpack-kit"]].concat(), TRAFFIC);
    assert!(output.contains("0 blocked streams: 12 fields"), "{output}");
    let (status, output) = run(&[&options[..], &["nghttp3"]].concat(), TRAFFIC);
    assert_eq!(status == 0, cfg!(feature = "nghttp3"), "{output}");
}
