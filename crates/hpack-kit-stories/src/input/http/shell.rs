//! Splits pasted commands into words, as bash or Windows' cmd would. Nothing is expanded.

use std::collections::VecDeque;

use crate::input::digits;
use crate::input::lines::Lines;
use crate::limits::Limit;
use crate::syntax::find;
use crate::{Error, quoting};

/// What a word costs beside its text.
const WORD_COST: usize = 32;

/// The commands that start on one line. It takes further lines where a quote or an escape is open.
pub(super) struct Command<'a, 'b> {
    lines: &'a mut Lines<'b>,
    /// The rest of the current line, with its end.
    rest: VecDeque<u8>,
    is_cmd: bool,
    size: usize,
    /// Whether a variable or a substitution was left as it stands.
    pub(super) has_variable: bool,
}

impl<'a, 'b> Command<'a, 'b> {
    pub(super) fn new(first_line: &[u8], lines: &'a mut Lines<'b>) -> Self {
        let first_quote = first_line.iter().find(|octet| b"'\"".contains(octet));
        let has_caret = first_line.trim_ascii().ends_with(b"^")
            || [b"^\"", b"%^"]
                .iter()
                .any(|part| find(first_line, *part).is_some());
        Self {
            lines,
            rest: first_line.iter().copied().chain(*b"\n").collect(),
            is_cmd: has_caret && first_quote != Some(&b'\''),
            size: first_line.len(),
            has_variable: false,
        }
    }

    /// Gives the words up to the end of the command, or up to a pipe or a redirection.
    pub(super) fn words(&mut self) -> Result<Vec<Vec<u8>>, Error> {
        let (mut words, mut word) = (Vec::new(), None::<Vec<u8>>);
        loop {
            match self.next()?.unwrap_or(b'\n') {
                b'\\' | b'`' if self.ends_line() => self.rest.clear(),
                b'\\' if !self.is_cmd => word.get_or_insert_default().extend(self.next()?),
                b'\'' if !self.is_cmd => self.quoted(b'\'', false, word.get_or_insert_default())?,
                b'$' if !self.is_cmd && self.take(b'\'') => {
                    self.quoted(b'\'', true, word.get_or_insert_default())?;
                }
                b'"' => self.quoted(b'"', false, word.get_or_insert_default())?,
                b' ' | b'\t' => {
                    self.count(WORD_COST * usize::from(word.is_some()))?;
                    words.extend(word.take());
                }
                b'#' if word.is_none() => {
                    self.rest.clear();
                    return Ok(words);
                }
                b'>' | b'|' => {
                    // A number before `>` is the descriptor that is redirected.
                    words.extend(word.filter(|word| !matches!(word[..], [b'1' | b'2'])));
                    self.rest.clear();
                    return Ok(words);
                }
                b'\n' | b';' | b'&' => {
                    self.take(b'&');
                    words.extend(word);
                    return Ok(words);
                }
                octet => {
                    self.has_variable |= octet == b'$' && !self.is_cmd;
                    word.get_or_insert_default().push(octet);
                }
            }
        }
    }

    fn quoted(&mut self, quote: u8, has_escapes: bool, word: &mut Vec<u8>) -> Result<(), Error> {
        let unclosed = || Error::input("a quote in this command is never closed");
        let is_double = quote == b'"';
        loop {
            match self.next()?.ok_or_else(unclosed)? {
                // Windows programs read two quotation marks as one.
                b'"' if is_double && self.take(b'"') => word.push(b'"'),
                octet if octet == quote => return Ok(()),
                b'\\' if has_escapes => self.escape(word)?,
                b'\\' if is_double => match self.next()?.ok_or_else(unclosed)? {
                    b'\n' if !self.is_cmd => {}
                    octet @ (b'"' | b'\\' | b'$' | b'`') => word.push(octet),
                    octet => word.extend([b'\\', octet]),
                },
                octet => {
                    self.has_variable |= is_double && !self.is_cmd && b"$`".contains(&octet);
                    word.push(octet);
                }
            }
        }
    }

    /// Reads what follows a backslash in `$'...'`.
    fn escape(&mut self, word: &mut Vec<u8>) -> Result<(), Error> {
        let text: Vec<u8> = self.rest.iter().take(5).copied().collect();
        let number = |start: usize, most: usize, radix: u32| {
            let is_digit = |octet: &&u8| char::from(**octet).is_digit(radix);
            let end = start + text[start..].iter().take(most).take_while(is_digit).count();
            Some((digits::number(&text[start..end], radix)?, end))
        };
        let octet = |(number, end): (usize, usize)| Some((vec![u8::try_from(number).ok()?], end));
        let escape = match text.first() {
            Some(b'u') => number(1, 4, 16).and_then(|(number, end)| {
                let character = char::from_u32(number.try_into().ok()?)?;
                Some((character.to_string().into(), end))
            }),
            Some(b'x') => number(1, 2, 16).and_then(octet),
            Some(b'0'..=b'7') => number(0, 3, 8).and_then(octet),
            Some(b'"') => Some((vec![b'"'], 1)),
            _ => quoting::unescape(&text).map(|(octet, _)| (vec![octet], 1)),
        };
        let (octets, length) = escape.ok_or_else(|| {
            Error::input(format!(
                "bad escape in $'...' at {}",
                quoting::excerpt(&text)
            ))
        })?;
        word.extend(octets);
        self.rest.drain(..length);
        Ok(())
    }

    /// The next octet, after cmd has removed its carets.
    fn next(&mut self) -> Result<Option<u8>, Error> {
        let octet = self.next_raw()?;
        if !self.is_cmd || octet != Some(b'^') {
            return Ok(octet);
        }
        if self.ends_line() {
            self.rest.clear();
        }
        self.next_raw()
    }

    fn next_raw(&mut self) -> Result<Option<u8>, Error> {
        if self.rest.is_empty() {
            let Some((_, line)) = self.lines.next_raw()? else {
                return Ok(None);
            };
            // A shell shows this prompt before each further line of a command.
            self.rest.extend(line.strip_prefix(b"> ").unwrap_or(line));
            self.rest.push_back(b'\n');
            self.count(self.rest.len())?;
        }
        Ok(self.rest.pop_front())
    }

    fn take(&mut self, octet: u8) -> bool {
        self.rest.front() == Some(&octet) && self.rest.pop_front().is_some()
    }

    /// Whether only space is left of the current line.
    pub(super) fn ends_line(&self) -> bool {
        self.rest.iter().all(u8::is_ascii_whitespace)
    }

    fn count(&mut self, octets: usize) -> Result<(), Error> {
        self.size += octets;
        let limits = &self.lines.limits;
        limits.check(Limit::Line, self.size, "the command is longer than")
    }
}
