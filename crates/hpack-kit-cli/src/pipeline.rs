//! Feeds the stories of every source to a subcommand, with the options applied.

use std::fmt;

use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{Format, Receiver, Setup};
use hpack_kit_stories::input::{self, Event, Expect};
use hpack_kit_stories::limits::{Limits, list_size};
use hpack_kit_stories::story::{Case, Context, Place, Settings};

use crate::console::Console;
use crate::options::Overrides;
use crate::source::Source;

pub(crate) const FIXED_TABLE_SIZE: &str =
    "headerdiff cannot change its table size, so it keeps the one that a story starts from";

/// What a subcommand does with stories. An input error from it ends the current source.
pub(crate) trait Job {
    /// What it keeps from one block of a story to the next.
    type State;

    fn begin_story(&mut self, setup: Setup) -> Result<Self::State, Error>;
    fn case(&mut self, state: &mut Self::State, case: Case, at: &Cursor<'_>) -> Result<(), Error>;
    /// Called for each story that began, even after an error.
    fn end_story(&mut self, _state: Self::State) -> Result<(), Error> {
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
    pub(crate) source: &'a Source,
    pub(crate) settings: Settings,
    pub(crate) format: Format,
    /// Both count from 1.
    pub(crate) story: u64,
    pub(crate) block: u64,
    place: Option<Place>,
}

impl Cursor<'_> {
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
        write!(f, "block {}", self.block)?;
        match (self.source, self.place) {
            (Source::Arguments(_), _) | (_, None) => Ok(()),
            (_, Some(place)) => write!(f, " ({place})"),
        }
    }
}

/// The most that the header lists of a story can have put in an encoder's table.
#[derive(Default)]
struct Load {
    largest_table_size: usize,
    octets: usize,
}

impl Load {
    fn add(&mut self, case: &Case, limits: &Limits) -> Result<(), Error> {
        let size = list_size(case.headers.as_deref().unwrap_or_default());
        limits.check_list(size)?;
        let sizes = case.header_table_size.iter().map(|&size| size as usize);
        self.largest_table_size = sizes.fold(self.largest_table_size, usize::max);
        self.octets = self.octets.saturating_add(size);
        limits.check_table(self.octets.min(self.largest_table_size))
    }
}

pub(crate) struct Pipeline<'a> {
    pub(crate) expect: Expect,
    pub(crate) overrides: &'a Overrides,
    pub(crate) console: &'a Console,
}

