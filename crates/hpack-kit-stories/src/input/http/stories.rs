//! Sorts messages into a story of requests and a story of responses.

use super::head::Head;
use crate::Error;
use crate::input::event::{Event, Sink};
use crate::limits::{Limit, Limits, list_size};
use crate::story::{Case, Context, Settings};

/// What a held field costs beyond the size that HPACK gives it.
const FIELD_COST: usize = 48;

/// The direction that comes first is streamed, and the other is held to the end.
pub(super) struct Stories<'a> {
    sink: Sink<'a>,
    limits: Limits,
    streamed: Option<Context>,
    held: Vec<Case>,
    held_size: usize,
    noted: Vec<&'static str>,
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
            held: Vec::new(),
            held_size: 0,
            noted: Vec::new(),
        };
        let outcome = read(&mut stories);
        let delivered = stories.deliver_held();
        outcome.and(delivered)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.streamed.is_none()
    }

    /// `scheme` is the one that the input tells of, outside the message.
    pub(super) fn add(&mut self, head: Head, scheme: Option<&str>) -> Result<(), Error> {
        let (context, place) = (head.start.context(), head.place);
        let is_port_80 = head
            .value("host")
            .is_some_and(|host| host.ends_with(b":80"));
        let scheme = scheme.or(is_port_80.then_some("http"));
        if scheme.is_none() && head.lacks_scheme() {
            let note = "taking https as the scheme; for another, give a whole URL as the target";
            self.note_once(place, note)?;
        }
        let fields = head.into_http2(scheme.unwrap_or("https"));
        let fields = fields.map_err(|error| error.at(place))?;
        if fields.iter().any(|f| str::from_utf8(f.value()).is_err()) {
            self.note_once(
                place,
                "a value is not UTF-8; its octets are taken as they are",
            )?;
        }
        let cost = list_size(&fields) + fields.len() * FIELD_COST + 2 * size_of::<Case>();
        let case = Case {
            headers: Some(fields),
            place: Some(place),
            ..Case::default()
        };
        if self.streamed.is_none() {
            self.streamed = Some(context);
            self.begin(context)?;
        }
        if self.streamed == Some(context) {
            return (self.sink)(Event::Case(case)).inspect_err(|_| self.held.clear());
        }
        self.held_size += cost;
        self.held.push(case);
        let excess = "the messages held for the second story are larger than";
        let checked = self.limits.check(Limit::Json, self.held_size, excess);
        checked.map_err(|error| error.at(place))
    }

    pub(super) fn note_once(
        &mut self,
        place: impl std::fmt::Display,
        note: &'static str,
    ) -> Result<(), Error> {
        if self.noted.contains(&note) {
            return Ok(());
        }
        self.noted.push(note);
        (self.sink)(Event::Note(format!("{place}: {note}")))
    }

    fn begin(&mut self, context: Context) -> Result<(), Error> {
        (self.sink)(Event::Story(Settings {
            context: Some(context),
            ..Settings::default()
        }))
    }

    fn deliver_held(mut self) -> Result<(), Error> {
        if !self.held.is_empty() {
            self.begin(match self.streamed {
                Some(Context::Request) => Context::Response,
                _ => Context::Request,
            })?;
        }
        self.held
            .into_iter()
            .map(Event::Case)
            .try_for_each(self.sink)
    }
}
