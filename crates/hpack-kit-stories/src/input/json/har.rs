//! Reads a HAR's `log` as one story per origin and direction.
//!
//! Entries are parsed one at a time, and only their headers are kept: serde
//! skips every key that the structs here do not name, bodies included.

use std::collections::{BTreeMap, HashMap};

use hpack_kit::OwnedField;
use jiff::{Timestamp, civil, tz::Offset};
use serde::de::{self, MapAccess};

use super::meter::Meter;
use super::parts::{self, Each, ITEM_COST, Object, Octets, Scalar, object};
use super::tree::Tree;
use crate::Error;
use crate::input::start_line::Start;
use crate::input::{http2, signs};
use crate::limits::{Limits, list_size};
use crate::quoting::count;
use crate::story::{Case, Context, Place, Story};

/// What a story costs beside its origin: its places in the list and the map, and its first cases.
const STORY_COST: usize = 4 * (size_of::<Story>() + size_of::<Case>());

object!(Entry, "a HAR entry", {
    startedDateTime: Tree,
    _fromCache: Tree,
    _fetchType: Tree,
    request: Request,
    response: Response,
});

object!(Request, "a HAR request", {
    method: Octets,
    url: Octets,
    headers: Vec<Header>,
});

object!(Response, "a HAR response", {
    status: Scalar,
    headers: Vec<Header>,
});

object!(Header, "a HAR header (an object with `name` and `value`)", {
    name: Octets,
    value: Scalar,
});

/// The stories of the entries read so far, and counts of what was left out.
#[derive(Default)]
pub(super) struct Archive {
    stories: Vec<Story>,
    positions: HashMap<(String, Context), usize>,
    /// The memory that the stories take.
    held: usize,
    has_entries: bool,
    /// When each entry that is kept started, by its position. One with no time of its own has
    /// that of the entry before it, so that it stays there.
    times: BTreeMap<usize, Option<Timestamp>>,
    odd_name: Option<String>,
    out_of_order: u64,
    bad_times: u64,
    cached: u64,
    start_lines: u64,
    not_http: u64,
    unanswered: u64,
    not_utf8: u64,
}

impl Archive {
    /// Gives the stories, and notes on what was left out.
    pub(super) fn finish(mut self) -> (Vec<Story>, Vec<String>) {
        self.sort();
        let mut notes = Vec::from_iter(self.odd_name);
        if self.out_of_order > 0 {
            let entries = count(self.out_of_order, "entry");
            notes.push(format!(
                "sorted by `startedDateTime`, with {entries} out of order"
            ));
        }
        if self.bad_times > 0 {
            let entries = count(self.bad_times, "entry");
            notes.push(format!(
                "did not sort {entries} whose `startedDateTime` is not ISO 8601"
            ));
        }
        if self.cached > 0 {
            let entries = count(self.cached, "entry");
            notes.push(format!("left out {entries} served from the cache"));
        }
        if self.start_lines > 0 {
            let headers = count(self.start_lines, "header");
            notes.push(format!(
                "left out {headers} holding a request line or a status line"
            ));
        }
        if self.not_http > 0 {
            let entries = count(self.not_http, "entry");
            notes.push(format!("left out {entries} with no http or https request"));
        }
        if self.unanswered > 0 {
            let entries = count(self.unanswered, "entry");
            notes.push(format!(
                "took only the request of {entries} with no response"
            ));
        }
        if self.not_utf8 > 0 {
            let values = count(self.not_utf8, "value");
            let are = if self.not_utf8 == 1 { "is" } else { "are" };
            notes.push(format!("kept the octets of {values} that {are} not UTF-8"));
        }
        (self.stories, notes)
    }

    /// HAR 1.2 leaves sorting to the reader. Entries that start together keep their order.
    fn sort(&mut self) {
        let start = |case: &Case| match case.place {
            Some(Place::Entry(position)) => self.times.get(&position).map(|&time| (time, position)),
            _ => None,
        };
        for story in &mut self.stories {
            story.cases.sort_by_key(start);
        }
        self.stories
            .sort_by_key(|story| story.cases.first().map(start));
    }

    fn add_time(&mut self, position: usize, written: Option<&Tree>) {
        let previous = self.times.last_key_value().and_then(|(_, &time)| time);
        let written = written.and_then(Tree::text).filter(|text| !text.is_empty());
        let time = written.and_then(instant);
        self.bad_times += u64::from(written.is_some() && time.is_none());
        self.out_of_order += u64::from(time.is_some() && time < previous);
        self.times.insert(position, time.or(previous));
        self.held += ITEM_COST;
    }

    /// WebPageTest splits each line of a head at its first colon, the first line included.
    fn without_start_line(&mut self, mut fields: Vec<OwnedField>) -> Vec<OwnedField> {
        let is_start_line = |field: &OwnedField| {
            let joined = |colon: &str| [field.name(), colon.as_bytes(), field.value()].concat();
            let is_line = |colon: &&str| Start::parse(&joined(colon)).is_some();
            field.name().trim_ascii().contains(&b' ') && [":", ": ", ""].iter().any(is_line)
        };
        let length = fields.len();
        fields.retain(|field| !is_start_line(field));
        self.start_lines += (length - fields.len()) as u64;
        fields
    }

