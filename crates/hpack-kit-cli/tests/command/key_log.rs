//! `--key-log`.

use std::fs;

use crate::support::{ok, run, stories};

fn path(extension: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/captures/tls");
    format!("{folder}/tls13-chromium-node.{extension}")
}

#[test]
fn inspect_encode_and_compare_decrypt() {
    let (capture, keys) = (path("pcapng"), path("keys"));
    let expected = stories(&fs::read_to_string(path("expected.jsonl")).unwrap());
    let shown = stories(&ok(
        &["inspect", "--json", "--key-log", &keys, &capture],
        "",
    ));
    assert_eq!(shown.len(), expected.len());
    for (shown, expected) in shown.iter().zip(&expected) {
        assert_eq!(shown["headers"], expected["headers"]);
    }
    let twice = ok(
        &["encode", "--json", "--key-log", &keys, &capture, &capture],
        "",
    );
    assert_eq!(stories(&twice).len(), 4);
    assert!(ok(&["compare", "--key-log", &keys, &capture], "").contains("rfc7541"));
}

#[cfg(unix)]
#[test]
fn the_key_log_may_be_a_pipe() {
    let args = ["inspect", "--key-log", "/dev/stdin", &path("pcapng")];
    assert!(ok(&args, fs::read(path("keys")).unwrap()).contains("x-tenant: shop"));
}

#[test]
fn skipped_tls_comes_with_advice() {
    let capture = path("pcapng");
    for subcommand in ["inspect", "encode"] {
        let said = run(&[subcommand, &capture], "").stderr;
        assert!(
            said.contains("SSLKEYLOGFILE") && said.contains("--key-log"),
            "{said}"
        );
    }
    let args = [
        "inspect",
        "--limit=secrets=1",
        "--key-log",
        &path("keys"),
        &capture,
    ];
    assert!(
        run(&args, "")
            .stderr
            .contains("--limit secrets=N raises it")
    );
    run(&["inspect", "--key-log", "absent.keys", &capture], "").assert_bad_data("absent.keys: ");
}
