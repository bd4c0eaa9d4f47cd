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

/// Writes each packet of a little-endian pcapng to a file of its own. Only the first has secrets.
fn rotate(capture: &str, folder: &std::path::Path) -> Vec<String> {
    const PACKET: u32 = 6;
    const SECRETS: u32 = 10;
    let octets = fs::read(capture).unwrap();
    let (mut rest, mut head, mut secrets, mut paths) = (&octets[..], vec![], vec![], vec![]);
    while let (&[kind, length, ..], _) = rest.as_chunks() {
        let block;
        (block, rest) = rest.split_at(u32::from_le_bytes(length) as usize);
        match u32::from_le_bytes(kind) {
            PACKET => {
                let path = folder.join(paths.len().to_string());
                fs::write(
                    &path,
                    [&head, &std::mem::take(&mut secrets), block].concat(),
                )
                .unwrap();
                paths.push(path.to_str().unwrap().to_owned());
            }
            SECRETS => secrets.extend_from_slice(block),
            _ => head.extend_from_slice(block),
        }
    }
    paths
}

#[test]
fn secrets_serve_every_file_of_a_rotated_capture() {
    let embedded = path("pcapng").replace("chromium-node", "embedded-secrets-curl-python");
    let key_log = format!("--key-log={}", path("keys"));
    for (capture, options) in [(path("pcapng"), &[&key_log[..]][..]), (embedded, &[])] {
        let folder = tempfile::tempdir().unwrap();
        let files = rotate(&capture, folder.path());
        let files: Vec<_> = files.iter().map(String::as_str).collect();
        for command in [
            &["inspect"][..],
            &["encode", "--rotated"],
            &["compare", "--rotated"],
        ] {
            let whole = ok(&[&command[..1], options, &[&capture]].concat(), "");
            assert!(whole.lines().count() > 4, "{whole}");
            assert_eq!(ok(&[command, options, &files].concat(), ""), whole);
        }
    }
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
