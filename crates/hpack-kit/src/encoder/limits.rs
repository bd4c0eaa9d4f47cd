//! Encoding within a limit: the peer's on the header list, or the length of the caller's buffer.

use alloc::vec::Vec;

use super::error::EncodeError;
use super::output::{Output, SliceOutput};
use super::{Encoder, Policy, write};
use crate::{AsField, Field};

impl<P: Policy> Encoder<P> {
    /// Applies the peer's `SETTINGS_MAX_HEADER_LIST_SIZE`. Until then there is no limit.
    ///
    /// The methods that can fail enforce it: [`try_encode`](Self::try_encode),
    /// [`encode_to_slice`](Self::encode_to_slice), and those for the `http` crate's types.
    /// [`encode`](Self::encode) and [`begin_block`](Self::begin_block) send whatever they are given.
    pub fn set_max_list_size(&mut self, size: u32) {
        self.max_list_size = Some(size);
    }

    /// Appends one block to `out`, unless the list is over the
    /// [peer's limit](Self::set_max_list_size). A [split](Self::set_split_cookies) cookie counts as
    /// its crumbs do.
    ///
    /// ```
    /// use hpack_kit::{EncodeError, Encoder};
    ///
    /// let (mut encoder, mut wire) = (Encoder::new(), Vec::new());
    /// encoder.set_max_list_size(64);
    /// let refused = encoder.try_encode([("a", "1"), ("b", "2")], &mut wire);
    /// assert!(matches!(refused, Err(EncodeError::ListTooLarge { size: 68, .. })));
    /// assert!(wire.is_empty() && encoder.table().is_empty());
    ///
    /// encoder.try_encode([("a", "1")], &mut wire)?;
    /// assert_eq!(wire, b"\x40\x01a\x011");
    /// # Ok::<(), EncodeError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`EncodeError::ListTooLarge`]. The encoder and `out` are then as they were.
    pub fn try_encode(
        &mut self,
        fields: impl IntoIterator<Item: AsField, IntoIter: Clone>,
        out: &mut Vec<u8>,
    ) -> Result<(), EncodeError> {
        let fields = fields.into_iter();
        self.check_list_size(fields.clone())?;
        self.encode(fields, out);
        Ok(())
    }

    /// The most octets that these fields can take as the next block, with any size updates that
    /// are owed. A `Vec` with this much spare capacity does not grow.
    ///
    /// ```
    /// let mut encoder = hpack_kit::Encoder::new();
    /// let fields = [(":status", "200"), ("server", "example")];
    /// let mut wire = Vec::with_capacity(encoder.block_len_bound(fields));
    /// let capacity = wire.capacity();
    /// encoder.encode(fields, &mut wire);
    /// assert_eq!(wire.capacity(), capacity);
    /// ```
    pub fn block_len_bound(&self, fields: impl IntoIterator<Item: AsField>) -> usize {
        let updates = self.lowest_size.map_or(0, |_| 2 * write::MAX_INDEX_LEN);
        let rule = self.context.huffman;
        let len = sum_as_sent(fields, self.context.splits_cookies, |field| {
            write::max_field_len(field, rule)
        });
        usize::try_from(len).map_or(usize::MAX, |len| len.saturating_add(updates))
    }

    /// Writes one block to the start of `out`, and returns its length. The octets after it may be
    /// overwritten too.
    ///
    /// It is fastest if `out` has room for [`block_len_bound`](Self::block_len_bound). If not, the block
    /// is first made with a copy of the table, to see whether it fits.
    ///
    /// ```
    /// use hpack_kit::{EncodeError, Encoder};
    ///
    /// let (mut encoder, mut buffer) = (Encoder::new(), [0; 64]);
    /// let refused = encoder.encode_to_slice([("a", "1")], &mut buffer[..4]);
    /// assert!(matches!(refused, Err(EncodeError::BufferTooSmall { needed: 5, .. })));
    ///
    /// let len = encoder.encode_to_slice([("a", "1")], &mut buffer)?;
    /// assert_eq!(&buffer[..len], b"\x40\x01a\x011");
    /// # Ok::<(), EncodeError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`EncodeError::ListTooLarge`] or [`EncodeError::BufferTooSmall`]. The encoder and `out` are
    /// then as they were, but for a [`Policy`] with state of its own: after the second error, it has
    /// seen the fields.
    pub fn encode_to_slice(
        &mut self,
        fields: impl IntoIterator<Item: AsField, IntoIter: Clone>,
        out: &mut [u8],
    ) -> Result<usize, EncodeError> {
        let fields = fields.into_iter();
        self.check_list_size(fields.clone())?;
        if self.block_len_bound(fields.clone()) <= out.len() {
            let mut out = SliceOutput::new(out);
            self.write_block(fields, &mut out);
            return Ok(out.len());
        }
        let before = (self.context.clone(), self.lowest_size);
        let mut block = Vec::new();
        self.encode(fields, &mut block);
        let needed = block.len();
        let Some(room) = out.get_mut(..needed) else {
            (self.context, self.lowest_size) = before;
            return Err(EncodeError::BufferTooSmall { needed });
        };
        room.copy_from_slice(&block);
        Ok(needed)
    }

    #[inline]
    pub(crate) fn check_list_size(
        &self,
        fields: impl IntoIterator<Item: AsField>,
    ) -> Result<(), EncodeError> {
        check_list_size(fields, self.context.splits_cookies, self.max_list_size)
    }
}

/// Refuses a list that is over the peer's limit, if it has one.
#[inline]
pub fn check_list_size(
    fields: impl IntoIterator<Item: AsField>,
    splits_cookies: bool,
    limit: Option<u32>,
) -> Result<(), EncodeError> {
    let Some(limit) = limit else {
        return Ok(());
    };
    let size = sum_as_sent(fields, splits_cookies, |field| field.size());
    if size > limit.into() {
        return Err(EncodeError::ListTooLarge { size, limit });
    }
    Ok(())
}

/// Adds `measure` up over the fields, with cookies as crumbs if they are split.
#[inline]
fn sum_as_sent(
    fields: impl IntoIterator<Item: AsField>,
    splits_cookies: bool,
    measure: impl Fn(Field<'_>) -> usize,
) -> u64 {
    let add = |sum: u64, field: Field<'_>| sum.saturating_add(measure(field) as u64);
    fields.into_iter().fold(0, |sum, field| {
        if splits_cookies {
            field.as_field().crumbs().fold(sum, add)
        } else {
            add(sum, field.as_field())
        }
    })
}
