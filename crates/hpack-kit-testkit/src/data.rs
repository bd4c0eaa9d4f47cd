//! The project's own test data, which every clone has in `testdata/`.

use std::path::{Path, PathBuf};

/// The path of a file or folder in `testdata/`. Panics if there is none.
///
/// ```
/// assert!(hpack_kit_testkit::data::path("captures/grpc.pcapng").is_file());
/// ```
#[track_caller]
pub fn path(name: &str) -> PathBuf {
    let path = repository().join("testdata").join(name);
    assert!(path.exists(), "{path:?} is missing");
    path
}

/// The root folder of the repository.
pub fn repository() -> &'static Path {
    let manifest_folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let root = manifest_folder.ancestors().nth(2);
    root.expect("this crate is in crates/")
}
