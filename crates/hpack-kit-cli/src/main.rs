//! The `hpack-kit` command. Each subcommand has a folder, with its options and its rendering.

#![forbid(unsafe_code)]

mod args;
mod blocks;
mod compare;
mod console;
mod decode;
mod encode;
mod explain;
mod inspect;
mod manual;
mod options;
mod pipeline;
mod source;
mod verify;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::CommandFactory;
use hpack_kit_stories::Error;

use crate::args::{Arguments, Command};
use crate::console::Console;

const BAD_DATA: u8 = 1;
const BAD_USAGE: u8 = 2;

fn main() -> ExitCode {
    let console = Console::new();
    let outcome = match Arguments::read().map(|arguments| arguments.command) {
        Ok(Command::Encode(args)) => encode::run(&args, &console),
        Ok(Command::Decode(args)) => decode::run(&args, &console),
        Ok(Command::Inspect(args)) => inspect::run(&args, &console),
        Ok(Command::Explain(args)) => explain::run(&args, &console),
        Ok(Command::Verify(args)) => verify::run(&args, &console),
        Ok(Command::Compare(args)) => compare::run(&args, &console),
        Ok(Command::Completions { shell }) => manual::completions(Arguments::command(), shell),
        Ok(Command::Man) => manual::man(Arguments::command()),
        Err(help) if !help.use_stderr() => help.print().map_err(Error::Output),
        Err(usage) => {
            // clap would repeat an argument with its control characters.
            usage.to_string().lines().for_each(|line| console.say(line));
            return ExitCode::from(BAD_USAGE);
        }
    };
    console.hide_progress();
    match outcome {
        Err(Error::Output(error)) if error.kind() == ErrorKind::BrokenPipe => {}
        Err(error) => console.error(&error),
        Ok(()) => {}
    }
    if console.has_failed() {
        ExitCode::from(BAD_DATA)
    } else {
        ExitCode::SUCCESS
    }
}
