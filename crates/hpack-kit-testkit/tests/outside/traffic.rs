//! The header lists of recorded traffic.

use std::path::Path;

use hpack_kit::OwnedField;
use hpack_kit_stories::input::{files_under, read_stories};
use hpack_kit_testkit::unmarked;

/// One direction of one connection.
pub(crate) struct Connection {
    /// The file that it came from, for messages.
    pub(crate) origin: String,
    pub(crate) lists: Vec<Vec<OwnedField>>,
}

/// Reads every file under `folder`, and drops the indexing marks.
pub(crate) fn read(folder: &Path) -> Vec<Connection> {
    let mut connections = Vec::new();
    for file in files_under(folder).unwrap() {
        for story in read_stories(&file).unwrap() {
            let lists = story.cases.iter().filter_map(|case| case.headers.as_ref());
            let lists = lists.map(|list| list.iter().map(unmarked).collect());
            connections.push(Connection {
                origin: format!("{file:?}"),
                lists: lists.collect(),
            });
        }
    }
    assert!(!connections.is_empty(), "no traffic in {folder:?}");
    connections
}
