//! What all four decoders do around a block: apply the limits, and refuse every block after a fatal
//! error.

use hpack_kit::{DEFAULT_MAX_LIST_SIZE, Field};

use crate::{DecodeError, ErrorKind};

/// The RFC 7541 decoder has the same default.
pub(crate) const DEFAULT_MAX_BLOCK_SIZE: u32 = 16 * 1024 * 1024;

/// A decoder's limits, and whether it is still usable.
#[derive(Clone, Debug)]
pub(crate) struct BlockGuard {
    pub(crate) max_list_size: u32,
    max_block_size: Option<u32>,
    failure: Option<DecodeError>,
}

impl BlockGuard {
    pub(crate) const fn new() -> Self {
        Self {
            max_list_size: DEFAULT_MAX_LIST_SIZE,
            max_block_size: None,
            failure: None,
        }
    }

    pub(crate) fn set_max_block_size(&mut self, size: u32) {
        self.max_block_size = Some(size);
    }

    pub(crate) fn max_block_size(&self) -> u32 {
        let from_list = self.max_list_size.saturating_mul(4);
        self.max_block_size
            .unwrap_or(from_list.max(DEFAULT_MAX_BLOCK_SIZE))
    }

    pub(crate) fn failure(&self) -> Option<DecodeError> {
        self.failure
    }

    /// Runs `read` on one block. The [`Delivery`] that it gets passes fields to `on_field`.
    pub(crate) fn decode(
        &mut self,
        block: &[u8],
        on_field: &mut dyn FnMut(Field<'_>),
        read: impl FnOnce(&mut Delivery<'_>) -> Result<(), DecodeError>,
    ) -> Result<(), DecodeError> {
        if self.failure.is_some() {
            return Err(DecodeError::FAILED);
        }
        // The decoder is marked as failed first, so that it stays failed if the callback panics.
        self.failure = Some(DecodeError::FAILED);
        let mut delivery = Delivery {
            on_field,
            limit: self.max_list_size.into(),
            list_size: 0,
            passed_limit_at: None,
        };
        let cap = self.max_block_size();
        self.failure = if block.len() > cap as usize {
            Some(DecodeError::new(
                ErrorKind::BlockTooLarge,
                cap as usize,
                cap,
            ))
        } else {
            read(&mut delivery).err()
        };
        let too_large =
            |offset| DecodeError::new(ErrorKind::ListTooLarge, offset, delivery.list_size);
        self.failure
            .or_else(|| delivery.passed_limit_at.map(too_large))
            .map_or(Ok(()), Err)
    }
}

/// Adds the public methods for limits to a decoder type that has a `guard` field.
macro_rules! decoder_methods {
    ($type:ident) => {
        impl $type {
            /// Sets the largest header list to deliver, as
            /// [`hpack_kit::Decoder::set_max_list_size`] does. A block past it still updates the
            /// table.
            pub fn set_max_list_size(&mut self, size: u32) {
                self.guard.max_list_size = size;
            }

            /// Sets the hard cap on a block's octets. The default is 16 MiB, or four times the
            /// list limit if that is more.
            pub fn set_max_block_size(&mut self, size: u32) {
                self.guard.set_max_block_size(size);
            }

            /// The fatal error that ended this decoder, if there was one.
            pub fn failure(&self) -> Option<$crate::DecodeError> {
                self.guard.failure()
            }
        }
    };
}

pub(crate) use decoder_methods;

/// Hands fields to the caller until the list passes its limit, and counts them after that.
pub(crate) struct Delivery<'a> {
    on_field: &'a mut dyn FnMut(Field<'_>),
    limit: u64,
    list_size: u64,
    /// The offset at which the list passed the limit.
    passed_limit_at: Option<usize>,
}

impl Delivery<'_> {
    #[inline]
    pub(crate) fn emit(&mut self, field: Field<'_>, offset: usize) {
        self.skip(field.size() as u64, offset);
        if self.passed_limit_at.is_none() {
            (self.on_field)(field);
        }
    }

    /// Counts `size` octets toward the list without delivering anything. Use it only for a field
    /// that is larger than [`Self::room`]: a smaller one would be dropped with no error.
    #[inline]
    pub(crate) fn skip(&mut self, size: u64, offset: usize) {
        self.list_size = self.list_size.saturating_add(size);
        if self.list_size > self.limit {
            self.passed_limit_at.get_or_insert(offset);
        }
    }

    /// The size of the largest field that would still be delivered.
    #[inline]
    pub(crate) fn room(&self) -> u64 {
        self.limit.saturating_sub(self.list_size)
    }
}
