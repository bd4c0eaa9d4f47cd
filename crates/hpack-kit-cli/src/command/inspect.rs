//! `hpack-kit inspect`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::Args;

use super::source::Source;
use crate::Error;
use crate::args::LimitChanges;
use crate::capture::{self, Bounds, Event};
use crate::console::Console;
use crate::output::captured;

pub(crate) const EXAMPLES: &str = "\
Examples:
  hpack-kit inspect grpc.pcapng
  tcpdump -i lo -U -w - port 50051 | hpack-kit inspect
  hpack-kit inspect --json decrypted-direction.bin";

#[derive(Args)]
pub(crate) struct Inspect {
    /// A pcap or pcapng file, or the raw octets of one direction; none, or `-`, is standard input
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    /// Print a line of JSON for each header block
    #[arg(long)]
    json: bool,
    /// The largest header list to show [default: 262144]
    #[arg(long, value_name = "OCTETS")]
    max_list_size: Option<u32>,
    #[command(flatten)]
    limits: LimitChanges,
}

pub(super) fn run(args: &Inspect, console: &Console) -> Result<(), Error> {
    let sources = Source::all(args.file.as_slice());
    sources
        .iter()
        .try_for_each(|source| inspect(source, args, console).map_err(|error| error.at(source)))
}

fn inspect(source: &Source, args: &Inspect, console: &Console) -> Result<(), Error> {
    if matches!(source, Source::StandardInput) && io::stdin().is_terminal() {
        return Err(Error::input(
            "a capture cannot be typed; name a file, or pipe one in",
        ));
    }
    console.expect_input(source.length());
    let bounds = Bounds {
        limits: args.limits.limits(),
        max_list_size: args.max_list_size,
    };
    let write = if args.json {
        captured::write_json_line
    } else {
        captured::write_text
    };
    let (summary, outcome) = capture::read(&mut source.open(console)?, bounds, &mut |event| {
        match event {
            Event::Block(block) => return console.print(|out| write(out, &block)),
            Event::Note(note) => console.note(note),
            Event::Fault(fault) => console.error(&Error::Input(fault).at(source)),
            Event::Closed(_) => {}
        }
        Ok(())
    });
    match outcome {
        Err(Error::Input(_)) if summary.is_empty() => return outcome,
        Err(Error::Output(_)) => return outcome,
        Err(error) => console.error(&error.at(source)),
        Ok(()) => {}
    }
    for line in summary.omissions().into_iter().chain(summary.totals()) {
        console.say(line);
    }
    Ok(())
}
