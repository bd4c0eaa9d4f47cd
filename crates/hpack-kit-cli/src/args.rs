//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::codec::Format;
use crate::input::{Expect, Kind};

const EXAMPLES: &str = "\
Examples:
  hpack-kit encode page.har          compress a page load and show the saving
  hpack-kit decode 828684            show the fields of a block
  hpack-kit verify stories/          check recorded stories

Exit status: 0 for success, 1 for bad data, 2 for bad usage.";

const ENCODE_EXAMPLES: &str = r"Examples:
  printf ':method: GET\n:path: /\n' | hpack-kit encode
  hpack-kit encode page.har | hpack-kit decode
  hpack-kit encode --json --table-size 256 headers.qif > story.json";

const DECODE_EXAMPLES: &str = "\
Examples:
  hpack-kit decode 828684
  hpack-kit decode 4001610131 be     two blocks of one connection
  hpack-kit decode --json blocks.hex";

const VERIFY_EXAMPLES: &str = "\
Examples:
  hpack-kit verify story.json more-stories/
  hpack-kit encode --json page.har | hpack-kit verify";

/// Encode, decode and verify HTTP/2 header blocks (HPACK, RFC 7541)
#[derive(Parser)]
#[command(name = "hpack-kit", version, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Compress header lists to a line of hex per block, and show the saving
    #[command(after_help = ENCODE_EXAMPLES)]
    Encode(Encode),
    /// Turn header blocks back into `name: value` lines
    #[command(after_help = DECODE_EXAMPLES)]
    Decode(Decode),
    /// Check that the blocks of stories decode to what the stories say
    #[command(after_help = VERIFY_EXAMPLES)]
    Verify(Verify),
}

#[derive(Args)]
pub(crate) struct Encode {
    /// Header text, QIF, stories or HARs; none, or `-`, is standard input
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// The kind of input [default: told from its content]
    #[arg(long, value_name = "KIND")]
    pub(crate) input: Option<HeadersKind>,
    /// Print a story per line, with `wire` and `headers`
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) overrides: Overrides,
}

#[derive(Args)]
pub(crate) struct Decode {
    /// Blocks in hex, or files of hex lines or stories; none, or `-`, is standard input
    #[arg(value_name = "HEX|FILE")]
    pub(crate) inputs: Vec<PathBuf>,
    /// The kind of input [default: told from its content]
    #[arg(long, value_name = "KIND")]
    pub(crate) input: Option<WireKind>,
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

/// The options that take the place of a story's keys.
#[derive(Args)]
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
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum HeadersKind {
    Text,
    Qif,
    Story,
    Har,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum WireKind {
    Hex,
    Story,
}

impl From<HeadersKind> for Expect {
    fn from(kind: HeadersKind) -> Self {
        Self::Exactly(match kind {
            HeadersKind::Text => Kind::Text,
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
            WireKind::Story => Kind::Story,
        })
    }
}
