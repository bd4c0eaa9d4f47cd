//! Bounds on what a reader holds, each far above what real input needs.

/// A header list read from lines, counted as RFC 9113 §6.5.2 does.
pub(super) const MAX_LIST_SIZE: usize = 16 << 20;

/// A line, in octets: room for the largest list with every octet escaped.
pub(super) const MAX_LINE_LENGTH: usize = 4 * MAX_LIST_SIZE;

/// Nested JSON arrays and objects. Chrome's HARs nest once per asynchronous call.
pub(super) const MAX_JSON_DEPTH: usize = 1000;
