//! One tokenizer for lists of numbers and for string literals, whatever language printed them.

use super::block::Block;
use super::label::before_comment;
use super::string;
use crate::input::reading::Notation;
use crate::input::{digits, mistakes};
use crate::syntax::find;
use crate::{Error, quoting};

/// Types, casts and calls that leave the octets as they are, in lower case.
const WRAPPERS: &str = "array buffer buffer.from byte bytearray bytearrayof bytes bytes.fromhex \
    hex int8array new ok some uint8 uint8_t uint8array vec";

const DECIMAL_GUESS: &str = "taking the numbers as decimal; if they are hex, give the list alone \
    with `--input hex`";
const EITHER_RADIX: &str =
    "the numbers could be decimal or hex; give `--input decimal` or `--input hex`";

/// Whether text is source code or decimal numbers, and not plain hex or bare escapes.
pub(super) fn starts(text: &[u8], is_declared: bool, notation: Notation) -> bool {
    let code = before_comment(text);
    let has = |octets: &[u8]| code.iter().any(|octet| octets.contains(octet));
    let words = code.split(|c| b" \t,".contains(c));
    let words = words.filter(|word| !word.is_empty());
    let is_proof = |word: &[u8]| word.len() == 3 || word.starts_with(b"-");
    let is_decimal = words.clone().all(|word| decimal(word).is_some())
        && (is_declared || words.clone().count() > 1 && words.clone().any(is_proof));
    // Escapes ahead of any quote are a literal's content, whatever else is in it.
    code.iter().find(|octet| b"\\\"'".contains(octet)) != Some(&b'\\')
        && (code.is_empty()
            || has(b"{[(<\"'=;")
            || find(code, b"/*").is_some()
            || code.starts_with(b"0x") && has(b",")
            || is_decimal
            || notation == Notation::Decimal)
}

/// An octet from -128 to 255, or with `0x`. A leading zero may mean octal or hex, so it is refused.
pub(super) fn decimal(word: &[u8]) -> Option<u8> {
    match word {
        [b'0', b'x' | b'X', hex @ ..] => digits::number(hex, 16)?.try_into().ok(),
        [b'0', _, ..] => None,
        [b'-', ..] => Some(str::from_utf8(word).ok()?.parse::<i8>().ok()? as u8),
        _ => digits::number(word, 10)?.try_into().ok(),
    }
}

/// What the current block is made of. Its octets so far are read as decimal.
#[derive(Default)]
struct Content {
    /// The same octets read as hex.
    as_hex: Vec<u8>,
    /// A word that proves each radix.
    hex_proof: Option<String>,
    decimal_proof: Option<String>,
    /// Whether `0x` or a character was seen, beside which bare digits are decimal.
    is_source: bool,
    has_numbers: bool,
    has_escapes: bool,
    /// Whether its first string has the prefix `b`.
    is_bytes: Option<bool>,
}

#[derive(Default)]
pub(super) struct List {
    depth: usize,
    content: Content,
    /// The first octet of the last token, or `w` for a wrapper.
    last: u8,
    /// The octets before the innermost bracket, and the token before it, if none has closed since.
    opened: Option<(usize, u8)>,
    /// The length that was printed before the list.
    length: Option<usize>,
    /// The radix that the brackets or an earlier list inside them imply.
    notation: Notation,
    has_wrapper: bool,
    in_comment: bool,
    is_declared: bool,
}

impl List {
    pub(super) fn new(is_declared: bool) -> Self {
        let mut list = Self::default();
        (list.is_declared, list.last) = (is_declared, if is_declared { b'=' } else { 0 });
        list
    }

    pub(super) fn continues_with(&self, line: &[u8]) -> bool {
        let is_pending = matches!(self.last, b',' | b'=' | b'\\');
        let is_next_string = self.is_declared && line.starts_with(b"\"");
        let is_mark = line.iter().all(|&octet| octet == b'-');
        self.depth > 0 || self.in_comment || is_next_string || is_pending && !is_mark
    }

    pub(super) fn line(&mut self, line: &[u8], block: &mut Block<'_>) -> Result<(), Error> {
        let mut rest = self.skip_comments(line);
        let name = rest.iter().position(|octet| b"=\"'/#".contains(octet));
        if let Some(value) = name.and_then(|end| rest[end..].strip_prefix(b"="))
            && self.depth == 0
            && (rest[0].is_ascii_alphabetic() || b"_=".contains(&rest[0]))
        {
            self.end(block)?;
            (self.is_declared, self.last, rest) = (true, b'=', self.skip_comments(value));
        }
        // The length that `xxd -i` declares after its array.
        let scalar = before_comment(rest).strip_suffix(b";");
        if self.last == b'=' && scalar.is_some_and(|text| digits::number(text, 10).is_some()) {
            (rest, self.last) = (&[], b';');
        }
        while !rest.is_empty() {
            (self.last, rest) = self.token(rest, block)?;
            rest = self.skip_comments(rest);
        }
        if self.continues_with(b"\"") {
            return Ok(());
        }
        self.end(block)
    }

