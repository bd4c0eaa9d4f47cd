//! The leading bits of representations and strings (§4).

pub(super) const INDEXED: u8 = 0x80;
pub(super) const WITHOUT_INDEXING: u8 = 0x40;
pub(super) const INCREMENTAL: u8 = 0x00;
/// After index 0, this octet empties the reference set. Any lower octet starts a new maximum size.
pub(super) const EMPTY_REFERENCE_SET: u8 = 0x80;
pub(super) const HUFFMAN_FLAG: u8 = 0x80;
