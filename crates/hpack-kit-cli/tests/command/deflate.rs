//! HeaderDiff's Deflate window and Huffman-only Deflate, as options and as keys of a story.

use serde_json::{Value, json};

use crate::support::{SAMPLE, ok, run, stories, wire_octets};

fn encode(options: &[&str], input: &str) -> String {
    ok(
        &[&["encode", "--json", "--format=headerdiff"], options].concat(),
        input,
    )
}

/// A list whose second value repeats the first from 1,200 octets back.
fn distant_repeat() -> String {
    let numbers: String = (100..500).map(|number| number.to_string()).collect();
    format!("a: {numbers}\nb: {numbers}\n")
}

#[test]
fn each_option_turns_deflate_on_and_is_recorded() {
    for (option, key, value) in [
        ("--deflate-window=10", "deflate_window", json!(10)),
        (
            "--deflate-huffman-only",
            "deflate_huffman_only",
            json!(true),
        ),
    ] {
        let text = encode(&[option], &distant_repeat());
        let story = &stories(&text)[0];
        assert_eq!((&story["deflate"], &story[key]), (&json!(true), &value));
        assert_eq!(
            ok(&["decode", "--deflate-window=10"], &text),
            distant_repeat()
        );
        assert_eq!(stories(&ok(&["decode", "--json"], &text))[0][key], value);
        ok(&["verify"], &text);
        ok(&["explain", option], &text);

        // The key alone has the same effect as the option.
        let mut keyed = story.clone();
        keyed.as_object_mut().unwrap().remove("deflate");
        assert_eq!(
            stories(&encode(&[], &keyed.to_string()))[0]["cases"],
            story["cases"]
        );
        assert!(stories(&ok(&["encode", "--json", "--format=rfc7541"], &text))[0][key].is_null());
    }
}

#[test]
fn a_stream_that_refers_past_the_window_is_refused() {
    let text = encode(&["--deflate"], &distant_repeat());
    assert_eq!(
        ok(&["decode", "--deflate-window=11"], &text),
        distant_repeat()
    );
    run(&["decode", "--deflate-window=10"], &text)
        .assert_bad_data("further back than the window of 1024 octets");

    let mut story = stories(&text).remove(0);
    story["deflate_window"] = json!(10);
    story["cases"][0]["error"] = json!("bad-deflate");
    ok(&["verify"], story.to_string());
}

#[test]
fn a_window_of_0_means_no_deflate_and_options_override_keys() {
    let wire = |options: &[&str], input: &str| {
        stories(&encode(options, input))[0]["cases"][0]["wire"].clone()
    };
    let story = |key: &str, value: Value| {
        json!({key: value, "cases": [{"headers": [{"Accept": "x"}]}]}).to_string()
    };
    let plain = json!("00000001210178");
    let deflated = wire(&[], &story("deflate", json!(true)));
    assert_ne!(deflated, plain);
    assert_eq!(wire(&[], &story("deflate_window", json!(0))), plain);
    assert_eq!(
        wire(&["--deflate-window=0"], &story("deflate", json!(true))),
        plain
    );
    assert_eq!(
        wire(&["--deflate=false"], &story("deflate_window", json!(12))),
        plain
    );
    assert_eq!(
        wire(&["--deflate"], &story("deflate_window", json!(0))),
        deflated
    );
    assert_eq!(
        wire(&["--deflate-window=15"], &story("deflate", json!(false))),
        deflated
    );
}

#[test]
fn a_window_that_deflate_lacks_is_refused() {
    for bits in ["7", "16", "4096", "x"] {
        let refused = run(&["encode", "--deflate-window", bits], "");
        assert!(
            refused.status == 2 && refused.stderr.contains("8 to 15"),
            "{refused:?}"
        );
    }
    let story =
        json!({"format": "headerdiff", "deflate_window": 16, "cases": [{"wire": "00000000"}]});
    run(&["decode"], story.to_string()).assert_bad_data("`deflate_window` is 16");
}

#[test]
fn compare_measures_what_encode_writes() {
    let options = ["--deflate", "--deflate-window=9", "--deflate-huffman-only"];
    let [full, small, huffman_only] = options.map(|option| {
        let octets = wire_octets(&stories(&encode(&[option, SAMPLE], "")));
        let report = stories(&ok(&["compare", "--json", option, SAMPLE], ""));
        assert_eq!(report[0]["formats"]["headerdiff"]["bytes"], octets);
        octets
    });
    assert!(full < small && small < huffman_only);
}
