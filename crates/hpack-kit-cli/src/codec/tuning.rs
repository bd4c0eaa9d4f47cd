//! The options for an encoder's own choices, which no story records and no decoder need know.

use clap::{Args, ValueEnum};
use hpack_kit::{AsField, HuffmanMode, Indexing, NameRules, OwnedField, Policy};
use hpack_kit_drafts::headerdiff::DeltaMode;

use super::Format;
use crate::quoting;

#[derive(Args)]
#[command(next_help_heading = "Encoder's choices")]
pub(crate) struct Tuning {
    /// Add the fields of these names to the table, even credentials
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = field_name)]
    always_index: Vec<String>,
    /// Keep the fields of these names out of the table
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = field_name)]
    do_not_index: Vec<String>,
    /// Treat the fields of these names as secrets, which no hop may index
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = field_name)]
    never_index: Vec<String>,
    /// RFC 7541: store each of these names once, and not its later values
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = field_name)]
    index_name_only: Vec<String>,
    /// RFC 7541: when strings are Huffman coded [default: shorter]
    #[arg(long, value_name = "WHEN")]
    huffman: Option<Huffman>,
    /// Where HeaderDiff ends the prefix that a value shares with an earlier one
    #[arg(long, value_name = "END", default_value = "longest")]
    delta_prefix: DeltaPrefix,
}

#[derive(Clone, Copy, ValueEnum)]
enum Huffman {
    /// When that makes the string shorter
    Shorter,
    /// Even when that makes the string longer
    Always,
    /// Less work at both ends, for more octets
    Never,
}

#[derive(Clone, Copy, ValueEnum)]
enum DeltaPrefix {
    /// As late as it can; sizes then reveal a stored value octet by octet
    Longest,
    /// At a delimiter; sizes then reveal only whole parts of a value
    Delimiter,
}

/// A rule that matched nothing would leave a secret unguarded, so a likely slip is refused.
fn field_name(text: &str) -> Result<String, &'static str> {
    match text.trim() {
        "" => Err("a field name cannot be empty"),
        name if name.contains(char::is_whitespace) || name.ends_with(':') => {
            Err("give names alone, with commas between them")
        }
        name => Ok(name.to_ascii_lowercase()),
    }
}

impl Tuning {
    /// Each name that has a rule, with its option and what that asks for.
    fn named(&self) -> impl Iterator<Item = (&String, &'static str, Indexing)> {
        [
            (&self.always_index, "--always-index", Indexing::Index),
            (&self.do_not_index, "--do-not-index", Indexing::DoNotIndex),
            (&self.never_index, "--never-index", Indexing::NeverIndex),
            (
                &self.index_name_only,
                "--index-name-only",
                Indexing::NameOnly,
            ),
        ]
        .into_iter()
        .flat_map(|(names, option, rule)| names.iter().map(move |name| (name, option, rule)))
    }

    /// Describes the first name that was given two different rules.
    pub(crate) fn conflict(&self) -> Option<String> {
        let mut options = std::collections::HashMap::new();
        self.named().find_map(|(name, option, _)| {
            let earlier = options.insert(name, option).filter(|&it| it != option)?;
            let name = quoting::excerpt(name.as_bytes());
            Some(format!("{name} is given to both {earlier} and {option}"))
        })
    }

    pub(crate) fn rules(&self) -> Rules {
        let add = |rules: NameRules, (name, _, rule)| rules.with(name, rule);
        Rules(self.named().fold(NameRules::new(), add))
    }

    /// A note for each option that `format` cannot follow in full.
    pub(crate) fn notes(&self, format: Format) -> impl Iterator<Item = &'static str> {
        [
            (
                self.huffman.is_some(),
                "--huffman applies to rfc7541 alone; the older formats ignore it",
            ),
            (
                !self.index_name_only.is_empty(),
                "the older formats take --index-name-only as --do-not-index",
            ),
            (
                !self.never_index.is_empty(),
                "the older formats keep --never-index values out of their tables, \
                 but have no mark to tell the next hop",
            ),
        ]
        .into_iter()
        .filter_map(move |(is_set, note)| (is_set && format != Format::Rfc7541).then_some(note))
    }

    pub(super) fn huffman_mode(&self) -> HuffmanMode {
        match self.huffman {
            None | Some(Huffman::Shorter) => HuffmanMode::WhenShorter,
            Some(Huffman::Always) => HuffmanMode::Always,
            Some(Huffman::Never) => HuffmanMode::Never,
        }
    }

    pub(super) fn delta_mode(&self) -> DeltaMode {
        match self.delta_prefix {
            DeltaPrefix::Longest => DeltaMode::LongestPrefix,
            DeltaPrefix::Delimiter => DeltaMode::AtDelimiter,
        }
    }
}

/// The rules by name. They travel as marks on the fields, which every format's encoder reads.
pub(crate) struct Rules(NameRules);

impl Rules {
    /// A story's own mark stands, and only `--always-index` makes a credential less of a secret.
    pub(crate) fn mark(&mut self, fields: &mut [OwnedField]) {
        for field in fields.iter_mut().filter(|field| !field.is_never_indexed()) {
            match self.0.indexing(field.as_field()) {
                Indexing::Auto => {}
                Indexing::DoNotIndex | Indexing::NameOnly if field.as_field().is_sensitive() => {}
                rule => *field = field.clone().with_indexing(rule),
            }
        }
    }
}
