//! Feeds the stories of every source to a subcommand, with the options applied.

use std::fmt;

use hpack_kit_capture::KeyLog;
use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{Arrivals, Format, Receiver, Setup};
use hpack_kit_stories::input::{self, Event, Expect};
use hpack_kit_stories::limits::{Limits, list_size};
use hpack_kit_stories::story::{Case, Context, Place, Settings};

use crate::console::Console;
use crate::options::Overrides;
use crate::source::{Source, open_rotated};

/// Says that `format` passes over a story's later table sizes.
pub(crate) fn note_fixed_table_size(format: Format, console: &Console) {
    console.note_once(match format {
        Format::Qpack => "qpack cannot change its maximum table capacity, so it keeps the first",
        _ => {
            "headerdiff cannot change its table size, \
             so it keeps the one that the connection starts with"
        }
    });
}

/// What a subcommand does with stories. An input error from it ends the current source.
pub(crate) trait Job {
    /// What it keeps from one block of a story to the next.
    type State;
    /// Whether it decodes the input's blocks. It then gets each when its table entries have come.
    const DECODES: bool = false;

    /// Opens the secrets for any captures among the sources.
    fn key_log(&self) -> Result<Option<KeyLog>, Error> {
        Ok(None)
    }

    fn begin_story(&mut self, setup: Setup, at: &Cursor) -> Result<Self::State, Error>;
    fn case(&mut self, state: &mut Self::State, case: Case, at: &Cursor) -> Result<(), Error>;
    /// Called for each story that began, even after an error.
    fn end_story(&mut self, _state: Self::State, _console: &Console) -> Result<(), Error> {
        Ok(())
    }

    /// Takes the error that ended a source.
    fn bad_source(&mut self, error: Error, console: &Console) -> Result<(), Error> {
        console.error(&error);
        Ok(())
    }

    /// Hears of a source that is well formed and has no block.
    fn empty_source(&mut self, source: &Source, console: &Console) -> Result<(), Error> {
        console.note(format_args!("{source}: no header blocks"));
        Ok(())
    }
}

/// The block being worked on. It displays as its place within the source.
pub(crate) struct Cursor<'a> {
    pub(crate) console: &'a Console,
    pub(crate) source: &'a Source,
    pub(crate) settings: Settings,
    pub(crate) format: Format,
    /// The number of the story in its source, from 1.
    pub(crate) story: u64,
    /// The number of the block in its story, from 1.
    pub(crate) block: u64,
    /// Whether this is a part of the encoder stream, which came after that block.
    is_between_blocks: bool,
    place: Option<Place>,
}

impl Cursor<'_> {
    fn move_to(&mut self, block: u64, case: &Case) {
        (self.block, self.place) = (block, case.place);
        self.is_between_blocks = case.is_between_blocks();
    }

    /// Whether the block was given as octets alone, and not in a story or a record.
    pub(crate) fn is_hex(&self) -> bool {
        matches!(self.place, None | Some(Place::Line(_)))
    }

    /// Gives an error that does not end the source its full place.
    pub(crate) fn locate(&self, error: Error) -> Error {
        error.at(self).at(self.source)
    }
}

impl fmt::Display for Cursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.story > 1 {
            write!(f, "story {}, ", self.story)?;
        }
        if self.is_between_blocks {
            f.write_str("encoder stream")?;
        } else {
            write!(f, "block {}", self.block)?;
        }
        match (self.source, self.place) {
            (Source::Arguments(_), _) | (_, None) => Ok(()),
            (_, Some(place)) => write!(f, " ({place})"),
        }
    }
}

/// Goes on to the next source after bad input, and stops if the output fails.
pub(crate) fn run(
    job: &mut impl Job,
    sources: &[Source],
    expect: Expect,
    overrides: &Overrides,
    console: &Console,
) -> Result<(), Error> {
    let key_log = job.key_log()?;
    console.expect_input(sources.iter().map(Source::length).sum());
    for source in sources {
        let mut pipeline = Pipeline {
            job,
            state: None,
            arrivals: None,
            cursor: Cursor {
                console,
                source,
                settings: Settings::default(),
                format: Format::default(),
                story: 0,
                block: 0,
                is_between_blocks: false,
                place: None,
            },
            has_blocks: false,
            blocks_read: 0,
            skipped_sizes: Vec::new(),
            largest_table_size: 0,
            list_octets: 0,
            limits: overrides.limits(),
            overrides: &overrides.for_source(source, expect, console),
        };
        match pipeline.read(expect, key_log.clone()) {
            Ok(()) if !pipeline.has_blocks => job.empty_source(source, console)?,
            Err(error @ Error::Input(_)) => job.bad_source(error.at(source), console)?,
            outcome => outcome?,
        }
    }
    Ok(())
}

/// The progress of a job through one source.
struct Pipeline<'a, J: Job> {
    job: &'a mut J,
    state: Option<J::State>,
    /// Present if the job decodes blocks that may come before their entries.
    arrivals: Option<Arrivals>,
    cursor: Cursor<'a>,
    has_blocks: bool,
    /// In this story. The cursor goes back to a block that has waited.
    blocks_read: u64,
    /// The table sizes of cases that the job has no use for, which the next one takes over.
    skipped_sizes: Vec<u32>,
    /// The lesser of these two is the most that this story can have put in an encoder's table.
    largest_table_size: usize,
    list_octets: usize,
    /// Those of the options alone, which a file's name cannot lift.
    limits: Limits,
    overrides: &'a Overrides,
}

