//! The options that several subcommands share.

mod key_log;
mod tuning;
mod values;

use std::path::PathBuf;

use clap::Args;
use hpack_kit_stories::codec::Format;
use hpack_kit_stories::input::{Expect, Kind, interop_settings};
use hpack_kit_stories::limits::{Limit, Limits};
use hpack_kit_stories::story::{Context, Settings};

use crate::console::Console;
use crate::source::Source;
pub(crate) use key_log::KeyLogFile;
pub(crate) use tuning::Tuning;
pub(crate) use values::{one_of, size};

const HEADER_KINDS: &[(Kind, &str, &str)] = &[
    (Kind::Text, "text", ""),
    (Kind::Http, "http", ""),
    (Kind::Curl, "curl", ""),
    (Kind::CurlCommand, "curl-command", ""),
    (Kind::Nghttp, "nghttp", ""),
    (Kind::Devtools, "devtools", ""),
    (Kind::Qif, "qif", ""),
    (Kind::Json, "json", ""),
    (Kind::Story, "story", ""),
    (Kind::Har, "har", ""),
];

const CONTEXTS: &[(Context, &str, &str)] = &[
    (Context::Request, "request", "From client to server"),
    (Context::Response, "response", "From server to client"),
];

fn described(format: Format) -> (Format, &'static str, &'static str) {
    let help = match format {
        Format::Rfc7541 => "HPACK, as HTTP/2 uses it",
        Format::Draft06 => "HPACK draft 06: a reference set and Huffman coding",
        Format::Draft03 => "HPACK draft 03: a reference set and substitution",
        Format::Draft01 => "HPACK draft 01: a working set and substitution",
        Format::HeaderDiff => "HeaderDiff: deltas, and Deflate if asked for",
        Format::Qpack => "QPACK, as HTTP/3 uses it",
    };
    (format, format.name(), help)
}

/// The input of the subcommands that encode.
#[derive(Args)]
pub(crate) struct HeaderLists {
    /// Header text, HTTP/1.1, curl commands, curl or nghttp output, JSON, QIF, stories, HARs or packet captures [default: standard input, which `-` also names]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The kind of input [default: detected]
    #[arg(long, value_name = "KIND", value_parser = one_of(HEADER_KINDS))]
    input: Option<Kind>,
    #[command(flatten)]
    pub(crate) key_log: KeyLogFile,
    /// Read the files as one rotated capture, whose connections go on from file to file
    #[arg(long, conflicts_with = "input")]
    rotated: bool,
}

impl HeaderLists {
    pub(crate) fn sources(&self) -> Vec<Source> {
        if self.rotated {
            vec![Source::rotated(&self.files)]
        } else {
            Source::all(&self.files)
        }
    }

    pub(crate) fn expect(&self) -> Expect {
        self.input.map_or(Expect::Headers, Expect::Exactly)
    }
}

/// The options that take the place of a story's keys.
#[derive(Args, Clone, Default)]
pub(crate) struct Overrides {
    /// The compression format [default: the input's, or rfc7541]
    #[arg(long, value_parser = one_of(&Format::ALL.map(described)))]
    pub(crate) format: Option<Format>,
    /// The table size that both ends start from; in QPACK, the decoder's maximum capacity [default: the input's, or 4K]
    #[arg(long, value_name = "OCTETS", value_parser = size)]
    pub(crate) table_size: Option<u32>,
    /// The largest header list that the decoder accepts [default: the input's, or 256K]
    #[arg(long, value_name = "OCTETS", value_parser = size)]
    pub(crate) max_list_size: Option<u32>,
    #[command(flatten)]
    pub(crate) limits: LimitChanges,
    #[command(flatten)]
    pub(crate) dialect: Dialect,
}

impl Overrides {
    /// Adds the settings that QPACK's offline format has in a file's name, where no option has them.
    pub(crate) fn for_source(&self, source: &Source, expect: Expect, console: &Console) -> Self {
        let mut overrides = self.clone();
        if !matches!(expect, Expect::Interop) {
            return overrides;
        }
        if let Source::File(path) = source
            && let Some(named) = interop_settings(path)
        {
            overrides.table_size.get_or_insert(named.table_size);
            let blocked_streams = &mut overrides.dialect.blocked_streams;
            blocked_streams.get_or_insert(named.blocked_streams);
        }
        if overrides.table_size.is_none() {
            console.note(format_args!(
                "{source}: assuming a table of 4096 octets; if the encoder had another, give \
                 --table-size or name the file NAME.out.TABLE.BLOCKED.ACK"
            ));
        }
        overrides
    }

