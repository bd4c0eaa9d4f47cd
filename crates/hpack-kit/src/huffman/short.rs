//! Encoding a short string under RFC 7541, in whole groups of eight octets.
//!
//! Most strings are short, and a loop over their last few octets would end in a branch that cannot
//! be predicted. So the first group is the short one, and is filled up in front with the character
//! `0`. Its code is five zero bits, and leading zeros are removed by just lowering the bit count.

use super::encode::{Bits, Codes};

const FILLER: u64 = u64::from_ne_bytes([b'0'; 8]);
const FILLER_BITS: u32 = 5;

/// Codes `text` into `out` from `start` on, and returns where it ends. It gives up on empty text,
/// on a group that must be written one code at a time, and near the end of `out`.
#[inline(always)]
pub(super) fn encode_short(
    codes: &impl Codes,
    text: &[u8],
    start: usize,
    out: &mut [u8],
) -> Option<usize> {
    let fillers = (text.len().wrapping_neg() % 8) as u32;
    let first_group = ((first_word(text)? ^ FILLER) << (8 * fillers)) ^ FILLER;
    let mut pending = codes.append(Bits::NONE, &first_group.to_le_bytes());
    pending.count -= FILLER_BITS * fillers;
    if !pending.fits() {
        return None;
    }
    let mut written = start;
    for group in text[1..].as_rchunks::<8>().1 {
        // A group is stored after the next one's lookups, which then need not wait for the store.
        let next = codes.append(pending.left(), group);
        written = pending.flush(written, out)?.0;
        pending = Some(next).filter(|next| next.fits())?;
    }
    // Ones fill the rest of the word, and so pad the last octet.
    let padding = (u64::MAX >> 1).wrapping_shr(pending.count - 1);
    let word = pending.bits.wrapping_shl(pending.count.wrapping_neg()) | padding;
    out.get_mut(written..written + 8)?
        .copy_from_slice(&word.to_be_bytes());
    Some(written + (pending.count as usize).div_ceil(8))
}

/// Up to eight octets from the start of `text`, lowest first.
#[inline(always)]
fn first_word(text: &[u8]) -> Option<u64> {
    if let Some(&word) = text.first_chunk() {
        return Some(u64::from_le_bytes(word));
    }
    if let (Some(&first), Some(&last)) = (text.first_chunk(), text.last_chunk()) {
        let word = |half| u64::from(u32::from_le_bytes(half));
        return Some(word(first) | word(last) << (8 * (text.len() - 4)));
    }
    let (first, last) = (*text.first()?, *text.last()?);
    Some(u32::from_le_bytes([first, text[text.len() / 2], last, 0]).into())
}
