//! The native half of `hpack_kit`: the engines that the classes in `hpack.py` hand whole blocks to.

#![forbid(unsafe_code)]

mod arguments;
mod classes;
mod decoder;
mod encoder;
mod entries;
mod headers;
mod huffman;
mod lock;
mod objects;
mod originals;
mod tolerant;

#[pyo3::pymodule(gil_used = false)]
mod _native {
    #[pymodule_export]
    use crate::{
        decoder::Decoder,
        encoder::{Encoder, encode_if_plain, is_sensitive_by_default},
        huffman::{huffman_decode, huffman_encode},
        originals::Originals,
        tolerant::TolerantDecoder,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
