//! The native half of `hpack_kit`. The classes that users see are its subclasses in `hpack.py`.

#![forbid(unsafe_code)]

mod classes;
mod decoder;
mod encoder;
mod objects;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{decoder::Decoder, encoder::Encoder};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
