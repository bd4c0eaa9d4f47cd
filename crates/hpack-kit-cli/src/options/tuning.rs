//! The options for an encoder's own choices, which the decoder does not need to know.

use clap::Args;
use hpack_kit::Indexing::{self, DoNotIndex, Index, NameOnly, NeverIndex};
use hpack_kit::{AsField, HuffmanMode, OwnedField};
use hpack_kit_drafts::headerdiff::DeltaMode;
use hpack_kit_stories::codec::{Encoder, Format, Setup};
use hpack_kit_stories::story::Case;
use hpack_kit_stories::{Error, quoting};

use super::values::one_of;
use crate::console::Console;

#[derive(Args)]
#[command(next_help_heading = "Encoder's choices")]
pub(crate) struct Tuning {
    /// Add the fields of these names to the table, even credentials
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = field_name)]
    always_index: Vec<String>,
    /// Keep the fields of these names out of the table
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = field_name)]
    do_not_index: Vec<String>,
    /// Treat the fields of these names as secrets, which proxies must not index either
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = field_name)]
    never_index: Vec<String>,
    /// RFC 7541, QPACK: store each of these names once, and not its later values
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = field_name)]
    index_name_only: Vec<String>,
    /// Send each cookie as several crumbs, so that only those that change are sent again
    #[arg(long)]
    pub(crate) split_cookies: bool,
    /// RFC 7541, QPACK: when strings are Huffman coded [default: shorter]
    #[arg(long, value_name = "WHEN", value_parser = one_of(HUFFMAN_MODES))]
    huffman: Option<HuffmanMode>,
    /// Where HeaderDiff ends the prefix that a value shares with an earlier one
    #[arg(long, value_name = "END", default_value = "longest", value_parser = one_of(DELTA_MODES))]
    delta_prefix: DeltaMode,
}

const HUFFMAN_MODES: &[(HuffmanMode, &str, &str)] = &[
    (
        HuffmanMode::WhenShorter,
        "shorter",
        "When that makes the string shorter",
    ),
    (
        HuffmanMode::Always,
        "always",
        "Even when that makes the string longer",
    ),
    (
        HuffmanMode::Never,
        "never",
        "Less work at both ends, for more octets",
    ),
];

const DELTA_MODES: &[(DeltaMode, &str, &str)] = &[
    (
        DeltaMode::LongestPrefix,
        "longest",
        "The longest match; sizes reveal a stored value octet by octet",
    ),
    (
        DeltaMode::AtDelimiter,
        "delimiter",
        "At a delimiter; sizes reveal only whole parts of a value",
    ),
];

/// A mistyped name would match nothing and leave a secret unguarded, so likely typos are refused.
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
            (&self.always_index, "--always-index", Index),
            (&self.do_not_index, "--do-not-index", DoNotIndex),
            (&self.never_index, "--never-index", NeverIndex),
            (&self.index_name_only, "--index-name-only", NameOnly),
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

    /// Takes a case's fields, and puts the rules on them as marks, which every format reads.
    /// The input's own mark stands, and only `--always-index` makes a credential less of a secret.
    pub(crate) fn marked_fields(&self, case: &mut Case) -> Result<Vec<OwnedField>, Error> {
        let mut fields = case.take_marked_fields()?;
        for field in fields.iter_mut().filter(|field| !field.is_never_indexed()) {
            let is_named = |name: &String| field.name().eq_ignore_ascii_case(name.as_bytes());
            match self.named().find(|(name, ..)| is_named(name)) {
                Some((.., DoNotIndex | NameOnly)) if field.as_field().is_sensitive() => {}
                Some((.., rule)) => *field = field.clone().with_indexing(rule),
                None => {}
            }
        }
        Ok(fields)
    }

    /// The fields as they are sent in `format`.
    pub(crate) fn as_sent(&self, fields: &[OwnedField], format: Format) -> Vec<OwnedField> {
        let mut sent = if self.split_cookies {
            let crumbs = fields.iter().flat_map(|field| field.as_field().crumbs());
            crumbs.map(OwnedField::from).collect()
        } else {
            fields.to_vec()
        };
        format.normalize(&mut sent);
        sent
    }

    /// Makes an encoder, with a note for each option that its format cannot follow in full.
    pub(crate) fn encoder(&self, mut setup: Setup, console: &Console) -> Box<dyn Encoder> {
        if !setup.format.is_standard() {
            if self.huffman.is_some() {
                console.note_once(
                    "--huffman applies to rfc7541 and qpack; the older formats ignore it",
                );
            }
            if !self.index_name_only.is_empty() {
                console.note_once("the older formats take --index-name-only as --do-not-index");
            }
            if !self.never_index.is_empty() {
                console.note_once(
                    "the older formats keep --never-index values out of their tables, \
                     but have no mark to tell the next hop",
                );
            }
        }
        if self.split_cookies && !setup.format.keeps_order() {
            console
                .note_once("drafts 01, 03 and 06 may deliver a cookie's crumbs in another order");
        }
        (setup.huffman, setup.deltas) = (self.huffman.unwrap_or_default(), self.delta_prefix);
        setup.encoder()
    }
}
