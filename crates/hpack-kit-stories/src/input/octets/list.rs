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
/// What Rust, C and Kotlin write after a number.
const SUFFIXES: [&[u8]; 5] = [b"_u8", b"u8", b"u", b"U", b".toByte"];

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

/// The kinds of token that bear on what may follow.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Token {
    Equals,
    Comma,
    Backslash,
    Wrapper,
    Number,
    #[default]
    Other,
}

#[derive(Default)]
pub(super) struct List {
    depth: usize,
    content: Content,
    last: Token,
    /// The count of octets and the token before the innermost bracket, if none has closed since.
    opened: Option<(usize, Token)>,
    /// The length that was printed before the list.
    length: Option<usize>,
    /// The radix that the brackets or an earlier list inside them imply.
    notation: Notation,
    has_wrapper: bool,
    in_comment: bool,
    is_declared: bool,
}

impl List {
    /// Notes that a name and `=` came before what is read next.
    pub(super) fn declare(&mut self) {
        (self.is_declared, self.last) = (true, Token::Equals);
    }

    pub(super) fn continues_with(&self, line: &[u8]) -> bool {
        let is_pending = matches!(self.last, Token::Comma | Token::Equals | Token::Backslash);
        let is_next_string = self.is_declared && line.starts_with(b"\"");
        let is_mark = line.iter().all(|&octet| octet == b'-');
        self.depth > 0 || self.in_comment || is_next_string || is_pending && !is_mark
    }

