//! A small cleartext HTTP/2 server that answers each request with its own fields.
//!
//!     cargo run --example server -- 8080
//!     curl --http2-prior-knowledge http://127.0.0.1:8080/
//!
//! It shows how to wire the codec to a connection; `docs/http2.md` is the same in prose.

mod connection;
mod echo;
mod error;
mod frames;
mod sender;
#[cfg(test)]
mod tests;

use std::io::{self, BufReader, BufWriter, Read};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;
use std::{env, thread};

use connection::Connection;
use error::Error;

const DEFAULT_PORT: u16 = 8080;
const MAX_CONNECTIONS: usize = 64;
/// How long a peer may stay silent, or leave our output unread.
const TIMEOUT: Duration = Duration::from_secs(30);
/// How much is read and dropped after a connection error.
const MAX_DRAIN: u64 = 1 << 20;

fn main() -> ExitCode {
    let Some(port) = port_from_arguments() else {
        eprintln!("usage: server [PORT]   (default {DEFAULT_PORT}; 0 takes any free port)");
        return ExitCode::from(2);
    };
    if let Err(error) = listen(port) {
        eprintln!("error: cannot listen on 127.0.0.1:{port}: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn port_from_arguments() -> Option<u16> {
    match &env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [] => Some(DEFAULT_PORT),
        [port] => port.to_str()?.parse().ok(),
        _ => None,
    }
}

fn listen(port: u16) -> io::Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
    println!("listening on http://{}", listener.local_addr()?);
    let slots = Arc::new(());
    for socket in listener.incoming() {
        if let Err(error) = socket.and_then(|socket| spawn(socket, &slots)) {
            eprintln!("connection refused: {error}");
        }
    }
    Ok(())
}

/// Each thread holds a clone of `slots`, which thereby counts them.
fn spawn(socket: TcpStream, slots: &Arc<()>) -> io::Result<()> {
    if Arc::strong_count(slots) > MAX_CONNECTIONS {
        return Err(io::Error::other(format!("{MAX_CONNECTIONS} are open")));
    }
    let slot = Arc::clone(slots);
    thread::Builder::new().spawn(move || {
        if let Err(error) = serve(&socket) {
            eprintln!("connection ended: {error}");
            if let Error::Peer(..) = error {
                drain(&socket).ok();
            }
        }
        drop(slot);
    })?;
    Ok(())
}

fn serve(socket: &TcpStream) -> Result<(), Error> {
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(TIMEOUT))?;
    socket.set_write_timeout(Some(TIMEOUT))?;
    Connection::new(BufReader::new(socket), BufWriter::new(socket)).run()
}

/// Closing with input unread resets the socket, which could cost the peer our GOAWAY.
fn drain(socket: &TcpStream) -> io::Result<u64> {
    socket.shutdown(Shutdown::Write)?;
    io::copy(&mut socket.take(MAX_DRAIN), &mut io::sink())
}
