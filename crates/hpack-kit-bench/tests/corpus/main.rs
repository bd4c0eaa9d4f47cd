//! Tests on the corpus in `../shared`, beside the repository.

mod headerdiff;
mod interop;
mod size;
mod stories;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use hpack_kit::{Field, OwnedField};

/// The path of a corpus folder, or a notice that the test harness does not capture.
fn corpus(folder: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../../shared/corpus")
        .join(folder);
    if !path.is_dir() {
        let notice = format!("SKIPPED: ../shared/corpus/{folder} is missing\n");
        io::stderr().write_all(notice.as_bytes()).unwrap();
        return None;
    }
    Some(path)
}

/// `fields` without their marks.
fn unmarked(fields: &[OwnedField]) -> Vec<Field<'_>> {
    fields
        .iter()
        .map(|field| Field::new(field.name(), field.value()))
        .collect()
}
