//! A section whose fields come one at a time.

use core::fmt;

use hpack_kit::internal::encoding::apply_policy;
use hpack_kit::{Adaptive, AsField, Policy};

use super::context::{Context, Outputs};

/// A section under way, from [`Encoder::begin_section`](crate::Encoder::begin_section). Its octets
/// are complete only once it is finished or dropped.
pub struct SectionEncoder<'a, P = Adaptive> {
    context: &'a mut Context,
    policy: &'a mut P,
    stream_id: u64,
    out: Outputs<'a>,
}

impl<'a, P: Policy> SectionEncoder<'a, P> {
    #[inline]
    pub(super) fn begin(
        context: &'a mut Context,
        policy: &'a mut P,
        stream_id: u64,
        mut out: Outputs<'a>,
    ) -> Self {
        context.begin_section(stream_id, &mut out);
        Self {
            context,
            policy,
            stream_id,
            out,
        }
    }

    /// Appends one field.
    #[inline]
    pub fn push(&mut self, field: impl AsField) {
        let field = apply_policy(self.policy, field.as_field());
        self.context.encode(field, &mut self.out);
    }

    /// Completes the section, and gives the buffers back.
    #[inline]
    pub fn finish(self) {}
}

impl<P> Drop for SectionEncoder<'_, P> {
    #[inline]
    fn drop(&mut self) {
        self.context.end_section(self.stream_id, &mut self.out);
    }
}

impl<P> fmt::Debug for SectionEncoder<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The output holds never-indexed values.
        f.debug_struct("SectionEncoder").finish_non_exhaustive()
    }
}
