//! Where input comes from.

use std::fmt;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use hpack_kit_capture::start_time;
use hpack_kit_stories::Error;

use crate::console::Console;

pub(crate) enum Source {
    StandardInput,
    File(PathBuf),
    /// Text from the command line, an argument to a line.
    Arguments(Vec<u8>),
    /// Two or more files of one capture, in order.
    Rotated(Vec<PathBuf>),
}

impl Source {
    /// The sources that `paths` name; standard input if there are none.
    pub(crate) fn all(paths: &[PathBuf]) -> Vec<Self> {
        if paths.is_empty() {
            return vec![Self::StandardInput];
        }
        let source = |path: &PathBuf| {
            if path == Path::new("-") {
                Self::StandardInput
            } else {
                Self::File(path.clone())
            }
        };
        paths.iter().map(source).collect()
    }

    /// The source that `paths` name as the files of one capture. Regular files are put in order of
    /// time, since a shell sorts `dump10` before `dump2`, and a ring of files starts anywhere.
    pub(crate) fn rotated(paths: &[PathBuf]) -> Self {
        if paths.len() < 2 {
            return Self::all(paths).remove(0);
        }
        let mut paths = paths.to_vec();
        if paths.iter().all(|path| path.is_file()) {
            paths.sort_by_cached_key(|path| File::open(path).ok().and_then(start_time));
        }
        Self::Rotated(paths)
    }

    /// The length in octets, where it is known beforehand.
    pub(crate) fn length(&self) -> Option<u64> {
        let path = match self {
            Self::File(path) => path,
            Self::Rotated(paths) => return Self::all(paths).iter().map(Self::length).sum(),
            _ => return None,
        };
        let metadata = path.metadata().ok()?;
        metadata.is_file().then_some(metadata.len())
    }

    pub(crate) fn open<'a>(&'a self, console: &'a Console) -> Result<Box<dyn Read + 'a>, Error> {
        Ok(match self {
            Self::StandardInput if io::stdin().is_terminal() => {
                console.note("reading what you type, until end of file (Ctrl-D)");
                Box::new(io::stdin().lock())
            }
            Self::StandardInput => Box::new(console.track(io::stdin().lock())),
            Self::File(path) if path.is_dir() => {
                return Err(Error::input("this is a folder; name the files in it"));
            }
            Self::File(path) => Box::new(console.track(File::open(path).map_err(Error::input)?)),
            Self::Arguments(text) => Box::new(text.as_slice()),
            Self::Rotated(_) => {
                return Err(Error::input("these files can only be read as a capture"));
            }
        })
    }
}

/// The files of a rotated capture, with their names.
pub(crate) fn open_rotated<'a>(
    paths: &[PathBuf],
    console: &'a Console,
) -> Vec<(String, Box<dyn Read + 'a>)> {
    let open = |source: Source| -> (_, Box<dyn Read>) {
        (
            source.to_string(),
            Box::new(console.track(LazyFile(source, None))),
        )
    };
    Source::all(paths).into_iter().map(open).collect()
}

/// Opens its file at the first read, since a capture may have more files than can be open at once.
struct LazyFile(Source, Option<File>);

impl Read for LazyFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self(_, Some(file)) => file.read(buffer),
            Self(Source::File(path), file) => file.insert(File::open(path)?).read(buffer),
            _ => io::stdin().read(buffer),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::StandardInput => f.write_str("standard input"),
            Self::File(path) => path.display().fmt(f),
            Self::Arguments(_) => f.write_str("arguments"),
            Self::Rotated(paths) => write!(f, "the capture in {} files", paths.len()),
        }
    }
}
