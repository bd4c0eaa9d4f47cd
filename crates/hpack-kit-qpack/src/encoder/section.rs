//! A section whose fields come one at a time.

use alloc::vec::Vec;
use core::fmt;

use hpack_kit::internal::encoding::apply_policy;
use hpack_kit::{Adaptive, AsField, Policy};

use super::context::Context;

/// A section under way, from [`Encoder::begin_section`](crate::Encoder::begin_section). Its octets
/// are complete only once it is finished or dropped.
pub struct SectionEncoder<'a, P = Adaptive> {
    context: &'a mut Context,
    policy: &'a mut P,
    stream_id: u64,
    section: &'a mut Vec<u8>,
    encoder_stream: &'a mut Vec<u8>,
}

impl<'a, P: Policy> SectionEncoder<'a, P> {
    #[inline]
    pub(super) fn begin(
        context: &'a mut Context,
        policy: &'a mut P,
        stream_id: u64,
        section: &'a mut Vec<u8>,
        encoder_stream: &'a mut Vec<u8>,
    ) -> Self {
        context.begin_section(stream_id, section, encoder_stream);
        Self {
            context,
            policy,
            stream_id,
            section,
            encoder_stream,
        }
    }

    /// Appends one field.
    #[inline]
    pub fn push(&mut self, field: impl AsField) {
        let field = apply_policy(self.policy, field.as_field());
        self.context
            .encode(field, self.section, self.encoder_stream);
    }

    /// Completes the section, and gives the buffers back.
    #[inline]
    pub fn finish(self) {}
}

impl<P> Drop for SectionEncoder<'_, P> {
    #[inline]
    fn drop(&mut self) {
        self.context
            .end_section(self.stream_id, self.section, self.encoder_stream);
    }
}

impl<P> fmt::Debug for SectionEncoder<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The output holds never-indexed values.
        f.debug_struct("SectionEncoder").finish_non_exhaustive()
    }
}
