//! `hpack-kit inspect`.

mod blocks;
mod calls;
mod filter;
mod time;
mod totals;
mod view;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::Args;
use hpack_kit_capture::{Event, Events, KeyLog};
use hpack_kit_stories::Error;
use hpack_kit_stories::limits::with_advice;

use crate::console::Console;
use crate::options::{KeyLogFile, LimitChanges, size};
use crate::source::{Source, open_rotated};
use filter::Filter;
use view::View;

pub(crate) const EXAMPLES: &str = "\
Examples:
  hpack-kit inspect grpc.pcapng
  hpack-kit inspect --calls --field 'grpc-status!=0' grpc.pcapng
  hpack-kit inspect --key-log keys.txt browser.pcapng
  tcpdump -i lo -U -w - port 50051 | hpack-kit inspect
  hpack-kit inspect --json decrypted-direction.bin";

#[derive(Args)]
pub(crate) struct Options {
    /// A pcap or pcapng file, with or without gzip, or the raw octets of one direction; several files are one rotated capture [default: standard input, which `-` also names]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print a line for each stream: its times, request, status and how it ended
    #[arg(long)]
    calls: bool,
    /// Print a line of JSON for each header block, or for each call
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    key_log: KeyLogFile,
    /// The largest header list to show [default: 256K]
    #[arg(long, value_name = "OCTETS", value_parser = size)]
    max_list_size: Option<u32>,
    #[command(flatten)]
    limits: LimitChanges,
    #[command(flatten)]
    filter: Filter,
}

pub(crate) fn run(args: &Options, console: &Console) -> Result<(), Error> {
    let source = &Source::rotated(&args.files);
    let key_log = args.key_log.open()?;
    inspect(source, args, key_log, console).map_err(|error| error.at(source))
}

fn inspect(
    source: &Source,
    args: &Options,
    key_log: Option<KeyLog>,
    console: &Console,
) -> Result<(), Error> {
    if matches!(source, Source::StandardInput) && io::stdin().is_terminal() {
        return Err(Error::input(
            "a capture cannot be typed; name a file, or pipe one in",
        ));
    }
    console.expect_input(source.length());
    let options = args
        .limits
        .limits()
        .for_capture(args.max_list_size, key_log);
    let options = options.with_calls(args.calls);
    let mut events = match source {
        Source::Rotated(paths) => Events::rotated(open_rotated(paths, console), &options),
        _ => Events::new(source.open(console)?, &options).map_err(Error::input)?,
    };
    let mut view = View::new(console, &args.filter, args.json, args.calls);
    while let Some(event) = events.next() {
        match event {
            Ok(Event::Block(block)) => view.block(block)?,
            Ok(Event::Call(call)) => view.call(&call)?,
            Ok(Event::Note(problem)) => console.note(with_advice(problem)),
            Ok(Event::Closed { .. }) => view.totals.connections += 1,
            Err(problem) if events.packets() == 0 && view.totals.blocks == 0 => {
                return Err(Error::Input(with_advice(problem)));
            }
            Ok(Event::Fault(problem)) | Err(problem) => {
                console.error(&Error::Input(with_advice(problem)).at(source));
            }
            Ok(_) => {}
        }
    }
    console.flush()?;
    events
        .omissions()
        .for_each(|line| console.say(with_advice(line)));
    view.totals.lines().for_each(|line| console.say(line));
    Ok(())
}
