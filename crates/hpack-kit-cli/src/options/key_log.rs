//! `--key-log`.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clap::Args;
use hpack_kit_capture::KeyLog;
use hpack_kit_stories::Error;

/// How long a pipe may take to give its first text, and then more of the same burst.
const FIRST_WAIT: Duration = Duration::from_secs(3);
const BURST_WAIT: Duration = Duration::from_millis(50);

#[derive(Args)]
pub(crate) struct KeyLogFile {
    /// The secrets that decrypt TLS in a capture, as SSLKEYLOGFILE collects them; the file may still be growing
    #[arg(long, value_name = "FILE")]
    key_log: Option<PathBuf>,
}

impl KeyLogFile {
    pub(crate) fn open(&self) -> Result<Option<KeyLog>, Error> {
        let open = |path: &Path| open(path).map_err(|error| Error::input(error).at(path.display()));
        self.key_log.as_deref().map(open).transpose()
    }
}

fn open(path: &Path) -> io::Result<KeyLog> {
    let metadata = path.metadata()?;
    if metadata.is_dir() {
        Err(io::Error::other("this is a folder, not a key log"))
    } else if metadata.is_file() {
        File::open(path).map(KeyLog::new)
    } else {
        Pipe::open(path.to_owned()).map(KeyLog::new)
    }
}

/// Reads a pipe on a thread of its own, so that a writer which stays open, as `tail -f` does,
/// does not hold up the capture.
struct Pipe {
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
    wait: Duration,
}

impl Pipe {
    fn open(path: PathBuf) -> io::Result<Self> {
        let (sender, pieces) = mpsc::sync_channel(16);
        thread::Builder::new().spawn(move || {
            let copy = |mut file: File| -> io::Result<()> {
                let mut buffer = [0; 8192];
                while let length @ 1.. = file.read(&mut buffer)?
                    && sender.send(Ok(buffer[..length].to_vec())).is_ok()
                {}
                Ok(())
            };
            if let Err(error) = File::open(path).and_then(copy) {
                // This fails only if the capture has ended, and then nothing is missed.
                let _ = sender.send(Err(error));
            }
        })?;
        Ok(Self {
            pieces,
            piece: Cursor::default(),
            wait: FIRST_WAIT,
        })
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64 {
            match self.pieces.recv_timeout(std::mem::take(&mut self.wait)) {
                Ok(piece) => self.piece = Cursor::new(piece?),
                Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::WouldBlock.into()),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
            // A short piece ends a burst: waiting after each new secret would slow a live capture.
            if self.piece.get_ref().len() >= 4096 {
                self.wait = BURST_WAIT;
            }
        }
        self.piece.read(buffer)
    }
}
