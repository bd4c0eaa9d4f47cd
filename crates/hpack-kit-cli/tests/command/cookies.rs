//! `--split-cookies`.

use hpack_kit::Encoder;
use serde_json::Value;

use crate::support::{FORMATS, ok, run, stories, wire_octets};

/// Cookies of which only the last part changes.
fn cookies() -> Vec<String> {
    let cookie =
        |n| format!("a=1; id=0123456789abcdef; theme=dark-with-contrast; seen=2020-01-01T00:0{n}");
    (0..5).map(cookie).collect()
}

fn requests() -> String {
    let request = |cookie| format!(":method: GET\ncookie: {cookie}\n\n");
    cookies().into_iter().map(request).collect()
}

fn crumbs(case: &Value) -> Vec<&str> {
    let fields = case["headers"].as_array().unwrap().iter();
    fields
        .filter_map(|field| field["cookie"].as_str())
        .collect()
}

#[test]
fn every_format_verifies_and_delivers_the_crumbs_of_the_value_given() {
    for format in FORMATS {
        let encoded = run(
            &["encode", "--json", "--split-cookies", "--format", format],
            requests(),
        );
        let loses_order = format.starts_with("draft");
        assert_eq!(encoded.stderr.contains("in another order"), loses_order);
        assert!(ok(&["verify"], &encoded.stdout).ends_with(" 0 failed\n"));
        let sent = &stories(&encoded.stdout)[0]["cases"];
        let received = &stories(&ok(&["decode", "--json"], &encoded.stdout))[0]["cases"];
        for (block, cookie) in cookies().into_iter().enumerate() {
            let (mut sent, mut received) = (crumbs(&sent[block]), crumbs(&received[block]));
            assert_eq!((sent.len(), sent.join("; ")), (3, cookie));
            if loses_order {
                sent.sort_unstable();
                received.sort_unstable();
            }
            assert_eq!(sent, received, "{format}");
        }
    }
}

#[test]
fn the_blocks_are_those_of_the_library_and_the_saving_counts_the_input() {
    let split = run(&["encode", "--split-cookies"], requests());
    let mut encoder = Encoder::new();
    encoder.set_split_cookies(true);
    let expected = cookies().into_iter().map(|cookie| {
        let mut block = Vec::new();
        encoder.encode([(":method", "GET"), ("cookie", &cookie)], &mut block);
        hex::encode(block) + "\n"
    });
    assert_eq!(split.stdout, expected.collect::<String>());
    let whole = run(&["encode"], requests());
    assert_eq!(
        split.stderr.split("->").next(),
        whole.stderr.split("->").next()
    );
}

#[test]
fn a_secret_cookie_stays_whole_and_later_marks_move_with_their_fields() {
    let secret = [
        "encode",
        "--json",
        "--split-cookies",
        "--never-index=cookie",
    ];
    let written = stories(&ok(&secret, requests()));
    assert_eq!(crumbs(&written[0]["cases"][0]), cookies()[..1]);

    let input = format!("cookie: {}\nauthorization: x", cookies()[0]);
    let written = stories(&ok(&secret[..3], input));
    assert_eq!(written[0]["cases"][0]["never_indexed"][0], 3);
}

#[test]
fn compare_states_the_setting_and_keeps_its_baselines() {
    let whole = &stories(&ok(&["compare", "--json"], requests()))[0];
    let split = &stories(&ok(&["compare", "--json", "--split-cookies"], requests()))[0];
    assert_eq!(
        [&whole["split_cookies"], &split["split_cookies"]],
        [false, true]
    );
    assert_eq!(whole["baselines"], split["baselines"]);
    assert_eq!(whole["fields"], split["fields"]);
    for format in FORMATS {
        let args = ["encode", "--json", "--split-cookies", "--format", format];
        let octets = wire_octets(&stories(&ok(&args, requests())));
        assert_eq!(split["formats"][format]["bytes"], octets);
    }
    let octets = |report: &Value| report["formats"]["rfc7541"]["bytes"].as_u64();
    assert!(octets(split) < octets(whole));
    assert!(ok(&["compare", "--split-cookies"], requests()).contains("cookies split"));
}