    /// Describes a `--format` that `option`, which is for QPACK's offline format, cannot have.
    pub(crate) fn conflict_with_interop(&self, option: &str) -> Option<String> {
        let format = self
            .format
            .filter(|&format| format != Format::Qpack)?
            .name();
        Some(format!("{option} interop holds qpack, and not {format}"))
    }

    pub(crate) fn limits(&self) -> Limits {
        let limits = self.limits.limits().allowing(Limit::Table, self.table_size);
        limits.allowing(Limit::List, self.max_list_size)
    }
}

#[derive(Args, Clone, Default)]
pub(crate) struct LimitChanges {
    #[arg(long = "limit", value_name = "NAME=N", value_parser = values::limit, help = values::LIMIT_HELP)]
    #[arg(long_help = values::limit_names())]
    changes: Vec<(Limit, u32)>,
}

impl LimitChanges {
    pub(crate) fn limits(&self) -> Limits {
        Limits::new(&self.changes)
    }
}

/// What both ends of a format other than RFC 7541 must agree on, since the wire does not say.
#[derive(Args, Clone, Copy, Default)]
pub(crate) struct Dialect {
    /// Drafts 01 and 03, HeaderDiff: the direction [default: the input's, or guessed from the fields]
    #[arg(long, value_parser = one_of(CONTEXTS))]
    pub(crate) context: Option<Context>,
    /// Drafts 01 and 03: the bits in the prefix of a string's length [default: the input's, or 0]
    #[arg(long, value_name = "BITS")]
    #[arg(value_parser = one_of(&[(0u8, "0", ""), (8, "8", "")]))]
    pub(crate) length_prefix: Option<u8>,
    /// HeaderDiff: the Deflate stage, off unless set
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true")]
    pub(crate) deflate: Option<bool>,
    /// HeaderDiff: Deflate with a window of 2^BITS octets, from 8 to 15 (the default); 0 for no Deflate
    #[arg(long, value_name = "BITS", value_parser = values::deflate_window)]
    pub(crate) deflate_window: Option<u8>,
    /// HeaderDiff: Deflate with Huffman coding alone, which never refers to earlier octets
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true")]
    pub(crate) deflate_huffman_only: Option<bool>,
    /// QPACK: how many sections may wait for their table entries at once [default: the input's, or 100]
    #[arg(long, value_name = "N")]
    pub(crate) blocked_streams: Option<u32>,
}

impl Dialect {
    /// Whether the options turn the Deflate stage on or off. `None` leaves that to the story.
    pub(crate) fn wants_deflate(self) -> Option<bool> {
        match (self.deflate_window, self.deflate_huffman_only) {
            (Some(0), _) => Some(false),
            (Some(_), _) | (_, Some(true)) => self.deflate.or(Some(true)),
            _ => self.deflate,
        }
    }

    /// Puts the options that were given in the place of a story's keys.
    pub(crate) fn apply(self, settings: &mut Settings) {
        settings.context = self.context.or(settings.context);
        settings.length_prefix = self.length_prefix.or(settings.length_prefix);
        settings.deflate = self.wants_deflate().or(settings.deflate);
        // A story's window of 0 would turn off the stage that the options ask for.
        if settings.deflate_window == Some(0) && self.wants_deflate() == Some(true) {
            settings.deflate_window = None;
        }
        settings.deflate_window = self.deflate_window.or(settings.deflate_window);
        settings.deflate_huffman_only = self.deflate_huffman_only.or(settings.deflate_huffman_only);
        settings.blocked_streams = self.blocked_streams.or(settings.blocked_streams);
    }

    /// Takes the keys of other formats out of a story, with a note for each option that set one.
    pub(crate) fn drop_foreign_keys(
        self,
        settings: &mut Settings,
        format: Format,
        console: &Console,
    ) {
        if !format.has_length_prefix() {
            settings.length_prefix = None;
            if self.length_prefix.is_some() {
                console.note_once("--length-prefix applies to draft-01 and draft-03 only");
            }
        }
        if !format.has_side_streams() {
            settings.blocked_streams = None;
            if self.blocked_streams.is_some() {
                console.note_once("--blocked-streams applies to qpack only");
            }
        }
        if format != Format::HeaderDiff {
            settings.deflate = None;
            settings.deflate_window = None;
            settings.deflate_huffman_only = None;
            if self.deflate == Some(true) {
                console.note_once("--deflate applies to headerdiff only");
            }
            if self.deflate_window.is_some() {
                console.note_once("--deflate-window applies to headerdiff only");
            }
            if self.deflate_huffman_only == Some(true) {
                console.note_once("--deflate-huffman-only applies to headerdiff only");
            }
        }
    }
}
