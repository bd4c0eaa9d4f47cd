//! The command line.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::codec::{Format, Tuning};
use crate::command::inspect;
use crate::command::manual;
use crate::figure::svg_path;
use crate::input::{Expect, Kind};
use crate::limits::{self, Limit, Limits};
use crate::story::Context;

const EXAMPLES: &str = "\
Examples:
  hpack-kit compare page.har         set the five formats side by side
  hpack-kit encode page.har          compress a page load and show the saving
  hpack-kit decode 828684            show the fields of a block
  hpack-kit inspect grpc.pcap        show the headers in a packet capture
  hpack-kit explain 828684           show what each octet means
  hpack-kit verify stories/          check recorded stories

Exit status: 0 for success, 1 for bad data, 2 for bad usage.";

const ENCODE_EXAMPLES: &str = r"Examples:
  printf ':method: GET\n:path: /\n' | hpack-kit encode
  hpack-kit encode page.har | hpack-kit decode
  hpack-kit encode --never-index x-api-key,cookie --huffman never page.har
  hpack-kit encode --json --table-size 256 headers.qif > story.json";

const DECODE_EXAMPLES: &str = "\
Examples:
  hpack-kit decode 828684
  hpack-kit decode 4001610131 be     two blocks of one connection
  hpack-kit decode --json blocks.hex";

const EXPLAIN_EXAMPLES: &str = "\
Examples:
  hpack-kit explain 824085f2b26c190b821c64 82be
  hpack-kit explain --midway be7e0178
  hpack-kit encode --json --format draft-03 page.har | hpack-kit explain";

const VERIFY_EXAMPLES: &str = "\
Examples:
  hpack-kit verify story.json more-stories/
  hpack-kit encode --json page.har | hpack-kit verify";

const COMPARE_EXAMPLES: &str = "\
Examples:
  hpack-kit compare page.har --plot page.svg
  hpack-kit compare --table-size 256 --table-size 4096 --json headers.qif";

/// HTTP/2 header compression: HPACK (RFC 7541) and its four ancestors
#[derive(Parser)]
#[command(name = "hpack-kit", version, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

impl Arguments {
    /// Reads the arguments of this process, with the checks that clap cannot make.
    pub(crate) fn read() -> Result<Self, clap::Error> {
        let arguments = Self::try_parse()?;
        if let Command::Encode(Encode { tuning, .. }) | Command::Compare(Compare { tuning, .. }) =
            &arguments.command
            && let Some(conflict) = tuning.conflict()
        {
            return Err(clap::Error::raw(ErrorKind::ArgumentConflict, conflict));
        }
        Ok(arguments)
    }
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Compress header lists to a line of hex per block, and show the saving
    #[command(after_help = ENCODE_EXAMPLES)]
    Encode(Encode),
    /// Turn header blocks back into `name: value` lines
    #[command(after_help = DECODE_EXAMPLES)]
    Decode(Decode),
    /// Show the header blocks in a capture of cleartext HTTP/2 or gRPC
    #[command(after_help = inspect::EXAMPLES)]
    Inspect(inspect::Inspect),
    /// Show what each octet of a block means, and what it does to the table
    #[command(after_help = EXPLAIN_EXAMPLES)]
    #[command(mut_arg("json", |json| json.help("Print a JSON object per block")))]
    Explain(Decode),
    /// Check that the blocks of stories decode to what the stories say
    #[command(after_help = VERIFY_EXAMPLES)]
    Verify(Verify),
    /// Compress header lists in every format, and show where the octets go
    #[command(after_help = COMPARE_EXAMPLES)]
    Compare(Compare),
    /// Print the script that completes this command in a shell
    #[command(after_help = manual::COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(after_help = manual::MAN_EXAMPLES)]
    Man,
}

#[derive(Args)]
pub(crate) struct Encode {
    #[command(flatten)]
    pub(crate) lists: HeaderLists,
    /// Print a story per line, with `wire` and `headers`
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) overrides: Overrides,
    #[command(flatten)]
    pub(crate) tuning: Tuning,
}

#[derive(Args)]
pub(crate) struct Decode {
    /// Blocks in hex, or files of hex lines or stories; none, or `-`, is standard input
    #[arg(value_name = "HEX|FILE")]
    pub(crate) inputs: Vec<PathBuf>,
    /// The kind of input [default: told from its content]
    #[arg(long, value_name = "KIND")]
    pub(crate) input: Option<WireKind>,
    /// Earlier blocks are missing: show what is unknown as `?`, and go on after a bad block
    #[arg(long)]
    pub(crate) midway: bool,
    /// Print a story per line, with `wire` and `headers`
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) overrides: Overrides,
}

