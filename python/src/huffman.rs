//! The Huffman code, for `hpack.huffman` and `hpack.huffman_table`.

use hpack_kit::huffman::RFC_7541;
use pyo3::prelude::*;

use crate::classes::HPACKDecodingError;

#[pyfunction]
pub(crate) fn huffman_encode(text: &[u8]) -> Vec<u8> {
    let mut coded = Vec::new();
    RFC_7541.encode(text, &mut coded);
    coded
}

#[pyfunction]
pub(crate) fn huffman_decode(coded: &[u8]) -> PyResult<Vec<u8>> {
    let mut text = Vec::new();
    RFC_7541
        .decode(coded, &mut text)
        .map_err(|error| HPACKDecodingError::new_err(error.to_string()))?;
    Ok(text)
}
