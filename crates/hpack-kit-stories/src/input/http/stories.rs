//! Sorts messages into a story of requests and a story of responses.

use super::head::Head;
use crate::Error;
use crate::input::event::{Event, Sink, deliver};
use crate::input::signs;
use crate::limits::{Limit, Limits, list_size};
use crate::story::{Case, Context, Place, Story};

/// What a held field costs beyond the size that HPACK gives it.
const FIELD_COST: usize = 48;

/// The direction that comes first is streamed, and the other is held to the end.
pub(super) struct Stories<'a> {
    sink: Sink<'a>,
    limits: Limits,
    streamed: Option<Context>,
    held: Story,
    held_size: usize,
    noted: Vec<&'static str>,
    has_cases: bool,
    has_warned: bool,
}

impl<'a> Stories<'a> {
    /// Runs a reader. What is held is delivered even if the reader fails.
    pub(super) fn gather(
        limits: Limits,
        sink: Sink<'a>,
        read: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut stories = Self {
            sink,
            limits,
            streamed: None,
            held: Story::default(),
            held_size: 0,
            noted: Vec::new(),
            has_cases: false,
            has_warned: false,
        };
        let outcome = read(&mut stories);
        outcome.and(stories.end_connection())
    }

    /// Delivers what is held. Any further messages start new stories.
    pub(super) fn end_connection(&mut self) -> Result<(), Error> {
        let held = std::mem::take(&mut self.held);
        (self.streamed, self.held_size) = (None, 0);
        if held.cases.is_empty() {
            return Ok(());
        }
        deliver(held, self.sink)
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.has_cases
    }

    /// `scheme` is what the input says of the scheme outside the message.
    pub(super) fn add(&mut self, head: Head, scheme: Option<&str>) -> Result<(), Error> {
        let (context, place) = (head.start.context(), head.place);
        let is_port_80 = head.value("host").unwrap_or_default().ends_with(b":80");
        let scheme = scheme.or(is_port_80.then_some("http"));
        if scheme.is_none() && head.lacks_scheme() {
            let note = "taking https as the scheme; for another, give a whole URL as the target";
            self.note_once(place, note)?;
        }
        let fields = head.into_http2(scheme.unwrap_or("https"));
        let fields = fields.map_err(|error| error.at(place))?;
        self.add_case(context, Case::of_fields(fields, place), place)
    }

    pub(super) fn add_case(
        &mut self,
        context: Context,
        case: Case,
        place: Place,
    ) -> Result<(), Error> {
        self.has_cases = true;
        let fields = case.headers.as_deref().unwrap_or_default();
        if let Some(warning) = signs::odd_name_warning(fields).filter(|_| !self.has_warned) {
            self.has_warned = true;
            (self.sink)(Event::Note(format!("{place}: {warning}")))?;
        }
        if fields.iter().any(|f| str::from_utf8(f.value()).is_err()) {
            let note = "a value is not UTF-8; its octets are taken as they are";
            self.note_once(place, note)?;
        }
        let cost = list_size(fields) + fields.len() * FIELD_COST + 2 * size_of::<Case>();
        if self.streamed.is_none() {
            self.streamed = Some(context);
            (self.sink)(Event::Story(Story::new(None, Some(context)).settings))?;
        }
        if self.streamed == Some(context) {
            return (self.sink)(Event::Case(case)).inspect_err(|_| self.held.cases.clear());
        }
        self.held_size += cost;
        self.held.settings.context = Some(context);
        self.held.cases.push(case);
        let excess = "the messages held for the second direction are larger than";
        let checked = self.limits.check(Limit::Json, self.held_size, excess);
        checked.map_err(|error| error.at(place))
    }

    pub(super) fn note_once(&mut self, place: Place, note: &'static str) -> Result<(), Error> {
        if self.noted.contains(&note) {
            return Ok(());
        }
        self.noted.push(note);
        (self.sink)(Event::Note(format!("{place}: {note}")))
    }
}
