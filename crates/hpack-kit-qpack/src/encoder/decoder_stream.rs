//! Reading the peer's decoder stream (§4.4), which may be cut at any octet.

use hpack_kit::integer::{self, IntegerError};

use super::context::Context;
use crate::wire::{INSERT_COUNT_INCREMENT, SECTION_ACKNOWLEDGMENT, STREAM_CANCELLATION};
use crate::{Error, ErrorCode, ErrorKind};

/// An instruction is one integer: a prefix, and at most nine more octets.
const LONGEST_INSTRUCTION: usize = 10;

#[derive(Clone)]
pub(super) struct DecoderStream {
    /// The start of an instruction that was cut.
    held: [u8; LONGEST_INSTRUCTION],
    held_len: u8,
    /// The length of all instructions so far.
    offset: u64,
    has_failed: bool,
}

impl DecoderStream {
    pub(super) const NEW: Self = Self {
        held: [0; LONGEST_INSTRUCTION],
        held_len: 0,
        offset: 0,
        has_failed: false,
    };

    pub(super) fn read(&mut self, mut input: &[u8], context: &mut Context) -> Result<(), Error> {
        if self.has_failed {
            return Err(self.fail(ErrorKind::Failed, 0));
        }
        if self.held_len > 0 {
            input = self.complete_held(input, context)?;
        }
        while !input.is_empty() {
            let Some(len) = self.apply(input, context)? else {
                self.hold(input);
                break;
            };
            input = &input[len..];
        }
        Ok(())
    }

    /// Goes on with an instruction that was cut, and returns the input after it.
    #[cold]
    fn complete_held<'a>(
        &mut self,
        input: &'a [u8],
        context: &mut Context,
    ) -> Result<&'a [u8], Error> {
        let before = usize::from(self.held_len);
        self.hold(&input[..input.len().min(LONGEST_INSTRUCTION - before)]);
        let held = self.held;
        let Some(len) = self.apply(&held[..self.held_len.into()], context)? else {
            return Ok(&[]);
        };
        self.held_len = 0;
        Ok(&input[len - before..])
    }

    #[cold]
    fn hold(&mut self, octets: &[u8]) {
        self.held[self.held_len.into()..][..octets.len()].copy_from_slice(octets);
        self.held_len += octets.len() as u8;
    }

    /// Applies the instruction that `octets` start with, and returns its length unless it is cut.
    #[inline(always)]
    fn apply(&mut self, octets: &[u8], context: &mut Context) -> Result<Option<usize>, Error> {
        let (receipts, ledger) = (&mut context.receipts, &mut context.ledger);
        let form = match octets[0] {
            first if first >= SECTION_ACKNOWLEDGMENT.flags => SECTION_ACKNOWLEDGMENT,
            first if first >= STREAM_CANCELLATION.flags => STREAM_CANCELLATION,
            _ => INSERT_COUNT_INCREMENT,
        };
        let (number, len) = match integer::decode_u62(octets, form.prefix_bits) {
            Ok(read) => read,
            Err(IntegerError::Overflow(value)) => {
                return Err(self.fail(ErrorKind::IntegerOverflow, value));
            }
            Err(_) => return Ok(None),
        };
        match form {
            SECTION_ACKNOWLEDGMENT => {
                if !receipts.acknowledge(number, ledger) {
                    return Err(self.fail(ErrorKind::UnexpectedAcknowledgment, number));
                }
            }
            // With no table nothing may be allocated, but the settings may yet allow one.
            STREAM_CANCELLATION if context.capacity == 0 && ledger.insert_count() == 0 => {
                context.cancelled.add_up_to(number);
            }
            STREAM_CANCELLATION => {
                receipts.cancel(number, ledger);
                context.cancelled.add(number);
            }
            _ => {
                let count = receipts.known_received_count().saturating_add(number);
                if number == 0 || count > ledger.insert_count() {
                    return Err(self.fail(ErrorKind::BadIncrement, number));
                }
                receipts.confirm(count, ledger);
            }
        }
        self.offset += len as u64;
        Ok(Some(len))
    }

    #[cold]
    pub(super) fn fail(&mut self, kind: ErrorKind, value: u64) -> Error {
        self.has_failed = true;
        Error::new(ErrorCode::DecoderStreamError, kind, self.offset, value)
    }
}
