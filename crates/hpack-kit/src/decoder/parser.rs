//! The syntax of a block (RFC 7541 §5 and §6), read from input that may stop at any octet. It
//! knows nothing of tables, and looks at each octet once.

use super::StringLiteral;
use super::scratch::Scratch;
use crate::field::FIELD_OVERHEAD;
use crate::huffman::{HuffmanError, RFC_7541, Stream};
use crate::integer::{self, IntegerError};
use crate::wire::{HUFFMAN_FLAG, LENGTH_PREFIX_BITS, Representation};
use crate::{DecodeError, ErrorKind, Field, Indexing};

#[derive(Clone, Copy)]
pub(super) enum Event {
    Indexed(u32),
    SizeUpdate(u32),
    /// The caller must now call [`Parser::start_literal`]. A name index of 0 means that the name
    /// is spelled out.
    LiteralStart {
        form: Representation,
        name_index: u32,
    },
    /// [`Parser::literal`] has the name and value.
    LiteralEnd(Representation),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Name,
    Value,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Idle,
    /// The integer that opens a representation.
    Opening,
    Length(Part),
    Octets(Part),
}

#[derive(Clone)]
pub(super) struct Parser {
    stage: Stage,
    form: Representation,
    /// The integer that opened the current representation.
    number: u32,
    /// The offset in the block of the current representation.
    start: usize,
    /// The octets so far of an unfinished integer.
    integer: [u8; integer::MAX_LEN],
    integer_len: u8,
    /// Where the name and the value are in the block, once their lengths have been read.
    strings: [Option<StringLiteral>; 2],
    string_octets_left: u32,
    huffman: Option<Stream>,
    name_len: usize,
    scratch: Scratch,
}

impl Parser {
    pub(super) const fn new() -> Self {
        Self {
            stage: Stage::Idle,
            form: Representation::Indexed,
            number: 0,
            start: 0,
            integer: [0; integer::MAX_LEN],
            integer_len: 0,
            strings: [None, None],
            string_octets_left: 0,
            huffman: None,
            name_len: 0,
            scratch: Scratch::new(),
        }
    }