impl<J: Job> Pipeline<'_, J> {
    fn read(&mut self, expect: Expect, key_log: Option<KeyLog>) -> Result<(), Error> {
        let (source, console) = (self.cursor.source, self.cursor.console);
        let limits = self.limits;
        let sink = &mut |event| match event {
            Event::Story(settings) => self.enter_story(settings),
            Event::Case(case) => self.feed(case).map_err(|error| error.at(&self.cursor)),
            Event::Note(note) => {
                console.note(format_args!("{source}: {note}"));
                Ok(())
            }
        };
        let outcome = match source {
            Source::Rotated(paths) => {
                input::read_rotated(open_rotated(paths, console), limits, key_log, sink)
            }
            _ => input::read(&mut source.open(console)?, expect, limits, key_log, sink),
        };
        let outcome = outcome.and_then(|()| self.release_waiting());
        outcome.and(self.end_story())
    }

    fn enter_story(&mut self, mut settings: Settings) -> Result<(), Error> {
        self.release_waiting()?;
        if let Some(format) = self.overrides.format {
            settings.format = Some(format.name().to_owned());
        }
        self.overrides.dialect.apply(&mut settings);
        self.cursor.settings = settings;
        self.cursor.story += 1;
        (self.blocks_read, self.largest_table_size, self.list_octets) = (0, 0, 0);
        self.skipped_sizes.clear();
        self.end_story()
    }

    /// Gives the job what still waits at the end of a story, for its decoder to refuse.
    fn release_waiting(&mut self) -> Result<(), Error> {
        let waiting = self.arrivals.take().map(Arrivals::finish);
        let outcome = self.deliver(waiting.unwrap_or_default());
        outcome.map_err(|error| error.at(&self.cursor))
    }

    fn deliver(&mut self, cases: impl IntoIterator<Item = (u64, Case)>) -> Result<(), Error> {
        let Some(state) = &mut self.state else {
            return Ok(());
        };
        for (block, case) in cases {
            self.cursor.move_to(block, &case);
            self.job.case(state, case, &self.cursor)?;
        }
        Ok(())
    }

    fn end_story(&mut self) -> Result<(), Error> {
        let (state, console) = (self.state.take(), self.cursor.console);
        state.map_or(Ok(()), |state| self.job.end_story(state, console))
    }

    fn feed(&mut self, mut case: Case) -> Result<(), Error> {
        if !case.is_between_blocks() {
            (self.has_blocks, self.blocks_read) = (true, self.blocks_read + 1);
        } else if !J::DECODES {
            self.skipped_sizes.append(&mut case.header_table_size);
            return Ok(());
        }
        case.header_table_size
            .splice(..0, self.skipped_sizes.drain(..));
        self.cursor.move_to(self.blocks_read, &case);
        let is_first = self.state.is_none();
        if let Some(size) = self.overrides.table_size.filter(|_| is_first) {
            match case.header_table_size.first_mut() {
                Some(initial) => *initial = size,
                None => case.header_table_size.push(size),
            }
        }
        if let Some(size) = self.overrides.max_list_size {
            case.max_header_list_size = is_first.then_some(size);
        }
        self.check_limits(&case)?;
        // A story begins with its first case, which holds the initial table size.
        if is_first {
            self.state = Some(self.begin_story(&mut case)?);
        }
        if !self.cursor.format.can_resize() && case.header_table_size.len() > is_first.into() {
            case.header_table_size.truncate(is_first.into());
            note_fixed_table_size(self.cursor.format, self.cursor.console);
        }
        match &mut self.arrivals {
            Some(arrivals) => {
                let ready = arrivals.push(self.blocks_read, case)?;
                self.deliver(ready)
            }
            None => self.deliver([(self.blocks_read, case)]),
        }
    }

    fn check_limits(&mut self, case: &Case) -> Result<(), Error> {
        let limits = self.limits;
        let size = list_size(case.headers.as_deref().unwrap_or_default());
        limits.check_list(size)?;
        let sizes = case.header_table_size.iter().map(|&size| size as usize);
        self.largest_table_size = sizes.fold(self.largest_table_size, usize::max);
        self.list_octets = self.list_octets.saturating_add(size);
        limits.check_table(self.list_octets.min(self.largest_table_size))
    }

    /// Also leaves the story with the keys that its format needs, and none of another format's.
    fn begin_story(&mut self, first: &mut Case) -> Result<J::State, Error> {
        self.cursor.format = Format::of(&self.cursor.settings)?;
        let Cursor {
            settings,
            format,
            console,
            ..
        } = &mut self.cursor;
        self.overrides
            .dialect
            .drop_foreign_keys(settings, *format, console);
        let mut setup = Setup::of_story(&self.cursor.settings, first, self.limits)?;
        if setup.format.has_context() && self.cursor.settings.context.is_none() {
            if let (None, Some(block)) = (&first.headers, &first.wire) {
                setup.context = Receiver::guess_context(setup, block);
                self.note_guess(setup.context);
            }
            self.cursor.settings.context = Some(setup.context);
        }
        if setup.format.has_side_streams() {
            // Other readers would not assume our defaults, since RFC 9204's are 0 and 0.
            self.cursor.settings.blocked_streams = Some(setup.blocked_streams);
            if first.header_table_size.is_empty() {
                first.header_table_size.push(setup.table_size);
            }
            self.arrivals = J::DECODES.then(|| Arrivals::new(setup));
        }
        self.job.begin_story(setup, &self.cursor)
    }

    fn note_guess(&self, context: Context) {
        let messages = match context {
            Context::Request => "requests",
            Context::Response => "responses",
        };
        self.cursor.console.note(format_args!(
            "{}: guessing that story {} holds {messages}; if not, its fields are misread: \
             give --context",
            self.cursor.source, self.cursor.story
        ));
    }
}