    fn add_entry(&mut self, position: usize, entry: Entry, limits: &Limits) -> Result<(), Error> {
        if entry.is_from_cache() {
            self.cached += 1;
            return Ok(());
        }
        let request = entry.request.unwrap_or_default();
        let mut response = entry.response.unwrap_or_default();
        let recorded = self.without_start_line(fields(request.headers, limits)?);
        let request = match (request.method, request.url) {
            (Some(method), Some(url)) => http2::request_to(&method.0, &url.0, &recorded, limits)?,
            _ => None,
        };
        let Some((origin, request)) = request else {
            self.not_http += 1;
            return Ok(());
        };
        self.add_time(position, entry.startedDateTime.as_ref());
        self.add_block((origin.clone(), Context::Request), position, request);
        match response.status() {
            Some(status) => {
                let recorded = self.without_start_line(fields(response.headers.take(), limits)?);
                let list = http2::response(status, &recorded);
                self.add_block((origin, Context::Response), position, list);
            }
            None => self.unanswered += 1,
        }
        Ok(())
    }

    fn add_block(&mut self, key: (String, Context), entry: usize, mut fields: Vec<OwnedField>) {
        fields.shrink_to_fit();
        if self.odd_name.is_none() {
            let warning = signs::odd_name_warning(&fields);
            self.odd_name = warning.map(|warning| format!("{}: {warning}", Place::Entry(entry)));
        }
        self.held += 2 * size_of::<Case>() + list_size(&fields) + fields.len() * ITEM_COST / 2;
        let is_not_utf8 = |field: &&OwnedField| str::from_utf8(field.value()).is_err();
        self.not_utf8 += fields.iter().filter(is_not_utf8).count() as u64;
        let start_story = |(origin, context): &(String, Context)| {
            let story = Story::new(Some(origin.clone()), Some(*context));
            self.held += STORY_COST + 2 * origin.len();
            self.stories.push(story);
            self.stories.len() - 1
        };
        let position = *self.positions.entry(key).or_insert_with_key(start_story);
        let case = Case::of_fields(fields, Place::Entry(entry));
        self.stories[position].cases.push(case);
    }
}

impl Entry {
    /// Chrome writes `_fromCache`, and Safari `_fetchType`. A 304 shows that a request was sent.
    fn is_from_cache(&self) -> bool {
        let [chrome, safari] = [&self._fromCache, &self._fetchType]
            .map(|mark| mark.as_ref().and_then(Tree::text).unwrap_or_default());
        let is_marked = !matches!(chrome, b"" | b"false" | b"0")
            || matches!(safari, b"Memory Cache" | b"Disk Cache");
        is_marked && self.response.as_ref().and_then(Response::status) != Some(304)
    }
}

/// Reads a time in ISO 8601. One that lacks its offset is taken as UTC.
fn instant(text: &[u8]) -> Option<Timestamp> {
    let text = str::from_utf8(text.trim_ascii()).ok()?;
    let in_utc = || {
        Offset::UTC
            .to_timestamp(text.parse::<civil::DateTime>().ok()?)
            .ok()
    };
    text.parse().ok().or_else(in_utc)
}

impl Response {
    /// Browsers record a blocked or failed request with a status of 0 or -1.
    fn status(&self) -> Option<u16> {
        let text = str::from_utf8(&self.status.as_ref()?.0).ok()?;
        let number: f64 = text.split_whitespace().next()?.parse().ok()?;
        let status = number as u16;
        (status > 0 && f64::from(status) == number).then_some(status)
    }
}

/// Firefox joins the values of a repeated header with newlines; this separates them again.
fn fields(headers: Option<Vec<Header>>, limits: &Limits) -> Result<Vec<OwnedField>, Error> {
    let (mut fields, mut size) = (Vec::new(), 0);
    for Header { name, value } in headers.into_iter().flatten() {
        let Octets(name) = name.ok_or_else(|| Error::input("a header has no `name`"))?;
        let Scalar(value) = value.unwrap_or_default();
        for value in value.trim_ascii().split(|&octet| octet == b'\n') {
            let field = hpack_kit::Field::new(&name, &value);
            size += field.size();
            limits.check_list(size)?;
            fields.push(field.into());
        }
    }
    Ok(fields)
}

impl Object for Archive {
    fn description(&self) -> &'static str {
        "a HAR log (an object with `entries`)"
    }

    fn read_value<'de, A: MapAccess<'de>>(
        &mut self,
        key: &[u8],
        map: &mut A,
        meter: &Meter,
    ) -> Result<(), A::Error> {
        if key != b"entries" {
            return parts::skip_value(map, meter);
        }
        self.has_entries = true;
        let others = meter.held.get().saturating_sub(self.held);
        map.next_value_seed(Each(meter, &mut |position, entry| {
            let added = self.add_entry(position, entry, &meter.limits);
            added.map_err(|error| error.at(Place::Entry(position)))?;
            // Of each entry, only the header lists stay held.
            meter.held.set(others);
            meter.hold(self.held)
        }))
    }

    fn check(&self) -> Result<(), Error> {
        let missing = || Error::input("missing field `entries`");
        self.has_entries.then_some(()).ok_or_else(missing)
    }
}