    /// Whether it is between representations.
    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.stage == Stage::Idle
    }

    /// The offset of the representation that is under way or has just ended.
    pub(super) fn start(&self) -> usize {
        self.start
    }

    /// The form of that representation, and the integer that opened it.
    pub(super) fn opening(&self) -> (Representation, u32) {
        (self.form, self.number)
    }

    /// Where that representation's name and value are spelled out in the block.
    pub(super) fn strings(&self) -> [Option<StringLiteral>; 2] {
        self.strings.clone()
    }

    /// The least number of octets that could finish the representation under way.
    pub(super) fn missing_octets(&self) -> Option<u32> {
        match self.stage {
            Stage::Idle => None,
            Stage::Opening | Stage::Length(_) => Some(1),
            Stage::Octets(_) => Some(self.string_octets_left),
        }
    }

    /// Supplies the name that the literal's index stands for (empty for index 0), and the most
    /// octets of name and value that are worth keeping.
    pub(super) fn start_literal(&mut self, name: &[u8], max_len: usize) {
        self.scratch.start(max_len);
        self.scratch.extend(name);
        self.name_len = name.len();
    }

    /// The size of the literal that has just ended, kept or not.
    pub(super) fn literal_size(&self) -> u64 {
        self.scratch.len() + FIELD_OVERHEAD as u64
    }

    /// The literal that has just ended, if it was kept.
    pub(super) fn literal(&self) -> Option<Field<'_>> {
        let (name, value) = self.scratch.octets()?.split_at(self.name_len);
        let indexing = if self.form == Representation::NeverIndexed {
            Indexing::NeverIndex
        } else {
            Indexing::Auto
        };
        Some(Field::from_octets(name, value).with_indexing(indexing))
    }

    /// Frees a large buffer. The literal in it is lost.
    pub(super) fn release_excess(&mut self) {
        self.scratch.release_excess();
    }

    /// Reads up to the next event, or all of `input`, which ends at `end_offset` in the block.
    pub(super) fn next(
        &mut self,
        input: &mut &[u8],
        end_offset: usize,
    ) -> Result<Option<Event>, DecodeError> {
        loop {
            match self.stage {
                Stage::Idle => {
                    let Some(&first) = input.first() else {
                        return Ok(None);
                    };
                    self.form = Representation::of(first);
                    self.start = end_offset - input.len();
                    self.stage = Stage::Opening;
                }
                Stage::Opening => {
                    let number = self.read_integer(input, end_offset, self.form.prefix_bits())?;
                    return Ok(number.map(|number| self.open(number)));
                }
                Stage::Length(part) => {
                    let Some(len) = self.read_integer(input, end_offset, LENGTH_PREFIX_BITS)?
                    else {
                        return Ok(None);
                    };
                    self.huffman = (self.integer[0] & HUFFMAN_FLAG != 0).then(Stream::default);
                    let start = end_offset - input.len();
                    let (octets, is_huffman) = (
                        start..start.saturating_add(len as usize),
                        self.huffman.is_some(),
                    );
                    self.strings[part as usize] = Some(StringLiteral { octets, is_huffman });
                    self.string_octets_left = len;
                    self.stage = Stage::Octets(part);
                }
                Stage::Octets(part) => {
                    let start = self.strings[part as usize]
                        .as_ref()
                        .map_or(0, |string| string.octets.start);
                    self.read_string(input, end_offset - input.len() == start)
                        .map_err(|error| {
                            let offset = start + error.offset();
                            DecodeError::new(ErrorKind::BadHuffman, offset, error.value())
                        })?;
                    if self.string_octets_left > 0 {
                        return Ok(None);
                    }
                    if part == Part::Value {
                        self.stage = Stage::Idle;
                        return Ok(Some(Event::LiteralEnd(self.form)));
                    }
                    self.name_len = self.scratch.octets().map_or(0, <[u8]>::len);
                    self.stage = Stage::Length(Part::Value);
                }
            }
        }
    }

    fn open(&mut self, number: u32) -> Event {
        (self.stage, self.number, self.strings) = (Stage::Idle, number, [None, None]);
        match self.form {
            Representation::Indexed => Event::Indexed(number),
            Representation::SizeUpdate => Event::SizeUpdate(number),
            form => {
                self.stage = Stage::Length(if number == 0 { Part::Name } else { Part::Value });
                Event::LiteralStart {
                    form,
                    name_index: number,
                }
            }
        }
    }

    fn read_integer(
        &mut self,
        input: &mut &[u8],
        end_offset: usize,
        prefix_bits: u8,
    ) -> Result<Option<u32>, DecodeError> {
        while let Some(&octet) = input.split_off_first() {
            let len = usize::from(self.integer_len) + 1;
            self.integer[len - 1] = octet;
            self.integer_len = 0;
            match integer::decode(&self.integer[..len], prefix_bits) {
                Ok((value, _)) => return Ok(Some(value)),
                Err(IntegerError::Truncated) => self.integer_len = len as u8,
                Err(IntegerError::Overflow(value)) => {
                    let offset = end_offset - input.len() - len;
                    return Err(DecodeError::new(ErrorKind::IntegerOverflow, offset, value));
                }
            }
        }
        Ok(None)
    }

    fn read_string(&mut self, input: &mut &[u8], is_first_piece: bool) -> Result<(), HuffmanError> {
        let piece;
        (piece, *input) = input.split_at(input.len().min(self.string_octets_left as usize));
        self.string_octets_left -= piece.len() as u32;
        let is_last_piece = self.string_octets_left == 0;
        let Some(stream) = &mut self.huffman else {
            self.scratch.extend(piece);
            return Ok(());
        };
        if is_first_piece && is_last_piece && self.scratch.try_extend_coded(piece) {
            return Ok(());
        }
        stream.feed(&RFC_7541, piece, |symbols| self.scratch.extend(symbols))?;
        if is_last_piece {
            stream.finish()
        } else {
            Ok(())
        }
    }
}
