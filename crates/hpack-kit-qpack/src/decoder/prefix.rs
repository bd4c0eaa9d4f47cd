//! The prefix of a field section (RFC 9204 §4.5.1), and the indices that count from it.

use hpack_kit::internal::FIELD_OVERHEAD;

use super::item::{fault, read_integer};
use super::joiner::{Piece, Stop};
use super::section::{Context, Sink};
use super::{Step, StepKind};
use crate::ErrorKind;
use crate::wire::{BASE_BELOW, REQUIRED_INSERT_COUNT};

#[derive(Clone, Copy)]
pub(super) struct Prefix {
    pub(super) required_insert_count: u64,
    pub(super) base: u64,
}

impl Prefix {
    /// Reads the prefix that starts in `piece`, and returns it with its end, unless it is blocked.
    #[inline(always)]
    pub(super) fn read(
        context: Context<'_>,
        piece: &Piece<'_>,
        sink: Sink<'_>,
    ) -> Result<(Self, usize), Stop> {
        let (start, table) = (piece.start, context.table);
        let (encoded, middle) = read_integer(piece, start, REQUIRED_INSERT_COUNT.prefix_bits)?;
        let count = expand(encoded, table.next_id(), context.max_table_capacity)
            .ok_or_else(|| fault(ErrorKind::BadRequiredInsertCount, piece, start, encoded))?;
        let (delta, end) = read_integer(piece, middle, BASE_BELOW.prefix_bits)?;
        let base = if piece.input[middle] >= BASE_BELOW.flags {
            count
                .checked_sub(delta + 1)
                .ok_or_else(|| fault(ErrorKind::NegativeBase, piece, middle, delta))?
        } else {
            count + delta
        };
        if let Sink::Steps(on_step) = sink {
            let kind = StepKind::RequiredInsertCount(count);
            on_step(Step::of_integer(piece, start..middle, kind, encoded, table));
            let kind = StepKind::Base(base);
            on_step(Step::of_integer(piece, middle..end, kind, delta, table));
        }
        if count > table.next_id() {
            return Err(Stop::Blocked(count));
        }
        let prefix = Self {
            required_insert_count: count,
            base,
        };
        Ok((prefix, end))
    }

    /// Indices on the encoder stream count back from the newest entry (§3.2.5).
    #[inline]
    pub(super) fn of_encoder_stream(insert_count: u64) -> Self {
        Self {
            required_insert_count: insert_count,
            base: insert_count,
        }
    }

    /// The entry that a relative or post-base index names, if it may be referred to (§2.2.3).
    #[inline(always)]
    pub(super) fn absolute_index(self, index: u64, is_post_base: bool) -> Option<u64> {
        // An index below zero wraps around, to far above any count.
        let absolute = if is_post_base {
            self.base + index
        } else {
            self.base.wrapping_sub(index + 1)
        };
        (absolute < self.required_insert_count).then_some(absolute)
    }
}

/// The Required Insert Count that is sent as `encoded` (§4.5.1.1). The sender is never more than a
/// table's worth of entries ahead or behind, so the count modulo twice that is enough.
#[inline(always)]
fn expand(encoded: u64, insert_count: u64, max_table_capacity: u32) -> Option<u64> {
    let Some(remainder) = encoded.checked_sub(1) else {
        return Some(0);
    };
    let max_entries = u64::from(max_table_capacity) / FIELD_OVERHEAD as u64;
    if remainder >= 2 * max_entries {
        return None;
    }
    let highest = insert_count + max_entries;
    let count = highest - highest.checked_sub(remainder)? % (2 * max_entries);
    (count > 0).then_some(count)
}
