//! Standard output, standard error and the progress bar, kept out of each other's way.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Read, StdoutLock, Write};
use std::time::{Duration, Instant};

use hpack_kit_stories::{Error, quoting};
use indicatif::{ProgressBar, ProgressStyle};

/// Work that shows nothing for this long gets a progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);
const OUTPUT_BUFFER: usize = 64 * 1024;

pub(crate) struct Console {
    stdout: RefCell<BufWriter<StdoutLock<'static>>>,
    /// The failure of a flush that had no caller to tell. The next print reports it.
    output_error: Cell<Option<io::Error>>,
    stdout_is_terminal: bool,
    stderr_is_terminal: bool,
    progress: RefCell<Progress>,
    has_failed: Cell<bool>,
    noted: RefCell<HashSet<&'static str>>,
}

impl Console {
    pub(crate) fn new() -> Self {
        Self {
            stdout: RefCell::new(BufWriter::with_capacity(OUTPUT_BUFFER, io::stdout().lock())),
            output_error: Cell::new(None),
            stdout_is_terminal: io::stdout().is_terminal(),
            stderr_is_terminal: io::stderr().is_terminal(),
            progress: RefCell::new(Progress {
                done: 0,
                total: None,
                quiet_since: Instant::now(),
                bar: None,
            }),
            has_failed: Cell::new(false),
            noted: RefCell::default(),
        }
    }

    /// Writes results at once, so that a pipeline sees each block as it is ready.
    pub(crate) fn print(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        self.print_before_reading(write)?;
        self.flush()
    }

    /// Buffers results until the next read of [tracked](Self::track) input or the next message. A
    /// pipeline sees them just as soon, and a large file takes far fewer system calls.
    pub(crate) fn print_before_reading(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        if let Some(error) = self.output_error.take() {
            return Err(Error::Output(error));
        }
        if self.stdout_is_terminal {
            self.hide_progress();
        }
        write(&mut *self.stdout.borrow_mut()).map_err(Error::Output)
    }

    pub(crate) fn flush(&self) -> Result<(), Error> {
        self.stdout.borrow_mut().flush().map_err(Error::Output)
    }

    fn flush_pending(&self) {
        // A message may come in the middle of a print, which has the buffer then.
        if let Ok(mut stdout) = self.stdout.try_borrow_mut()
            && !stdout.buffer().is_empty()
            && let Err(error) = stdout.flush()
        {
            self.output_error.set(Some(error));
        }
    }

    /// Whether results may be coloured.
    pub(crate) fn has_colour(&self) -> bool {
        self.stdout_is_terminal
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
    }

    /// Writes a line to standard error.
    pub(crate) fn say(&self, message: impl Display) {
        self.hide_progress();
        self.flush_pending();
        let line = quoting::printable(&message.to_string()) + "\n";
        // There is nowhere left to report a failure of standard error.
        let _ = io::stderr().write_all(line.as_bytes());
    }

    pub(crate) fn note(&self, message: impl Display) {
        self.say(format_args!("note: {message}"));
    }

    /// Gives a note only the first time, since every connection would repeat it.
    pub(crate) fn note_once(&self, message: &'static str) {
        if self.noted.borrow_mut().insert(message) {
            self.note(message);
        }
    }

    /// Reports an error, which the exit status will show.
    pub(crate) fn error(&self, error: &Error) {
        self.fail();
        self.say(format_args!("error: {error}"));
    }

    /// Makes the exit status show a failure.
    pub(crate) fn fail(&self) {
        self.has_failed.set(true);
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.has_failed.get()
    }

    /// Says how many octets of input there are in all, if that is known.
    pub(crate) fn expect_input(&self, total: Option<u64>) {
        self.progress.borrow_mut().total = total;
    }

    /// Makes reading from `source` count as progress.
    pub(crate) fn track(&self, source: impl Read) -> impl Read {
        Tracked(source, self)
    }

    pub(crate) fn hide_progress(&self) {
        let mut progress = self.progress.borrow_mut();
        progress.quiet_since = Instant::now();
        if let Some(bar) = progress.bar.take() {
            bar.finish_and_clear();
        }
    }
}

struct Progress {
    done: u64,
    total: Option<u64>,
    quiet_since: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    fn advance(&mut self, octets: u64) {
        self.done += octets;
        if self.quiet_since.elapsed() >= PROGRESS_DELAY {
            let bar = self.bar.get_or_insert_with(|| new_bar(self.total));
            bar.set_position(self.done);
        }
    }
}

fn new_bar(total: Option<u64>) -> ProgressBar {
    let template = match total {
        Some(_) => "{wide_bar} {bytes} of {total_bytes}",
        None => "{spinner} {bytes} read",
    };
    let style = ProgressStyle::with_template(template).expect("both templates are valid");
    let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
    bar.with_style(style)
}

struct Tracked<'a, R>(R, &'a Console);

impl<R: Read> Read for Tracked<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(source, console) = self;
        console.flush_pending();
        let length = source.read(buffer)?;
        if console.stderr_is_terminal {
            console.progress.borrow_mut().advance(length as u64);
        }
        Ok(length)
    }
}