    pub(super) fn close(mut self, block: &mut Block<'_>) -> Result<(), Error> {
        match (self.in_comment, self.depth) {
            (true, _) => block.fail("the input ends inside a comment"),
            (_, 1..) => block.fail("the input ends before the array's closing bracket"),
            _ => self.end(block),
        }
    }

    fn skip_comments<'a>(&mut self, mut text: &'a [u8]) -> &'a [u8] {
        loop {
            if self.in_comment {
                let Some(end) = find(text, b"*/") else {
                    return &[];
                };
                (text, self.in_comment) = (&text[end + 2..], false);
            }
            match text.trim_ascii_start() {
                [b'/', b'*', rest @ ..] => (text, self.in_comment) = (rest, true),
                [b'/', b'/', ..] | [b'#', ..] => return &[],
                code => return code,
            }
        }
    }

    /// Takes the token that `text` starts with, and gives its kind and the rest.
    fn token<'a>(&mut self, text: &'a [u8], block: &mut Block<'_>) -> Token<'a> {
        match text {
            [b'b', b'"' | b'\'', ..] | [b'"' | b'\'', ..] => return self.string(text, block),
            [b'{' | b'[' | b'<', ..] if self.depth == 0 && self.content.has_numbers => {
                return block.fail("numbers come before the list; leave only the list");
            }
            [b'{' | b'[' | b'(' | b'<', ..] => {
                // Erlang's binaries are decimal, and Node's `<Buffer` is hex.
                if text.starts_with(b"<<") {
                    self.notation = Notation::Decimal;
                } else if text.starts_with(b"<Buffer") {
                    self.notation = Notation::Hex;
                }
                self.opened = Some((block.octets.len(), self.last));
                self.depth += 1;
            }
            [b'}' | b']' | b')' | b'>', rest @ ..] if self.depth > 0 => {
                self.depth -= 1;
                let opened = self.opened.take();
                let added = opened.map(|(before, _)| block.octets.len().saturating_sub(before));
                let is_cast = text[0] == b')' && self.depth > 0 && self.content.has_numbers;
                if !(is_cast && self.last != b',' && matches!(added, Some(0 | 1))) {
                    self.end(block)?;
                }
                // The parentheses of a cast are not a token between numbers.
                let before = opened.filter(|_| added == Some(0) && text[0] == b')');
                return Ok((before.map_or(text[0], |(_, last)| last), rest));
            }
            [b';', ..] if self.depth == 0 => {
                self.is_declared = false;
                self.end(block)?;
            }
            [b',' | b'\\', ..] if text[0] == b',' || text.len() == 1 => {}
            [b'&' | b'!', rest @ ..] => return Ok((self.last, rest)),
            _ => return self.word(text, block),
        }
        Ok((text[0], &text[1..]))
    }

    fn word<'a>(&mut self, text: &'a [u8], block: &mut Block<'_>) -> Token<'a> {
        let (word, rest) = first_word(text);
        if is_wrapper(word) && self.last != b'0' {
            self.has_wrapper = true;
            return Ok((b'w', rest));
        }
        if let Some(after) = self.after_length(rest).filter(|_| block.octets.is_empty())
            && let Some(length) = digits::number(word, 10)
        {
            self.depth -= usize::from(self.opened.take().is_some());
            self.length = Some(length);
            return Ok((b'w', after));
        }
        let suffixes = ["_u8", "u8", "u", "U", ".toByte"]
            .map(str::as_bytes)
            .into_iter();
        let word = suffixes.fold(word, |word, end| word.strip_suffix(end).unwrap_or(word));
        let is_prefixed = matches!(word, [b'0', b'x' | b'X', ..]);
        let as_decimal = decimal(word);
        let as_hex = match word.len() {
            _ if is_prefixed => as_decimal.map(|octet| vec![octet]),
            1 => digits::number(word, 16).map(|digit| vec![digit as u8]),
            2 => hex::decode(word).ok(),
            // Longer groups are octets only where they fill the brackets.
            4.. if block.octets.is_empty() && matches!(rest, [b']' | b'>' | b')']) => {
                hex::decode(word).ok()
            }
            _ => None,
        };
        let (content, found) = (&mut self.content, || quoting::excerpt(word));
        let octets = match (as_decimal, &as_hex) {
            (Some(octet), Some(_)) => vec![octet],
            (Some(octet), None) => {
                content.decimal_proof.get_or_insert_with(found);
                vec![octet]
            }
            (None, Some(octets)) => {
                content.hex_proof.get_or_insert_with(found);
                octets.clone()
            }
            _ if find(word, b"...").is_some() || text.starts_with("…".as_bytes()) => {
                return block.fail(mistakes::CUT_SHORT);
            }
            _ => {
                let found = quoting::excerpt(text);
                let error = Error::input(format!("expected an octet such as 0x82, found {found}"));
                return block.locate(Err(mistakes::with_other_notation(error, text)));
            }
        };
        if let (Some(hex), Some(decimal)) = (&content.hex_proof, &content.decimal_proof) {
            return block.fail(format!("{hex} is hex or octal, but {decimal} is decimal"));
        }
        content.as_hex.extend(as_hex.unwrap_or_default());
        (content.has_numbers, content.is_source) = (true, content.is_source || is_prefixed);
        block.extend(&octets).map(|()| (b'0', rest))
    }

    /// What follows a number, if it is a length as in `byte[3] {`, `(3) [`, `[3]byte` and `3 [`.
    fn after_length<'a>(&self, rest: &'a [u8]) -> Option<&'a [u8]> {
        let after = rest.get(1..)?.trim_ascii_start();
        let opens = matches!(after, [b'[' | b'{', ..]);
        let is_length = match (self.opened, rest[0]) {
            (Some((_, b'w')), b']') | (Some(_), b')') if opens => true,
            (Some(_), b']') => is_wrapper(first_word(after).0),
            (_, b' ' | b',') => self.depth == 0 && opens,
            _ => false,
        };
        is_length.then_some(after)
    }

    fn string<'a>(&mut self, text: &'a [u8], block: &mut Block<'_>) -> Token<'a> {
        let (octets, rest) = string::quoted(text, block)?;
        let is_bytes = text[0] == b'b';
        let is_character = text[usize::from(is_bytes)] == b'\''
            && octets.len() == 1
            && self.depth > 0
            && (!is_bytes || self.content.has_numbers);
        if self.last == b'0' {
            return block.fail("a string follows a number; leave only one of them");
        } else if rest.starts_with(b"...") {
            return block.fail(mistakes::CUT_SHORT);
        } else if self.last == b',' && !is_character && !self.content.has_numbers {
            self.end(block)?;
        }
        let content = &mut self.content;
        content.has_escapes |= octets.len() + 2 + usize::from(is_bytes) + rest.len() < text.len();
        content.has_numbers |= is_character;
        content.is_source = true;
        content.is_bytes.get_or_insert(is_bytes);
        content.as_hex.extend(&octets);
        block.extend(&octets).map(|()| (b'"', rest))
    }

    /// Settles the radix of the whole list, and delivers it.
    fn end(&mut self, block: &mut Block<'_>) -> Result<(), Error> {
        let content = std::mem::take(&mut self.content);
        let is_text = !content.has_numbers && !content.has_escapes && !block.octets.is_empty();
        if is_text && content.is_bytes == Some(false) {
            let octets = digits::parse_separated(&block.octets);
            let octets = octets.map_err(|e| mistakes::with_other_notation(e, &block.octets));
            block.octets = block.locate(octets)?;
            if block.octets.len() == 1 && self.depth > 0 {
                block.note("every string in the list is taken as a block")?;
            }
        } else if is_text && hex::decode(&block.octets).is_ok() {
            return block.fail("this bytes literal holds only hex digits; for hex, drop the `b`");
        } else if let Some(word) = content.hex_proof {
            if block.reading.notation == Notation::Decimal {
                return block.fail(format!("{word} is not a decimal octet"));
            }
            (block.octets, self.notation) = (content.as_hex, Notation::Hex);
        } else if content.decimal_proof.is_some() {
            self.notation = Notation::Decimal;
        } else if content.as_hex != block.octets {
            match (block.reading.notation, self.notation) {
                (Notation::Decimal, _) | (_, Notation::Decimal) => {}
                (_, Notation::Hex) => block.octets = content.as_hex,
                _ if content.is_source && (self.is_declared || self.last != b'0') => {}
                (Notation::Hex, _) if !self.is_declared => block.octets = content.as_hex,
                _ if self.is_declared || self.has_wrapper => block.note(DECIMAL_GUESS)?,
                _ => return block.fail(EITHER_RADIX),
            }
        }
        let found = block.octets.len();
        match self.length.take_if(|_| found > 0) {
            Some(length) if length != found => block.fail(format!(
                "the list has {found} octets, but its length says {length}"
            )),
            _ => block.end(),
        }
    }
}

type Token<'a> = Result<(u8, &'a [u8]), Error>;

fn first_word(text: &[u8]) -> (&[u8], &[u8]) {
    let is_in_word = |octet: &&u8| octet.is_ascii_alphanumeric() || b"_.-".contains(octet);
    text.split_at(text.iter().take_while(is_in_word).count())
}

fn is_wrapper(word: &[u8]) -> bool {
    let is_word = |wrapper: &str| word.eq_ignore_ascii_case(wrapper.as_bytes());
    word.first().is_some_and(u8::is_ascii_alphabetic) && WRAPPERS.split(' ').any(is_word)
}
