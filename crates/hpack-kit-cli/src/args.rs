//! The command line.

use clap::error::ErrorKind;
use clap::{Parser, Subcommand};

use crate::{blocks, compare, decode, encode, explain, inspect, manual, verify};

const EXAMPLES: &str = "\
Examples:
  hpack-kit compare page.har         compare the six formats
  hpack-kit encode page.har          compress a page load and show the saving
  hpack-kit decode 828684            show the fields of a block
  hpack-kit decode --input interop a.out.4096.100.1
                                     read what a QPACK encoder wrote
  hpack-kit inspect grpc.pcap        show the headers in a packet capture
  hpack-kit explain 828684           show what each octet means
  hpack-kit verify stories/          check recorded stories

A story is the header blocks of one direction of one connection, which share
a table. `encode --json` writes stories as JSON, and `verify` checks them.

Exit status: 0 for success, 1 for bad data, 2 for bad usage.";

/// HTTP header compression: HPACK (RFC 7541), its four predecessors, and QPACK (RFC 9204)
#[derive(Parser)]
#[command(name = "hpack-kit", version, after_help = EXAMPLES, max_term_width = 100)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

impl Arguments {
    /// Reads the arguments of this process, with the checks that clap cannot make.
    pub(crate) fn read() -> Result<Self, clap::Error> {
        let arguments = Self::try_parse()?;
        let conflict = match &arguments.command {
            Command::Encode(options) => options.conflict(),
            Command::Compare(options) => options.tuning.conflict(),
            Command::Decode(decode::Options { blocks, .. }) | Command::Explain(blocks) => {
                blocks.conflict()
            }
            _ => None,
        };
        match conflict {
            Some(conflict) => Err(clap::Error::raw(ErrorKind::ArgumentConflict, conflict)),
            None => Ok(arguments),
        }
    }
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Compress header lists to a line of hex per block, or for QPACK to a story, and show the saving
    #[command(after_help = encode::EXAMPLES)]
    Encode(encode::Options),
    /// Turn header blocks back into `name: value` lines
    #[command(after_help = decode::EXAMPLES)]
    Decode(decode::Options),
    /// Show the header blocks in a capture of HTTP/2 or gRPC
    #[command(after_help = inspect::EXAMPLES)]
    Inspect(inspect::Options),
    /// Show what each octet of a block means, and what it does to the table
    #[command(after_help = explain::EXAMPLES)]
    #[command(mut_arg("json", |json| json.help("Print a JSON object per block")))]
    Explain(blocks::Options),
    /// Check that recorded blocks (stories, in JSON) decode to the recorded fields
    #[command(after_help = verify::EXAMPLES)]
    Verify(verify::Options),
    /// Compress header lists in every format, and show where the octets go
    #[command(after_help = compare::EXAMPLES)]
    Compare(compare::Options),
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