impl Pipeline<'_> {
    /// Goes on to the next source after bad input, and stops if the output fails.
    pub(crate) fn run(&self, sources: &[Source], job: &mut impl Job) -> Result<(), Error> {
        let total = sources.iter().map(Source::length).sum();
        self.console.expect_input(total);
        for source in sources {
            match self.run_source(source, job) {
                Ok(0) => job.empty_source(source, self.console)?,
                Ok(_) => {}
                Err(error @ Error::Input(_)) => job.bad_source(error.at(source), self.console)?,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Gives the number of blocks.
    fn run_source<J: Job>(&self, source: &Source, job: &mut J) -> Result<u64, Error> {
        let mut reader = source.open(self.console)?;
        let mut cursor = Cursor {
            source,
            settings: Settings::default(),
            format: Format::default(),
            story: 0,
            block: 0,
            place: None,
        };
        let mut state = None;
        let mut blocks = 0;
        let (limits, mut load) = (self.overrides.limits(), Load::default());
        let outcome = input::read(&mut reader, self.expect, limits, &mut |event| match event {
            Event::Story(settings) => {
                load = Load::default();
                self.enter_story(&mut cursor, settings);
                state.take().map_or(Ok(()), |state| job.end_story(state))
            }
            Event::Case(mut case) => {
                blocks += 1;
                self.enter_case(&mut cursor, &mut case);
                let fed = load
                    .add(&case, &limits)
                    .and_then(|()| self.feed(job, &mut state, case, &mut cursor));
                fed.map_err(|error| error.at(&cursor))
            }
            Event::Note(note) => {
                self.console.note(format_args!("{source}: {note}"));
                Ok(())
            }
        });
        let ended = state.map_or(Ok(()), |state| job.end_story(state));
        outcome.and(ended).map(|()| blocks)
    }

    fn enter_story(&self, cursor: &mut Cursor<'_>, settings: Settings) {
        cursor.story += 1;
        cursor.block = 0;
        cursor.settings = settings;
        if let Some(format) = self.overrides.format {
            cursor.settings.format = Some(format.name().to_owned());
        }
        self.overrides.dialect.apply(&mut cursor.settings);
    }

    fn enter_case(&self, cursor: &mut Cursor<'_>, case: &mut Case) {
        cursor.block += 1;
        cursor.place = case.place;
        let is_first = cursor.block == 1;
        if let Some(size) = self.overrides.table_size.filter(|_| is_first) {
            match case.header_table_size.first_mut() {
                Some(initial) => *initial = size,
                None => case.header_table_size.push(size),
            }
        }
        if let Some(size) = self.overrides.max_list_size {
            case.max_header_list_size = is_first.then_some(size);
        }
    }

    /// A story begins with its first case, which holds the initial table size.
    fn feed<J: Job>(
        &self,
        job: &mut J,
        state: &mut Option<J::State>,
        mut case: Case,
        cursor: &mut Cursor<'_>,
    ) -> Result<(), Error> {
        let state = match state {
            Some(state) => state,
            None => state.insert(job.begin_story(self.settle(cursor, &case)?)?),
        };
        let initial_sizes = usize::from(cursor.block == 1);
        if !cursor.format.can_resize() && case.header_table_size.len() > initial_sizes {
            case.header_table_size.truncate(initial_sizes);
            self.console.note_once(FIXED_TABLE_SIZE);
        }
        job.case(state, case, cursor)
    }

    /// Leaves the story with the keys that its format needs, and none of another's.
    fn settle(&self, cursor: &mut Cursor<'_>, first: &Case) -> Result<Setup, Error> {
        cursor.format = Format::of(&cursor.settings)?;
        self.drop_foreign_keys(cursor.format, &mut cursor.settings);
        let mut setup = Setup::of_story(&cursor.settings, first, self.overrides.limits())?;
        if setup.format.has_context() && cursor.settings.context.is_none() {
            if let (None, Some(block)) = (&first.headers, &first.wire) {
                setup.context = Receiver::guess_context(setup, block);
                self.note_guess(cursor, setup.context);
            }
            cursor.settings.context = Some(setup.context);
        }
        Ok(setup)
    }

    fn drop_foreign_keys(&self, format: Format, settings: &mut Settings) {
        let (dialect, console) = (self.overrides.dialect, self.console);
        if !format.has_length_prefix() {
            settings.length_prefix = None;
            if dialect.length_prefix.is_some() {
                console.note_once("--length-prefix applies to draft-01 and draft-03 only");
            }
        }
        if format != Format::HeaderDiff {
            settings.deflate = None;
            settings.deflate_window = None;
            settings.deflate_huffman_only = None;
            if dialect.deflate == Some(true) {
                console.note_once("--deflate applies to headerdiff only");
            }
            if dialect.deflate_window.is_some() {
                console.note_once("--deflate-window applies to headerdiff only");
            }
            if dialect.deflate_huffman_only == Some(true) {
                console.note_once("--deflate-huffman-only applies to headerdiff only");
            }
        }
    }

    fn note_guess(&self, cursor: &Cursor<'_>, context: Context) {
        let messages = match context {
            Context::Request => "requests",
            Context::Response => "responses",
        };
        self.console.note(format_args!(
            "{}: guessing that story {} holds {messages}; if not, its fields are misread: \
             give --context",
            cursor.source, cursor.story
        ));
    }
}
