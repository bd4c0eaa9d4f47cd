//! The cells that several of the tables have.

use std::path::Path;

use crate::figure::legible;

use crate::timing::Samples;

/// The last part of `path`, since a published figure should not show the folders.
pub(super) fn label_of(path: &Path) -> String {
    legible(
        &path
            .file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy(),
    )
}

pub(super) fn labelled(
    label: &str,
    cells: impl IntoIterator<Item = String>,
) -> impl Iterator<Item = String> {
    [label.to_owned()].into_iter().chain(cells)
}

/// Both times, divided by `count` fields or blocks, and their ratio.
pub(super) fn speed_cells(ours: &Samples, theirs: &Samples, count: usize) -> [String; 3] {
    [
        format!("{:.1}", ours.nanoseconds_per_field(count)),
        format!("{:.1}", theirs.nanoseconds_per_field(count)),
        format!("{:.2}", ours.speed_against(theirs)),
    ]
}
