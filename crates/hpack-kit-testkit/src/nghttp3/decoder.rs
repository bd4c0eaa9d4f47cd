//! nghttp3's decoder.

use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{ptr, slice};

use anyhow::Result;
use hpack_kit::{Field, Indexing, TableView};

use super::{count, native_stream_id, status, sys};
use crate::qpack::{Decode, Settings, Status};

static DECODERS_MADE: AtomicU64 = AtomicU64::new(0);

/// nghttp3's state for one request stream. The pointer is owned, and live until the drop.
pub struct Stream {
    context: *mut sys::StreamContext,
    id: u64,
    /// The decoder that is within a section. The context then refers to that one's table.
    reader: Option<u64>,
    /// How much of a blocked fragment was read, which is skipped when it is given again.
    already_read: usize,
}

/// nghttp3's decoder. The pointer is owned, and live until the drop.
pub struct Decoder {
    raw: *mut sys::Decoder,
    serial_number: u64,
    /// Each blocked stream and its Required Insert Count, which nghttp3 leaves to its caller.
    blocked: Vec<(u64, u64)>,
}

impl Decoder {
    fn forget_blocked(&mut self, id: u64) {
        self.blocked.retain(|&(blocked, _)| blocked != id);
    }
}

impl Decode for Decoder {
    type Stream = Stream;

    fn new(settings: Settings) -> Self {
        let mut raw = ptr::null_mut();
        // SAFETY: `raw` is a place for the call to write to, and the allocator is static.
        status(unsafe {
            sys::nghttp3_qpack_decoder_new(
                &mut raw,
                settings.max_table_capacity as usize,
                settings.blocked_streams as usize,
                sys::nghttp3_mem_default(),
            )
        })
        .expect("only a lack of memory fails here");
        Self {
            raw,
            serial_number: DECODERS_MADE.fetch_add(1, Ordering::Relaxed),
            blocked: Vec::new(),
        }
    }

    fn stream(id: u64) -> Stream {
        let (mut context, allocator) = (ptr::null_mut(), sys::nghttp3_mem_default());
        // SAFETY: `context` is a place for the call to write to, and the allocator is static.
        status(unsafe {
            sys::nghttp3_qpack_stream_context_new(&mut context, native_stream_id(id), allocator)
        })
        .expect("only a lack of memory fails here");
        Stream {
            context,
            id,
            reader: None,
            already_read: 0,
        }
    }

    #[inline]
    fn read_encoder_stream(&mut self, octets: &[u8]) -> Result<()> {
        let (start, len) = (octets.as_ptr(), octets.len());
        // SAFETY: the decoder is live, and the pointer and length are those of one slice.
        count(unsafe { sys::nghttp3_qpack_decoder_read_encoder(self.raw, start, len) }).map(drop)
    }

    #[inline]
    fn decode(
        &mut self,
        stream: &mut Stream,
        fragment: &[u8],
        is_last: bool,
        mut on_field: impl FnMut(Field<'_>),
    ) -> Result<Status> {
        let reader = *stream.reader.get_or_insert(self.serial_number);
        assert_eq!(reader, self.serial_number, "a section has one decoder");
        let mut input = &fragment[std::mem::take(&mut stream.already_read)..];
        loop {
            let (mut field, mut flags) = (MaybeUninit::uninit(), 0);
            // SAFETY: the decoder and the context are live and belong together, and the pointer
            // and length are those of one slice.
            let read = count(unsafe {
                sys::nghttp3_qpack_decoder_read_request(
                    self.raw,
                    stream.context,
                    field.as_mut_ptr(),
                    &mut flags,
                    input.as_ptr(),
                    input.len(),
                    is_last.into(),
                )
            })?;
            input = &input[read..];
            if flags & sys::DECODE_FLAG_EMIT != 0 {
                // SAFETY: the flag says that `field` was written.
                unsafe { hand_over(field.assume_init_ref(), &mut on_field) };
            } else if flags & sys::DECODE_FLAG_FINAL != 0 {
                // SAFETY: the context is live.
                unsafe { sys::nghttp3_qpack_stream_context_reset(stream.context) };
                stream.reader = None;
                return Ok(Status::Read);
            } else if flags & sys::DECODE_FLAG_BLOCKED != 0 {
                stream.already_read = fragment.len() - input.len();
                // SAFETY: the context is live.
                let required =
                    unsafe { sys::nghttp3_qpack_stream_context_get_ricnt(stream.context) };
                self.forget_blocked(stream.id);
                self.blocked.push((stream.id, required));
                return Ok(Status::Blocked);
            } else if input.is_empty() {
                return Ok(Status::Read);
            }
        }
    }

    fn next_unblocked(&mut self) -> Option<u64> {
        let arrived = self.insert_count();
        let &(id, _) = self
            .blocked
            .iter()
            .find(|&&(_, required)| required <= arrived)?;
        self.forget_blocked(id);
        Some(id)
    }

    fn cancel_stream(&mut self, id: u64) -> Result<()> {
        self.forget_blocked(id);
        // SAFETY: the decoder is live.
        status(unsafe { sys::nghttp3_qpack_decoder_cancel_stream(self.raw, native_stream_id(id)) })
    }

    #[inline]
    fn write_decoder_stream(&mut self, out: &mut Vec<u8>) {
        // SAFETY: the decoder is live. It writes no more than it has asked for, from `last` on,
        // and moves `last` past the octets that it has initialised.
        unsafe {
            out.reserve(sys::nghttp3_qpack_decoder_get_decoder_streamlen(self.raw));
            let spare = out.spare_capacity_mut().as_mut_ptr_range();
            let (begin, end) = (spare.start.cast(), spare.end.cast());
            let mut buffer = sys::Buf {
                begin,
                end,
                pos: begin,
                last: begin,
            };
            sys::nghttp3_qpack_decoder_write_decoder(self.raw, &mut buffer);
            out.set_len(out.len() + buffer.last.offset_from_unsigned(begin));
        }
    }

    fn insert_count(&self) -> u64 {
        // SAFETY: the decoder is live.
        unsafe { sys::nghttp3_qpack_decoder_get_icnt(self.raw) }
    }

    fn table(&self) -> Option<TableView<'_>> {
        None
    }
}

/// # Safety
///
/// `field` must be one that nghttp3 has just emitted. This gives up its two references.
#[inline]
unsafe fn hand_over(field: &sys::QpackNv, on_field: &mut impl FnMut(Field<'_>)) {
    let indexing = match field.flags & sys::NV_FLAG_NEVER_INDEX {
        0 => Indexing::Auto,
        _ => Indexing::NeverIndex,
    };
    // SAFETY: the octets last until their references are given up, and the callback cannot keep
    // them. nghttp3 ends every string with a NUL, so even an empty one has an address.
    unsafe {
        let name = sys::nghttp3_rcbuf_get_buf(field.name);
        let value = sys::nghttp3_rcbuf_get_buf(field.value);
        let name = slice::from_raw_parts(name.base, name.len);
        let value = slice::from_raw_parts(value.base, value.len);
        on_field(Field::new(name, value).with_indexing(indexing));
        sys::nghttp3_rcbuf_decref(field.name);
        sys::nghttp3_rcbuf_decref(field.value);
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // SAFETY: the context is live, and nothing else points to it.
        unsafe { sys::nghttp3_qpack_stream_context_del(self.context) }
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        // SAFETY: the decoder is live, and nothing else points to it.
        unsafe { sys::nghttp3_qpack_decoder_del(self.raw) }
    }
}