#[derive(Args)]
pub(crate) struct Verify {
    /// Story files, or folders of .json and .jsonl files; none, or `-`, is standard input
    #[arg(value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) overrides: Overrides,
}

#[derive(Args)]
pub(crate) struct Compare {
    #[command(flatten)]
    pub(crate) lists: HeaderLists,
    /// Print one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    /// Draw the sizes, and the octets accumulated block by block
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
    pub(crate) plot: Option<PathBuf>,
    /// A table size to start from; repeat it to try several [default: the story's, or 4096]
    #[arg(long, value_name = "OCTETS")]
    pub(crate) table_size: Vec<u32>,
    #[command(flatten)]
    pub(crate) limits: LimitChanges,
    #[command(flatten)]
    pub(crate) dialect: Dialect,
    #[command(flatten)]
    pub(crate) tuning: Tuning,
}

/// The input of the subcommands that encode.
#[derive(Args)]
pub(crate) struct HeaderLists {
    /// Header text, HTTP/1.1, `curl -v` output, QIF, stories, HARs or captures; none, or `-`, is standard input
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// The kind of input [default: told from its content]
    #[arg(long, value_name = "KIND")]
    pub(crate) input: Option<HeadersKind>,
}

impl HeaderLists {
    pub(crate) fn expect(&self) -> Expect {
        self.input.map_or(Expect::Headers, Expect::from)
    }
}

/// The options that take the place of a story's keys.
#[derive(Args, Default)]
pub(crate) struct Overrides {
    /// The compression format [default: the story's, or rfc7541]
    #[arg(long)]
    pub(crate) format: Option<Format>,
    /// The table size that both ends start from [default: the story's, or 4096]
    #[arg(long, value_name = "OCTETS")]
    pub(crate) table_size: Option<u32>,
    /// The largest header list that the decoder accepts [default: the story's, or 262144]
    #[arg(long, value_name = "OCTETS")]
    pub(crate) max_list_size: Option<u32>,
    #[command(flatten)]
    pub(crate) limits: LimitChanges,
    #[command(flatten)]
    pub(crate) dialect: Dialect,
}

impl Overrides {
    pub(crate) fn limits(&self) -> Limits {
        self.limits
            .limits()
            .allowing(Limit::Table, self.table_size)
            .allowing(Limit::List, self.max_list_size)
    }
}

#[derive(Args, Clone, Default)]
pub(crate) struct LimitChanges {
    #[arg(long = "limit", value_name = "NAME=N", value_parser = limits::parse, help = limits::HELP)]
    changes: Vec<(Limit, u32)>,
}

impl LimitChanges {
    pub(crate) fn limits(&self) -> Limits {
        Limits::new(&self.changes)
    }
}

/// What both ends of an older format must agree on, since the wire does not say.
#[derive(Args, Clone, Copy, Default)]
pub(crate) struct Dialect {
    /// Drafts 01 and 03, HeaderDiff: the direction [default: the story's, or told from the fields]
    #[arg(long)]
    pub(crate) context: Option<Context>,
    /// Drafts 01 and 03: the prefix of string lengths, 0 unless set
    #[arg(long, value_name = "BITS")]
    #[arg(value_parser = PossibleValuesParser::new(["0", "8"]).try_map(|bits| bits.parse::<u8>()))]
    pub(crate) length_prefix: Option<u8>,
    /// HeaderDiff: the Deflate stage, off unless set
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true")]
    pub(crate) deflate: Option<bool>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum HeadersKind {
    Text,
    Http,
    Curl,
    Devtools,
    Qif,
    Story,
    Har,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum WireKind {
    Hex,
    Dump,
    Story,
}

impl From<HeadersKind> for Expect {
    fn from(kind: HeadersKind) -> Self {
        Self::Exactly(match kind {
            HeadersKind::Text => Kind::Text,
            HeadersKind::Http => Kind::Http,
            HeadersKind::Curl => Kind::Curl,
            HeadersKind::Devtools => Kind::Devtools,
            HeadersKind::Qif => Kind::Qif,
            HeadersKind::Story => Kind::Story,
            HeadersKind::Har => Kind::Har,
        })
    }
}

impl From<WireKind> for Expect {
    fn from(kind: WireKind) -> Self {
        Self::Exactly(match kind {
            WireKind::Hex => Kind::Hex,
            WireKind::Dump => Kind::Dump,
            WireKind::Story => Kind::Story,
        })
    }
}
