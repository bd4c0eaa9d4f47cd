//! Running the command, and reading what it prints.

use std::path::Path;

use serde_json::Value;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_hpack-kit");
pub(crate) const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../samples/page-load.txt");

pub(crate) const FORMATS: [&str; 6] = [
    "rfc7541",
    "draft-06",
    "draft-03",
    "draft-01",
    "headerdiff",
    "qpack",
];

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Run {
    /// Asserts status 1, and that the command said `message`.
    #[track_caller]
    pub(crate) fn assert_bad_data(&self, message: &str) {
        let was_said = self.stderr.contains(message) || self.stdout.contains(message);
        assert!(self.status == 1 && was_said, "wanted {message:?}: {self:?}");
    }
}

pub(crate) fn run(args: &[&str], stdin: impl AsRef<[u8]>) -> Run {
    let output = assert_cmd::Command::new(BINARY)
        .args(args)
        .write_stdin(stdin.as_ref())
        .output()
        .unwrap();
    Run {
        status: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// The standard output of a run that must succeed.
#[track_caller]
pub(crate) fn ok(args: &[&str], stdin: impl AsRef<[u8]>) -> String {
    let run = run(args, stdin);
    assert_eq!(run.status, 0, "{run:?}");
    run.stdout
}

/// The header text that an input becomes after `encode | decode`.
#[track_caller]
pub(crate) fn through_hex(input: impl AsRef<[u8]>) -> String {
    ok(&["decode"], ok(&["encode"], input))
}

pub(crate) fn stories(json_lines: &str) -> Vec<Value> {
    let parse = |line| serde_json::from_str(line).unwrap();
    json_lines.lines().map(parse).collect()
}

/// Writes a file, and gives its path.
pub(crate) fn write(folder: &Path, name: &str, content: &str) -> String {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, content).unwrap();
    path.to_str().unwrap().to_owned()
}

/// The octets in the `wire` and the `encoder_stream` of all cases.
pub(crate) fn wire_octets(stories: &[Value]) -> usize {
    let cases = stories
        .iter()
        .flat_map(|story| story["cases"].as_array().unwrap());
    let digits = |case: &Value| {
        let instructions = case["encoder_stream"].as_str().unwrap_or_default();
        case["wire"].as_str().unwrap().len() + instructions.len()
    };
    cases.map(digits).sum::<usize>() / 2
}
