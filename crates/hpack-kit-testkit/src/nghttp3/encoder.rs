//! nghttp3's encoder.

use std::marker::PhantomData;
use std::{ptr, slice};

use anyhow::Result;
use hpack_kit::{OwnedField, TableView};

use super::{count, native_stream_id, status, sys};
use crate::qpack::{Encode, Encoded, Settings};

/// A header list in nghttp3's own form, with its never-indexed marks.
pub struct List<'a>(Vec<sys::Nv>, PhantomData<&'a [u8]>);

/// Buffers that nghttp3 allocates and grows.
#[derive(Default)]
pub struct Buffers {
    prefix: Buffer,
    lines: Buffer,
    instructions: Buffer,
}

/// Its pointers are all null, or all into one allocation that it owns.
struct Buffer(sys::Buf);

impl Buffer {
    #[inline]
    fn cleared(&mut self) -> *mut sys::Buf {
        (self.0.pos, self.0.last) = (self.0.begin, self.0.begin);
        &mut self.0
    }

    #[inline]
    fn octets(&self) -> &[u8] {
        let sys::Buf { pos, last, .. } = self.0;
        if pos.is_null() {
            return &[];
        }
        // SAFETY: nghttp3 has written every octet from `pos` to `last`.
        unsafe { slice::from_raw_parts(pos, last.offset_from_unsigned(pos)) }
    }
}

impl Default for Buffer {
    fn default() -> Self {
        let [begin, end, pos, last] = [ptr::null_mut(); 4];
        Self(sys::Buf {
            begin,
            end,
            pos,
            last,
        })
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: every encoder uses this allocator, and it accepts a null pointer.
        unsafe { sys::nghttp3_buf_free(&mut self.0, sys::nghttp3_mem_default()) }
    }
}

/// nghttp3's encoder. The pointer is owned, and live until the drop.
pub struct Encoder(*mut sys::Encoder);

impl Encode for Encoder {
    const MARKS_SECRETS: bool = false;
    // It keeps only the entries that a section refers to, in 0.8 and in 1.18.
    const EVICTS_UNACKNOWLEDGED: bool = true;

    type List<'a> = List<'a>;
    type Buffers = Buffers;

    fn awaiting(settings: Settings) -> Self {
        let (mut raw, capacity) = (ptr::null_mut(), settings.max_table_capacity as usize);
        let allocator = sys::nghttp3_mem_default();
        // SAFETY: `raw` is a place for the call to write to, and the allocator is static.
        status(unsafe { sys::nghttp3_qpack_encoder_new(&mut raw, capacity, allocator) })
            .expect("only a lack of memory fails here");
        Self(raw)
    }

    fn apply_settings(&mut self, settings: Settings) -> Result<()> {
        self.set_table_capacity_cap(settings.max_table_capacity);
        let streams = settings.blocked_streams as usize;
        // SAFETY: the encoder is live.
        unsafe { sys::nghttp3_qpack_encoder_set_max_blocked_streams(self.0, streams) };
        Ok(())
    }

    fn set_table_capacity_cap(&mut self, cap: u32) {
        // SAFETY: the encoder is live.
        unsafe { sys::nghttp3_qpack_encoder_set_max_dtable_capacity(self.0, cap as usize) }
    }

    fn list(fields: &[OwnedField]) -> List<'_> {
        let convert = |field: &OwnedField| sys::Nv {
            name: field.name().as_ptr(),
            value: field.value().as_ptr(),
            namelen: field.name().len(),
            valuelen: field.value().len(),
            flags: u8::from(field.is_never_indexed()) * sys::NV_FLAG_NEVER_INDEX,
        };
        List(fields.iter().map(convert).collect(), PhantomData)
    }

    #[inline]
    fn encode<'b>(
        &mut self,
        stream_id: u64,
        list: &List<'_>,
        buffers: &'b mut Buffers,
    ) -> Result<Encoded<'b>> {
        // SAFETY: the encoder is live, and the buffers come from its allocator. `list` keeps its
        // octets borrowed, and nghttp3 copies those that it stores.
        status(unsafe {
            sys::nghttp3_qpack_encoder_encode(
                self.0,
                buffers.prefix.cleared(),
                buffers.lines.cleared(),
                buffers.instructions.cleared(),
                native_stream_id(stream_id),
                list.0.as_ptr(),
                list.0.len(),
            )
        })?;
        Ok(Encoded {
            section: [buffers.prefix.octets(), buffers.lines.octets()],
            instructions: buffers.instructions.octets(),
        })
    }

    #[inline]
    fn read_decoder_stream(&mut self, octets: &[u8]) -> Result<()> {
        let (start, len) = (octets.as_ptr(), octets.len());
        // SAFETY: the encoder is live, and the pointer and length are those of one slice.
        count(unsafe { sys::nghttp3_qpack_encoder_read_decoder(self.0, start, len) }).map(drop)
    }

    fn blocked_streams(&self) -> usize {
        // SAFETY: the encoder is live.
        unsafe { sys::nghttp3_qpack_encoder_get_num_blocked_streams(self.0) }
    }

    fn table(&self) -> Option<TableView<'_>> {
        None
    }
}

impl Drop for Encoder {
    fn drop(&mut self) {
        // SAFETY: the encoder is live, and nothing else points to it.
        unsafe { sys::nghttp3_qpack_encoder_del(self.0) }
    }
}
