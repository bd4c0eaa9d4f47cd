//! An explanation in 80 columns: offsets, octets, and their meaning.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use hpack_kit_stories::codec::{Format, Kind, Refusal};
use hpack_kit_stories::quoting::count;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::explanation::{Entry, Explanation, Step, Table};
use super::meaning::{octets, opening, string};

const WIDTH: usize = 80;
const INDENT: usize = 8;
const OCTETS_PER_ROW: usize = 8;
/// A longer string shows only its start in hex.
const MAX_ROWS: usize = 8;

const PLAIN: Style = Style::new();
const HEADING: Style = Style::new().bold();
const OCTETS: Style = AnsiColor::Cyan.on_default();
const FIELD: Style = AnsiColor::Green.on_default().bold();
const CHANGE: Style = AnsiColor::Yellow.on_default();
const FAULT: Style = AnsiColor::Red.on_default().bold();

pub(super) fn write_text(
    out: &mut dyn Write,
    explanation: &Explanation,
    has_colour: bool,
) -> io::Result<()> {
    let mut page = Page { out, has_colour };
    page.heading(explanation)?;
    let has_both = explanation.wire.is_some() && !explanation.encoder_stream.is_empty();
    let is_section_read = !matches!(&explanation.error, Some(fault) if fault.in_encoder_stream);
    if has_both {
        let length = octets(explanation.encoder_stream.len());
        page.clipped(2, HEADING, &format!("encoder stream: {length}"))?;
    }
    page.steps(&explanation.instructions, explanation.format)?;
    if has_both && is_section_read {
        page.clipped(2, HEADING, "field section")?;
    }
    page.steps(&explanation.steps, explanation.format)?;
    if explanation.omitted_steps > 0 {
        let omitted = count(explanation.omitted_steps as u64, "more representation");
        page.clipped(INDENT, PLAIN, &format!("... and {omitted}"))?;
    }
    if let Some(fault) = &explanation.error {
        page.fault(fault, explanation)?;
    }
    page.results(explanation)
}

struct Page<'a> {
    out: &'a mut dyn Write,
    has_colour: bool,
}

