//! The decoder's default caps, which the encoder also keeps to.

/// §6.5 suggests this figure.
pub(super) const DEFAULT_MAX_ENTRIES: u32 = 16 * 1024;
/// §6.5 suggests 256, but a name can never be dropped, so a long connection needs more.
pub(super) const DEFAULT_MAX_NAMES: u32 = 16 * 1024;
pub(super) const DEFAULT_MAX_NAME_OCTETS: u32 = 256 * 1024;
/// This is above the list limit, so that a list a little too large does not end the connection.
pub(super) const DEFAULT_MAX_INFLATED_SIZE: u32 = 4 * hpack_kit::DEFAULT_MAX_LIST_SIZE;
