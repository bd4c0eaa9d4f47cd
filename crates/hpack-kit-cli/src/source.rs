//! Where input comes from.

use std::fmt;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use hpack_kit_stories::Error;

use crate::console::Console;

pub(crate) enum Source {
    StandardInput,
    File(PathBuf),
    /// Text from the command line, an argument to a line.
    Arguments(Vec<u8>),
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

    /// The length in octets, where it is known beforehand.
    pub(crate) fn length(&self) -> Option<u64> {
        let Self::File(path) = self else { return None };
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
        })
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::StandardInput => f.write_str("standard input"),
            Self::File(path) => path.display().fmt(f),
            Self::Arguments(_) => f.write_str("arguments"),
        }
    }
}
