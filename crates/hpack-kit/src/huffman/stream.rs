//! Decoding a string that arrives in pieces, and finding what is wrong with a bad one.

use super::code::{EOS, LONGEST_CODE, STEP_BITS};
use super::{Code, HuffmanError};

/// The bits left over from the pieces so far: less than one code.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stream {
    /// Left-aligned, with zeros after them.
    bits: u64,
    count: u32,
    octets_read: usize,
    last_octet: u8,
}

impl Stream {
    /// Decodes every code that `input` completes, and hands the symbols to `sink` in batches.
    pub(crate) fn feed(
        &mut self,
        code: &Code,
        input: &[u8],
        mut sink: impl FnMut(&[u8]),
    ) -> Result<(), HuffmanError> {
        let mut batch = [0; 64];
        let mut len = 0;
        let mut octets = input.iter();
        loop {
            if self.count < LONGEST_CODE as u32 {
                for &octet in octets.by_ref().take(4) {
                    self.push(octet);
                }
            }
            let key = (!self.bits >> (64 - STEP_BITS)) as usize;
            let step = code.steps[key];
            let (mut pair, mut symbols, mut bits) = (code.pairs[key], step.symbols(), step.bits());
            if symbols == 0 || bits > self.count {
                let symbol;
                (symbol, bits) = code.leading_symbol(self.bits, 1);
                if bits > self.count {
                    sink(&batch[..len]);
                    return Ok(());
                }
                if symbol == EOS {
                    return Err(self.error(EOS));
                }
                (pair, symbols) = ([symbol as u8, 0], 1);
            }
            if len + pair.len() > batch.len() {
                sink(&batch[..len]);
                len = 0;
            }
            batch[len..len + pair.len()].copy_from_slice(&pair);
            len += symbols;
            self.bits <<= bits;
            self.count -= bits;
        }
    }

    /// Checks that what is left is padding: at most seven bits, all ones (§5.2).
    pub(crate) fn finish(&self) -> Result<(), HuffmanError> {
        if self.count < 8 && self.bits.leading_ones() == self.count {
            Ok(())
        } else {
            Err(self.error(self.last_octet.into()))
        }
    }

    fn push(&mut self, octet: u8) {
        self.bits |= u64::from(octet) << (56 - self.count);
        self.count += 8;
        self.octets_read += 1;
        self.last_octet = octet;
    }

    fn error(&self, value: u16) -> HuffmanError {
        HuffmanError {
            offset: self.octets_read - self.count.div_ceil(8) as usize,
            value,
        }
    }
}
