//! Reads a HAR's `log` as one story per origin and direction.
//!
//! Entries are parsed one at a time, and only their headers are kept: serde
//! skips every key that the structs here do not name, bodies included.

use std::collections::HashMap;

use hpack_kit::OwnedField;
use serde::de::{self, MapAccess};
use url::Url;

use super::meter::Meter;
use super::parts::{self, Each, ITEM_COST, Object, Octets, Scalar, object};
use crate::Error;
use crate::input::http2::{self, RequestLine};
use crate::limits::{Limits, list_size};
use crate::quoting::count;
use crate::story::{Case, Context, Place, Story};

/// What a story costs beside its origin: its places in the list and the map, and its first cases.
const STORY_COST: usize = 4 * (size_of::<Story>() + size_of::<Case>());

/// Far above DNS's 253 octets, even with user information. Parsing an origin multiplies its size.
const MAX_ORIGIN_LENGTH: usize = 64 << 10;

object!(Entry, "a HAR entry", {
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

/// The stories of the entries read so far, in order of first appearance.
#[derive(Default)]
pub(super) struct Archive {
    stories: Vec<Story>,
    positions: HashMap<(String, Context), usize>,
    /// The memory that the stories take.
    held: usize,
    has_entries: bool,
    not_http: u64,
    unanswered: u64,
    not_utf8: u64,
}

impl Archive {
    /// Gives the stories, and notes on what was left out.
    pub(super) fn finish(self) -> (Vec<Story>, Vec<String>) {
        let mut notes = Vec::new();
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

    fn add_entry(&mut self, position: usize, entry: Entry, limits: &Limits) -> Result<(), Error> {
        let mut request = entry.request.unwrap_or_default();
        let mut response = entry.response.unwrap_or_default();
        let recorded = fields(request.headers.take(), limits)?;
        let Some((origin, request)) = request.into_http2(&recorded, limits)? else {
            self.not_http += 1;
            return Ok(());
        };
        self.add_block((origin.clone(), Context::Request), position, request);
        match response.status() {
            Some(status) => {
                let list = http2::response(status, &fields(response.headers.take(), limits)?);
                self.add_block((origin, Context::Response), position, list);
            }
            None => self.unanswered += 1,
        }
        Ok(())
    }

    fn add_block(&mut self, key: (String, Context), entry: usize, mut fields: Vec<OwnedField>) {
        fields.shrink_to_fit();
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

impl Request {
    /// Gives the origin and the header list, if this is an HTTP request.
    fn into_http2(
        self,
        recorded: &[OwnedField],
        limits: &Limits,
    ) -> Result<Option<(String, Vec<OwnedField>)>, Error> {
        let (Some(Octets(method)), Some(Octets(url))) = (self.method, self.url) else {
            return Ok(None);
        };
        let Some((origin, target)) = split_url(url.trim_ascii()) else {
            return Ok(None);
        };
        limits.check_list(method.len() + target.len())?;
        let host = origin.host_str().unwrap_or_default();
        // RFC 9113 §8.5: CONNECT names even a default port.
        let port = match method.as_slice() {
            b"CONNECT" => origin.port_or_known_default(),
            _ => origin.port(),
        };
        let line = RequestLine {
            method: &method,
            scheme: origin.scheme(),
            authority: &port.map_or(host.to_owned(), |port| format!("{host}:{port}")),
            target,
        };
        let list = http2::request(&line, recorded);
        Ok(Some((origin.origin().ascii_serialization(), list)))
    }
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

/// Splits an http or https URL into its origin, and its path and query. These
/// stay as they were recorded, where a URL parser would rewrite them.
fn split_url(url: &[u8]) -> Option<(Url, &[u8])> {
    let url = url.split(|&octet| octet == b'#').next()?;
    let authority = url.windows(3).position(|octets| octets == b"://")? + 3;
    let end = (authority..url.len()).find(|&index| matches!(url[index], b'/' | b'?'));
    let (origin, target) = url.split_at(end.unwrap_or(url.len()));
    let origin = Some(origin).filter(|origin| origin.len() <= MAX_ORIGIN_LENGTH)?;
    let origin = Url::parse(&String::from_utf8_lossy(origin)).ok()?;
    matches!(origin.scheme(), "http" | "https").then_some((origin, target))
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
