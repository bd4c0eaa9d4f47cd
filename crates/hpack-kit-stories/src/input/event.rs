//! What the readers give.

use crate::Error;
use crate::story::{Case, Settings, Story};

/// What a reader finds, in order.
#[expect(
    clippy::large_enum_variant,
    reason = "events are passed one at a time, and nearly all are cases"
)]
pub enum Event {
    /// A story starts, and any before it has ended.
    Story(Settings),
    /// The next block of the current story.
    Case(Case),
    /// Something that the user should know, and that is no error.
    Note(String),
}

/// Takes a reader's events. An error stops the reader.
pub type Sink<'a> = &'a mut dyn FnMut(Event) -> Result<(), Error>;
/// Passes on a story that was held whole.
pub(super) fn deliver(story: Story, sink: Sink<'_>) -> Result<(), Error> {
    sink(Event::Story(story.settings))?;
    story.cases.into_iter().map(Event::Case).try_for_each(sink)
}
