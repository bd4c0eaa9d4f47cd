//! The command, run as a process.

mod decode;
mod encode;
mod har;
mod process;
mod round_trip;
mod support;
mod verify;
