//! The command, run as a process.

mod calls;
mod capture_files;
mod compare;
mod cookies;
mod decode;
mod deflate;
mod encode;
mod explain;
mod formats;
mod har;
mod inspect;
mod key_log;
mod limits;
mod pasted_headers;
mod pasted_hex;
mod pasted_octets;
mod process;
mod round_trip;
mod support;
mod tuning;
mod verify;