    pub(super) fn line(&mut self, line: &[u8], block: &mut Block<'_>) -> Result<(), Error> {
        let mut rest = self.skip_comments(line);
        if let Some(value) = after_declaration(rest).filter(|_| self.depth == 0) {
            self.end(block)?;
            self.declare();
            rest = self.skip_comments(value);
        }
        // `xxd -i` declares the length after its array.
        let scalar = before_comment(rest).strip_suffix(b";");
        if self.last == Token::Equals && scalar.and_then(|n| digits::number(n, 10)).is_some() {
            (rest, self.last) = (&[], Token::Other);
        }
        while !rest.is_empty() {
            self.last = self.token(&mut rest, block)?;
            rest = self.skip_comments(rest);
        }
        // The block is delivered now, unless even a string on the next line would add to it.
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

    /// Takes one token off the front of `rest`.
    fn token(&mut self, rest: &mut &[u8], block: &mut Block<'_>) -> Result<Token, Error> {
        let (token, width) = match **rest {
            [b'b', b'"' | b'\'', ..] | [b'"' | b'\'', ..] => return self.string(rest, block),
            [b',', ..] => (Token::Comma, 1),
            [b'\\'] => (Token::Backslash, 1),
            // The marks in `&[` and `vec![` change nothing.
            [b'&' | b'!', ..] => (self.last, 1),
            [b'{' | b'[' | b'(' | b'<', ..] => (self.open_bracket(rest, block)?, 1),
            [bracket @ (b'}' | b']' | b')' | b'>'), ..] if self.depth > 0 => {
                (self.close_bracket(bracket, block)?, 1)
            }
            [b';', ..] if self.depth == 0 => {
                self.is_declared = false;
                self.end(block)?;
                (Token::Other, 1)
            }
            _ => return self.word(rest, block),
        };
        *rest = &rest[width..];
        Ok(token)
    }

    fn open_bracket(&mut self, text: &[u8], block: &Block<'_>) -> Result<Token, Error> {
        if self.depth == 0 && self.content.has_numbers && text[0] != b'(' {
            return block.fail("numbers come before the list; leave only the list");
        }
        // Erlang's binaries are decimal, and Node's `<Buffer` is hex.
        if text.starts_with(b"<<") {
            self.notation = Notation::Decimal;
        } else if text.starts_with(b"<Buffer") {
            self.notation = Notation::Hex;
        }
        self.opened = Some((block.octets.len(), self.last));
        self.depth += 1;
        Ok(Token::Other)
    }

    /// Ends the block, unless the bracket closes a cast among numbers.
    fn close_bracket(&mut self, bracket: u8, block: &mut Block<'_>) -> Result<Token, Error> {
        self.depth -= 1;
        let mut token = Token::Other;
        let is_cast = match self.opened.take().filter(|_| bracket == b')') {
            // What holds no octet, as in `(byte)` and `.toByte()`, is no token between numbers.
            Some((count, before)) if count == block.octets.len() => {
                token = before;
                true
            }
            // Inside a list, `byte(130)` is one of its numbers.
            Some((count, _)) => count + 1 >= block.octets.len() && self.depth > 0,
            None => false,
        };
        // The comma of `(130,)` makes it a list of one.
        if !is_cast || !self.content.has_numbers || self.last == Token::Comma {
            self.end(block)?;
        }
        Ok(token)
    }

    fn word(&mut self, rest: &mut &[u8], block: &mut Block<'_>) -> Result<Token, Error> {
        let (text, (word, after)) = (*rest, first_word(rest));
        *rest = after;
        if is_wrapper(word) && self.last != Token::Number {
            self.has_wrapper = true;
            return Ok(Token::Wrapper);
        }
        if let Some(list) = self.after_length(after).filter(|_| block.octets.is_empty())
            && let Some(length) = digits::number(word, 10)
        {
            self.depth -= usize::from(self.opened.take().is_some());
            (self.length, *rest) = (Some(length), list);
            return Ok(Token::Wrapper);
        }
        let word = SUFFIXES
            .iter()
            .fold(word, |word, end| word.strip_suffix(*end).unwrap_or(word));
        let is_prefixed = matches!(word, [b'0', b'x' | b'X', ..]);
        let is_alone = block.octets.is_empty() && matches!(after, [b']' | b'>' | b')']);
        let as_decimal = decimal(word).map(|octet| vec![octet]);
        let as_hex = match word.len() {
            _ if is_prefixed => as_decimal.clone(),
            1 | 2 => digits::number(word, 16).map(|octet| vec![octet as u8]),
            // Longer groups are octets only where they fill the brackets.
            4.. if is_alone => hex::decode(word).ok(),
            _ => None,
        };
        let Some(octets) = as_decimal.as_ref().or(as_hex.as_ref()) else {
            if find(word, b"...").is_some() || text.starts_with("…".as_bytes()) {
                return block.fail(mistakes::CUT_SHORT);
            }
            let found = quoting::excerpt(text);
            let error = Error::input(format!("expected an octet such as 0x82, found {found}"));
            return block.locate(Err(mistakes::with_other_notation(error, text)));
        };
        let (content, found) = (&mut self.content, || quoting::excerpt(word));
        if as_decimal.is_none() {
            content.hex_proof.get_or_insert_with(found);
        } else if as_hex.is_none() {
            content.decimal_proof.get_or_insert_with(found);
        }
        if let (Some(hex), Some(decimal)) = (&content.hex_proof, &content.decimal_proof) {
            return block.fail(format!("{hex} is hex or octal, but {decimal} is decimal"));
        }
        content.as_hex.extend(as_hex.iter().flatten());
        content.has_numbers = true;
        content.is_source |= is_prefixed;
        block.extend(octets).map(|()| Token::Number)
    }

    /// What follows a number, if it is a length as in `byte[3] {`, `(3) [`, `[3]byte` and `3 [`.
    fn after_length<'a>(&self, rest: &'a [u8]) -> Option<&'a [u8]> {
        let after = rest.get(1..)?.trim_ascii_start();
        let opens = matches!(after, [b'[' | b'{', ..]);
        let is_length = match (self.opened, rest[0]) {
            (Some((_, Token::Wrapper)), b']') | (Some(_), b')') if opens => true,
            (Some(_), b']') => is_wrapper(first_word(after).0),
            (_, b' ' | b',') => self.depth == 0 && opens,
            _ => false,
        };
        is_length.then_some(after)
    }

    fn string(&mut self, rest: &mut &[u8], block: &mut Block<'_>) -> Result<Token, Error> {
        let (text, (octets, after)) = (*rest, string::quoted(rest, block)?);
        *rest = after;
        let is_bytes = text[0] == b'b';
        let is_character = text[usize::from(is_bytes)] == b'\''
            && octets.len() == 1
            && self.depth > 0
            && (!is_bytes || self.content.has_numbers);
        if self.last == Token::Number {
            return block.fail("a string follows a number; leave only one of them");
        } else if after.starts_with(b"...") {
            return block.fail(mistakes::CUT_SHORT);
        } else if text[0] == b'"' && after.trim_ascii_start().starts_with(b":") {
            return block.fail(mistakes::JSON_AMONG_OCTETS);
        } else if self.last == Token::Comma && !is_character && !self.content.has_numbers {
            self.end(block)?;
        }
        let content = &mut self.content;
        content.has_escapes |= octets.len() + 2 + usize::from(is_bytes) + after.len() < text.len();
        content.has_numbers |= is_character;
        content.is_source = true;
        content.is_bytes.get_or_insert(is_bytes);
        content.as_hex.extend(&octets);
        block.extend(&octets).map(|()| Token::Other)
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
                _ if content.is_source && (self.is_declared || self.last != Token::Number) => {}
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

/// What follows the `=` of a declaration.
fn after_declaration(line: &[u8]) -> Option<&[u8]> {
    let end = line.iter().position(|octet| b"=\"'/#".contains(octet))?;
    let has_name = line[0].is_ascii_alphabetic() || b"_=".contains(&line[0]);
    line[end..].strip_prefix(b"=").filter(|_| has_name)
}

fn first_word(text: &[u8]) -> (&[u8], &[u8]) {
    let is_in_word = |octet: &&u8| octet.is_ascii_alphanumeric() || b"_.-".contains(octet);
    text.split_at(text.iter().take_while(is_in_word).count())
}

fn is_wrapper(word: &[u8]) -> bool {
    let is_word = |wrapper: &str| word.eq_ignore_ascii_case(wrapper.as_bytes());
    word.first().is_some_and(u8::is_ascii_alphabetic) && WRAPPERS.split(' ').any(is_word)
}
