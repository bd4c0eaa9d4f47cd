//! Usage, pipes and what reaches the terminal.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use crate::support::{BINARY, ok, run};

fn spawn(args: &[&str]) -> Child {
    Command::new(BINARY)
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn bad_usage_has_status_2() {
    let usages: [&[&str]; 5] = [
        &[],
        &["compress"],
        &["encode", "--format=gzip"],
        &["encode", "--table-size=4294967296"],
        &["decode", "--input=har"],
    ];
    for args in usages {
        let run = run(args, "");
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{args:?}");
    }
}

#[test]
fn help_has_examples() {
    for subcommand in ["--help", "encode", "decode", "verify"] {
        assert!(ok(&[subcommand, "--help"], "").contains("Examples:"));
    }
}

#[test]
fn messages_cannot_drive_a_terminal() {
    let hostile = "\x1b[2J\u{9b}\u{202e}";
    let story = serde_json::json!({"cases": [{"wire": "82", "error": hostile}]});
    for run in [
        run(&["encode"], hostile),
        run(&["encode", hostile], ""),
        run(&["encode", "--format", hostile], ""),
        run(&["verify"], story.to_string()),
    ] {
        let said = run.stdout + &run.stderr;
        assert!(said.contains(r"\xe2\x80\xae"), "{said}");
        assert!(!said.contains(['\x1b', '\u{9b}', '\u{202e}']), "{said}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for (subcommand, input) in [("encode", "a: 1\n\n"), ("decode", "8284\n")] {
        let mut child = spawn(&[subcommand]);
        drop(child.stdout.take());
        // Endless input: only the closed pipe can end the command.
        let mut stdin = child.stdin.take().unwrap();
        while stdin.write_all(input.as_bytes()).is_ok() {}
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn a_block_is_printed_before_the_input_ends() {
    let cases: [(&[&str], &str, &str); 3] = [
        (&["decode"], "82\n", ":method: GET\n"),
        (&["encode"], ":method: GET\n\n", "82\n"),
        (
            &["encode", "--json"],
            ":method: GET\n\n",
            r#"{"cases":[{"seqno":0,"wire":"82""#,
        ),
    ];
    for (args, input, expected) in cases {
        let mut child = spawn(args);
        let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        stdin.write_all(input.as_bytes()).unwrap();
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || {
            let mut start = vec![0; expected.len()];
            stdout.read_exact(&mut start).unwrap();
            sender.send(start)
        });
        let start = receiver.recv_timeout(Duration::from_secs(30));
        drop(stdin);
        child.wait().unwrap();
        assert_eq!(start.unwrap(), expected.as_bytes());
    }
}

#[test]
fn completions_and_the_man_page_cover_every_subcommand() {
    let (script, page) = (ok(&["completions", "bash"], ""), ok(&["man"], ""));
    for name in [
        "encode", "decode", "explain", "inspect", "verify", "compare",
    ] {
        assert!(script.contains(name) && page.contains(&format!(".SH {}", name.to_uppercase())));
    }
    assert!(script.contains("--table-size") && page.contains(r"\-\-table\-size"));
    assert_eq!(run(&["completions", "nosuch"], "").status, 2);
}

#[test]
fn an_unknown_field_is_never_encoded_as_if_it_were_known() {
    for form in [
        &["decode", "--midway", "be"][..],
        &["decode", "--midway", "--json", "be"],
    ] {
        run(&["encode"], ok(form, "")).assert_bad_data("is unknown");
    }
}

#[test]
fn help_fits_the_terminal_and_explains_each_limit() {
    for subcommand in [
        "encode", "decode", "explain", "inspect", "verify", "compare",
    ] {
        let mut command = assert_cmd::Command::new(BINARY);
        let output = command
            .args([subcommand, "--help"])
            .env("COLUMNS", "80")
            .unwrap();
        let help = String::from_utf8(output.stdout).unwrap();
        assert!(help.lines().all(|line| line.len() <= 80), "{help}");
        assert!(help.contains("reorder      TCP segments"), "{help}");
    }
}

#[test]
fn every_size_takes_a_suffix() {
    let story = |table, list| {
        let sizes = ["--table-size", table, "--max-list-size", list];
        ok(&[&["encode", "--json"][..], &sizes].concat(), "a: 1")
    };
    assert_eq!(story("64K", "1m"), story("65536", "1048576"));
    assert!(ok(&["compare", "--table-size=64K"], "a: 1").contains("65,536-octet table"));
    ok(&["inspect", "--max-list-size=1G"], "");
    for bad in ["4G", "K", "1.5K", "1é", ""] {
        assert_eq!(run(&["decode", "--table-size", bad], "").status, 2);
    }
}
