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
mod json_lists;
mod key_log;
mod limits;
mod marks;
mod misreads;
mod pasted_headers;
mod pasted_hex;
mod pasted_octets;
mod process;
mod round_trip;
mod support;
mod transcripts;
mod tuning;
mod verify;
