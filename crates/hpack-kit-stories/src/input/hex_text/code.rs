//! Arrays and string literals, as C, Rust, Python and Go declare them.

use super::block::Block;
use super::escapes;
use crate::input::digits;
use crate::syntax::find;
use crate::{Error, quoting};

/// Words that may stand around the octets, and leave them as they are.
const WRAPPERS: [&str; 9] = [
    "b",
    "byte",
    "bytearray",
    "bytes",
    "bytes.fromhex",
    "hex",
    "new",
    "Uint8Array",
    "vec",
];

pub(super) fn starts(line: &[u8]) -> bool {
    let code = before_comment(line);
    let has = |octets: &[u8]| code.iter().any(|octet| octets.contains(octet));
    let is_list = code.starts_with(b"0x") && has(b",");
    // Escapes ahead of any quote are a literal's content, whatever else is in it.
    let first_mark = code.iter().find(|octet| b"\\\"'".contains(octet));
    first_mark != Some(&b'\\')
        && (code.is_empty() || is_list || has(b"{[(\"'=") || find(code, b"/*").is_some())
}

pub(super) fn before_comment(line: &[u8]) -> &[u8] {
    let end = [find(line, b"#"), find(line, b"//")].into_iter().flatten();
    line[..end.min().unwrap_or(line.len())].trim_ascii_end()
}

/// What follows the `=` of a declaration.
fn after_declaration(line: &[u8]) -> Option<&[u8]> {
    let end = line.iter().position(|octet| b"=\"'/#".contains(octet))?;
    line[end..].strip_prefix(b"=")
}

/// What the current block is made of.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Content {
    #[default]
    Nothing,
    Numbers,
    /// Strings with no escape, which may be quoted hex.
    Text,
    /// The same with the prefix `b`.
    BytesText,
    Escapes,
}

#[derive(Default)]
pub(super) struct Code {
    depth: usize,
    content: Content,
    /// The first octet of the last token.
    last: u8,
    in_comment: bool,
    in_declaration: bool,
}

impl Code {
    pub(super) fn continues_with(&self, line: &[u8]) -> bool {
        let is_pending = matches!(self.last, b',' | b'=' | b'\\');
        let is_next_string = self.in_declaration && line.starts_with(b"\"");
        let is_mark = matches!(line.first(), None | Some(b'-'));
        self.depth > 0 || self.in_comment || is_next_string || is_pending && !is_mark
    }

    pub(super) fn line(&mut self, line: &[u8], block: &mut Block<'_>) -> Result<(), Error> {
        let mut rest = self.skip_comments(line);
        if let Some(value) = after_declaration(rest).filter(|_| self.depth == 0) {
            self.end(block)?;
            (self.in_declaration, self.last) = (true, b'=');
            rest = self.skip_comments(value);
            // The length that `xxd -i` declares after its array.
            let scalar = before_comment(rest).strip_suffix(b";");
            if scalar.is_some_and(|scalar| digits::number(scalar, 10).is_some()) {
                (rest, self.last) = (&[], b';');
            }
        }
        while let Some(&first) = rest.first() {
            rest = self.token(rest, block)?;
            rest = self.skip_comments(rest);
            // A prefix belongs to its string.
            if first != b'b' {
                self.last = first;
            }
        }
        if self.continues_with(b"\"") {
            return Ok(());
        }
        self.end(block)
    }

    pub(super) fn close(mut self, block: &mut Block<'_>) -> Result<(), Error> {
        if self.in_comment {
            return block.fail("the input ends inside a comment");
        }
        if self.depth > 0 {
            return block.fail("the input ends before the array's closing bracket");
        }
        self.end(block)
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

    /// Takes the token that `text` starts with, and gives the rest.
    fn token<'a>(&mut self, text: &'a [u8], block: &mut Block<'_>) -> Result<&'a [u8], Error> {
        match text {
            [b'b', quote @ (b'"' | b'\''), rest @ ..] => {
                return self.string(Content::BytesText, *quote, rest, block);
            }
            [quote @ (b'"' | b'\''), rest @ ..] => {
                return self.string(Content::Text, *quote, rest, block);
            }
            [b'{' | b'[' | b'(', ..] => self.depth += 1,
            [b'}' | b']' | b')', ..] if self.depth > 0 => {
                self.depth -= 1;
                self.end(block)?;
            }
            [b';', ..] if self.depth == 0 => {
                self.in_declaration = false;
                self.end(block)?;
            }
            [b',' | b'&' | b'!', ..] | [b'\\'] => {}
            _ => return self.word(text, block),
        }
        Ok(&text[1..])
    }

    fn word<'a>(&mut self, text: &'a [u8], block: &mut Block<'_>) -> Result<&'a [u8], Error> {
        let is_in_word = |octet: &&u8| octet.is_ascii_alphanumeric() || b"_.".contains(octet);
        let (word, rest) = text.split_at(text.iter().take_while(is_in_word).count());
        if WRAPPERS.iter().any(|wrapper| wrapper.as_bytes() == word) {
            return Ok(rest);
        }
        let number = word.strip_suffix(b"_u8").or(word.strip_suffix(b"u8"));
        let number = match number.unwrap_or(word) {
            [b'0', b'x' | b'X', hex @ ..] => digits::number(hex, 16),
            [b'0', _, ..] => None,
            pair @ [_, _] if !self.in_declaration && digits::number(pair, 10).is_some() => {
                let found = quoting::excerpt(pair);
                return block.fail(format!(
                    "{found} could be decimal or hex; write 0x before hex, or declare the array"
                ));
            }
            decimal => digits::number(decimal, 10),
        };
        let Some(octet) = number.and_then(|number| u8::try_from(number).ok()) else {
            let found = quoting::excerpt(text);
            return block.fail(format!("expected an octet such as 0x82, found {found}"));
        };
        self.content = Content::Numbers;
        block.extend(&[octet])?;
        Ok(rest)
    }

    fn string<'a>(
        &mut self,
        kind: Content,
        quote: u8,
        text: &'a [u8],
        block: &mut Block<'_>,
    ) -> Result<&'a [u8], Error> {
        let (octets, rest) = block.locate(escapes::until(Some(quote), text))?;
        let is_character = quote == b'\''
            && octets.len() == 1
            && self.depth > 0
            && (kind == Content::Text || self.content == Content::Numbers);
        if self.last == b',' && !is_character {
            self.end(block)?;
        }
        let has_escapes = octets.len() + 1 + rest.len() < text.len();
        self.content = match self.content {
            _ if is_character => Content::Numbers,
            _ if has_escapes => Content::Escapes,
            Content::Nothing => kind,
            earlier => earlier,
        };
        self.last = quote;
        block.extend(&octets)?;
        Ok(rest)
    }

    fn end(&mut self, block: &mut Block<'_>) -> Result<(), Error> {
        match std::mem::take(&mut self.content) {
            Content::Text if !block.octets.is_empty() => {
                block.octets = block.locate(digits::parse_separated(&block.octets))?;
            }
            Content::BytesText if hex::decode(&block.octets).is_ok_and(|hex| !hex.is_empty()) => {
                return block.fail(
                    "this bytes literal holds only hex digits; if they are the block's hex, \
                     drop the `b`",
                );
            }
            _ => {}
        }
        block.end()
    }
}
