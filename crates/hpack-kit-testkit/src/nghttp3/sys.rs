//! The part of `nghttp3.h` that the wrapper needs. Its binary form is the same in 0.8 and 1.x.

use std::ffi::{c_char, c_int, c_void};

pub(super) const NV_FLAG_NEVER_INDEX: u8 = 0x01;
pub(super) const DECODE_FLAG_EMIT: u8 = 0x01;
pub(super) const DECODE_FLAG_FINAL: u8 = 0x02;
pub(super) const DECODE_FLAG_BLOCKED: u8 = 0x04;

macro_rules! opaque {
    ($($name:ident),*) => {$(
        #[repr(C)]
        pub(super) struct $name(c_void);
    )*};
}
opaque!(Mem, Rcbuf, Encoder, Decoder, StreamContext);

#[repr(C)]
pub(super) struct Info {
    age: c_int,
    version_num: c_int,
    pub(super) version_str: *const c_char,
}

#[repr(C)]
pub(super) struct Octets {
    pub(super) base: *const u8,
    pub(super) len: usize,
}

/// An allocation from `begin` to `end`, with data from `pos` to `last`.
#[repr(C)]
pub(super) struct Buf {
    pub(super) begin: *mut u8,
    pub(super) end: *mut u8,
    pub(super) pos: *mut u8,
    pub(super) last: *mut u8,
}

#[repr(C)]
pub(super) struct Nv {
    pub(super) name: *const u8,
    pub(super) value: *const u8,
    pub(super) namelen: usize,
    pub(super) valuelen: usize,
    pub(super) flags: u8,
}

#[repr(C)]
pub(super) struct QpackNv {
    pub(super) name: *mut Rcbuf,
    pub(super) value: *mut Rcbuf,
    token: i32,
    pub(super) flags: u8,
}

#[link(name = "nghttp3")]
unsafe extern "C" {
    pub(super) safe fn nghttp3_version(least_version: c_int) -> *const Info;
    pub(super) safe fn nghttp3_strerror(code: c_int) -> *const c_char;
    pub(super) safe fn nghttp3_mem_default() -> *const Mem;
    pub(super) fn nghttp3_buf_free(buf: *mut Buf, mem: *const Mem);
    pub(super) fn nghttp3_rcbuf_get_buf(rcbuf: *const Rcbuf) -> Octets;
    pub(super) fn nghttp3_rcbuf_decref(rcbuf: *mut Rcbuf);

    pub(super) fn nghttp3_qpack_encoder_new(
        encoder: *mut *mut Encoder,
        hard_max_dtable_capacity: usize,
        mem: *const Mem,
    ) -> c_int;
    pub(super) fn nghttp3_qpack_encoder_del(encoder: *mut Encoder);
    pub(super) fn nghttp3_qpack_encoder_set_max_dtable_capacity(encoder: *mut Encoder, max: usize);
    pub(super) fn nghttp3_qpack_encoder_set_max_blocked_streams(encoder: *mut Encoder, max: usize);
    pub(super) fn nghttp3_qpack_encoder_get_num_blocked_streams(encoder: *mut Encoder) -> usize;
    pub(super) fn nghttp3_qpack_encoder_encode(
        encoder: *mut Encoder,
        prefix: *mut Buf,
        lines: *mut Buf,
        instructions: *mut Buf,
        stream_id: i64,
        fields: *const Nv,
        len: usize,
    ) -> c_int;
    pub(super) fn nghttp3_qpack_encoder_read_decoder(
        encoder: *mut Encoder,
        octets: *const u8,
        len: usize,
    ) -> isize;

    pub(super) fn nghttp3_qpack_stream_context_new(
        context: *mut *mut StreamContext,
        stream_id: i64,
        mem: *const Mem,
    ) -> c_int;
    pub(super) fn nghttp3_qpack_stream_context_del(context: *mut StreamContext);
    pub(super) fn nghttp3_qpack_stream_context_reset(context: *mut StreamContext);
    pub(super) fn nghttp3_qpack_stream_context_get_ricnt(context: *mut StreamContext) -> u64;

    pub(super) fn nghttp3_qpack_decoder_new(
        decoder: *mut *mut Decoder,
        hard_max_dtable_capacity: usize,
        max_blocked_streams: usize,
        mem: *const Mem,
    ) -> c_int;
    pub(super) fn nghttp3_qpack_decoder_del(decoder: *mut Decoder);
    pub(super) fn nghttp3_qpack_decoder_get_icnt(decoder: *const Decoder) -> u64;
    pub(super) fn nghttp3_qpack_decoder_read_encoder(
        decoder: *mut Decoder,
        octets: *const u8,
        len: usize,
    ) -> isize;
    pub(super) fn nghttp3_qpack_decoder_read_request(
        decoder: *mut Decoder,
        context: *mut StreamContext,
        field: *mut QpackNv,
        flags: *mut u8,
        octets: *const u8,
        len: usize,
        fin: c_int,
    ) -> isize;
    pub(super) fn nghttp3_qpack_decoder_cancel_stream(
        decoder: *mut Decoder,
        stream_id: i64,
    ) -> c_int;
    pub(super) fn nghttp3_qpack_decoder_get_decoder_streamlen(decoder: *mut Decoder) -> usize;
    pub(super) fn nghttp3_qpack_decoder_write_decoder(decoder: *mut Decoder, out: *mut Buf);
}