impl Page<'_> {
    fn heading(&mut self, explanation: &Explanation) -> io::Result<()> {
        let story = match explanation.story {
            1 => String::new(),
            story => format!("story {story}, "),
        };
        let (block, format) = (explanation.block, explanation.format.name());
        let (part, wire) = match (&explanation.wire, explanation.stream) {
            (Some(wire), Some(stream)) => (format!("block {block}, stream {stream}"), wire),
            (Some(wire), None) => (format!("block {block}"), wire),
            (None, _) => ("encoder stream".to_owned(), &explanation.encoder_stream),
        };
        let mut heading = format!("{story}{part} ({format}): {}", octets(wire.len()));
        if explanation.was_blocked {
            heading += ", blocked until now";
        }
        if !explanation.inflated.is_empty() {
            heading += &format!(", shown inflated to {}", explanation.inflated.len());
        }
        self.wrapped(0, HEADING, &heading)
    }

    fn steps(&mut self, steps: &[Step], format: Format) -> io::Result<()> {
        steps.iter().try_for_each(|step| self.step(step, format))
    }

    fn step(&mut self, step: &Step, format: Format) -> io::Result<()> {
        let opening_length = step.opening_length();
        let name_end = step.name.as_ref().map_or(opening_length, |name| {
            name.offset + name.length - step.offset
        });
        let part = |start: usize, end: usize| (step.offset + start, &step.wire[start..end]);
        self.rows(part(0, opening_length), &opening(step, format))?;
        if let Some(name) = &step.name {
            self.rows(part(opening_length, name_end), &[string("name", name)])?;
        }
        if let Some(value) = &step.value {
            let target = step.target.map(|at| format!("entry to replace: [{at}]"));
            let notes = match step.shared_prefix {
                Some(shared) => vec![
                    format!("prefix: {} of that value", octets(shared)),
                    string("suffix", value),
                ],
                None => Vec::from_iter(target.into_iter().chain([string("value", value)])),
            };
            self.rows(part(name_end, step.wire.len()), &notes)?;
        }
        if let Some(field) = &step.field {
            let (sign, style) = match step.kind {
                Kind::Removal => ("--", CHANGE),
                Kind::Insert | Kind::Duplicate => ("++", CHANGE),
                _ => ("=>", FIELD),
            };
            self.wrapped(INDENT, style, &format!("{sign} {field}"))?;
        }
        self.changes(step)
    }

    fn changes(&mut self, step: &Step) -> io::Result<()> {
        let mut say = |change: &str| self.clipped(INDENT + 3, CHANGE, change);
        for field in &step.evicted {
            say(&format!("evicted {field}"))?;
        }
        match (&step.replaced, step.inserted) {
            (Some(Entry { index, field }), _) => {
                let field = field.as_ref().map_or(String::new(), ToString::to_string);
                say(format!("replaced [{index}] {field}").trim_end())
            }
            (None, Some(index)) => say(&format!("inserted at [{index}]")),
            _ if matches!(step.kind, Kind::Incremental | Kind::Substitution) => {
                say("not inserted: it is larger than the table")
            }
            _ => Ok(()),
        }
    }

    fn fault(&mut self, fault: &Refusal, explanation: &Explanation) -> io::Result<()> {
        let (block, steps) = match &explanation.wire {
            Some(_) if !explanation.inflated.is_empty() => {
                (&explanation.inflated, &explanation.steps)
            }
            Some(wire) if !fault.in_encoder_stream => (wire, &explanation.steps),
            _ => (&explanation.encoder_stream, &explanation.instructions),
        };
        if let Some(offset) = fault.offset.filter(|&offset| offset <= block.len()) {
            let last_step = steps.last();
            let good_end = last_step.map_or(0, |step| step.offset + step.wire.len());
            // The row starts at the bad representation, if that is near enough.
            let start = good_end.clamp(offset.saturating_sub(OCTETS_PER_ROW - 1), offset);
            let row = &block[start..block.len().min(start + OCTETS_PER_ROW)];
            self.rows((start, row), &[])?;
            self.clipped(INDENT + 3 * (offset - start), FAULT, "^^")?;
        }
        self.words(INDENT, FAULT, fault.to_string().split(' '))
    }

    fn results(&mut self, explanation: &Explanation) -> io::Result<()> {
        // With a reference set, the representations do not show every field.
        if let (Some(fields), Some(_)) = (&explanation.headers, &explanation.reference_set) {
            let number = count(fields.len() as u64, "field");
            self.clipped(2, HEADING, &format!("header set: {number}"))?;
            for field in fields {
                self.wrapped(INDENT, FIELD, &field.to_string())?;
            }
        }
        if let Some(table) = &explanation.table {
            self.table(table)?;
        }
        match explanation.reference_set.as_deref() {
            None => Ok(()),
            Some([]) => self.clipped(2, HEADING, "reference set: empty"),
            Some(indices) => {
                self.clipped(2, HEADING, "reference set:")?;
                let words = indices.iter().map(|index| format!("[{index}]"));
                self.words(INDENT, PLAIN, words)
            }
        }
    }

    fn table(&mut self, table: &Table) -> io::Result<()> {
        let length = table.entries.len() + table.omitted_entries;
        let heading = format!(
            "table: {}, {}",
            count(length as u64, "entry"),
            octets(table.size as usize)
        );
        if table.is_unchanged {
            return self.clipped(2, HEADING, &format!("{heading}, unchanged"));
        }
        self.clipped(2, HEADING, &heading)?;
        for (index, field) in (table.first_index..).zip(&table.entries) {
            self.clipped(0, PLAIN, &format!("{:>7} {field}", format!("[{index}]")))?;
        }
        if table.omitted_entries > 0 {
            let omitted = table.omitted_entries;
            self.clipped(INDENT, PLAIN, &format!("... and {omitted} more"))?;
        }
        Ok(())
    }

    /// Octets on the left, and notes on the right.
    fn rows(&mut self, (offset, wire): (usize, &[u8]), notes: &[String]) -> io::Result<()> {
        let style = self.style(OCTETS);
        let mut chunks = wire.chunks(OCTETS_PER_ROW);
        for row in 0..chunks.len().min(MAX_ROWS).max(notes.len()).max(1) {
            let octets = chunks.next().unwrap_or_default().iter();
            let pairs: Vec<_> = octets.map(|octet| format!("{octet:02x}")).collect();
            let place = if row == 0 {
                format!("{offset:>6}")
            } else {
                String::new()
            };
            let hex = pairs.join(" ");
            write!(self.out, "{place:INDENT$}{style}{hex}{style:#}")?;
            let padding = 3 * OCTETS_PER_ROW + 1 - hex.len();
            match notes.get(row) {
                Some(note) => writeln!(self.out, "{:padding$}{note}", "")?,
                None => writeln!(self.out)?,
            }
        }
        match chunks.map(<[u8]>::len).sum::<usize>() {
            0 => Ok(()),
            rest => self.clipped(INDENT, OCTETS, &format!("... and {rest} more")),
        }
    }

    /// Goes on in further lines, indented a little more, wherever the text reaches the edge.
    fn wrapped(&mut self, indent: usize, style: Style, text: &str) -> io::Result<()> {
        let (first, mut rest) = split_at_column(text, WIDTH - indent);
        self.line(indent, style, first)?;
        while !rest.is_empty() {
            let next;
            (next, rest) = split_at_column(rest, WIDTH - indent - 3);
            self.line(indent + 3, style, next)?;
        }
        Ok(())
    }

    fn words(
        &mut self,
        indent: usize,
        style: Style,
        words: impl Iterator<Item = impl AsRef<str>>,
    ) -> io::Result<()> {
        let mut line = String::new();
        for word in words {
            if indent + line.width() + word.as_ref().width() > WIDTH {
                self.line(indent, style, std::mem::take(&mut line).trim_end())?;
            }
            line.extend([word.as_ref(), " "]);
        }
        self.line(indent, style, line.trim_end())
    }

    fn clipped(&mut self, indent: usize, style: Style, text: &str) -> io::Result<()> {
        if split_at_column(text, WIDTH - indent).1.is_empty() {
            return self.line(indent, style, text);
        }
        let (start, _) = split_at_column(text, WIDTH - indent - 3);
        self.line(indent, style, &format!("{start}..."))
    }

    fn line(&mut self, indent: usize, style: Style, text: &str) -> io::Result<()> {
        let style = self.style(style);
        writeln!(self.out, "{:indent$}{style}{text}{style:#}", "")
    }

    fn style(&self, style: Style) -> Style {
        if self.has_colour { style } else { PLAIN }
    }
}

impl Step {
    /// The octets of the leading bits and their integer, which only a string can follow.
    fn opening_length(&self) -> usize {
        let prefix_bits = 8 - self.leading_bits.len() as u8;
        if self.value.is_none() {
            return self.wire.len();
        }
        let opening = hpack_kit::integer::decode(&self.wire, prefix_bits);
        opening.map_or(self.wire.len(), |(_, length)| length)
    }
}

fn split_at_column(text: &str, columns: usize) -> (&str, &str) {
    let mut used = 0;
    let beyond = text.char_indices().find(|(_, character)| {
        used += character.width().unwrap_or(0);
        used > columns
    });
    text.split_at(beyond.map_or(text.len(), |(at, _)| at))
}
