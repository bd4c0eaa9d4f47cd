//! The subcommands, and the exit status.

mod compare;
mod decode;
mod difference;
mod encode;
mod explain;
pub(crate) mod inspect;
pub(crate) mod manual;
mod pipeline;
mod source;
mod verify;

use std::io::ErrorKind;
use std::process::ExitCode;

use crate::Error;
use crate::args::{Arguments, Command};
use crate::console::Console;

const BAD_DATA: u8 = 1;
const BAD_USAGE: u8 = 2;

/// Runs the command on the arguments of this process.
pub fn run() -> ExitCode {
    let console = Console::new();
    let outcome = match Arguments::read().map(|arguments| arguments.command) {
        Ok(Command::Encode(args)) => encode::run(&args, &console),
        Ok(Command::Decode(args)) => decode::run(&args, &console),
        Ok(Command::Inspect(args)) => inspect::run(&args, &console),
        Ok(Command::Explain(args)) => explain::run(&args, &console),
        Ok(Command::Verify(args)) => verify::run(&args, &console),
        Ok(Command::Compare(args)) => compare::run(&args, &console),
        Ok(Command::Completions { shell }) => manual::completions(shell),
        Ok(Command::Man) => manual::man(),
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
