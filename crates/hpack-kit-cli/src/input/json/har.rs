//! Reads a HAR's `log` as one story per origin and direction.
//!
//! Entries are parsed one at a time, and only their headers are kept: serde
//! skips every key that the structs here do not name, bodies included.

use std::collections::HashMap;
use std::fmt;

use hpack_kit::OwnedField;
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess};
use url::Url;

use super::parts::{Each, Octets};
use crate::console::count;
use crate::http2::{self, RequestLine};
use crate::story::{Case, Context, Place, Story};

#[derive(Deserialize)]
#[serde(expecting = "a HAR entry")]
struct Entry {
    request: Option<Request>,
    response: Option<Response>,
}

#[derive(Deserialize)]
#[serde(expecting = "a HAR request")]
struct Request {
    method: Option<Octets>,
    url: Option<Octets>,
    headers: Option<Vec<Header>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a HAR response")]
struct Response {
    status: Option<Status>,
    headers: Option<Vec<Header>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`status` must be a whole number")]
enum Status {
    Number(i64),
    Text(String),
}

#[derive(Deserialize)]
#[serde(expecting = "a HAR header (an object with `name` and `value`)")]
struct Header {
    name: Octets,
    value: Option<Octets>,
}

/// The stories of the entries read so far, in order of first appearance.
#[derive(Default)]
pub(super) struct Archive {
    stories: Vec<Story>,
    positions: HashMap<(String, Context), usize>,
    not_http: u64,
    unanswered: u64,
    not_utf8: u64,
}

impl Archive {
    /// Gives the stories, and notes on what was left out.
    pub(super) fn finish(self) -> (Vec<Story>, Vec<String>) {
        let mut notes = Vec::new();
        if self.not_http > 0 {
            let entries = count(self.not_http, "entry", "entries");
            notes.push(format!("left out {entries} with no http or https request"));
        }
        if self.unanswered > 0 {
            let entries = count(self.unanswered, "entry", "entries");
            notes.push(format!(
                "took only the request of {entries} with no response"
            ));
        }
        if self.not_utf8 > 0 {
            let values = count(self.not_utf8, "value that is", "values that are");
            notes.push(format!("kept the octets of {values} not UTF-8"));
        }
        (self.stories, notes)
    }

    fn add_entry(&mut self, position: usize, entry: Entry) {
        let Some((origin, request)) = entry.request.and_then(Request::into_http2) else {
            self.not_http += 1;
            return;
        };
        self.add_block((origin.clone(), Context::Request), position, request);
        match entry.response.and_then(Response::into_http2) {
            Some(response) => self.add_block((origin, Context::Response), position, response),
            None => self.unanswered += 1,
        }
    }

    fn add_block(&mut self, key: (String, Context), entry: usize, fields: Vec<OwnedField>) {
        let is_not_utf8 = |field: &&OwnedField| str::from_utf8(field.value()).is_err();
        self.not_utf8 += fields.iter().filter(is_not_utf8).count() as u64;
        let start_story = |(origin, context): &(String, Context)| {
            let mut story = Story::default();
            story.settings.description = Some(origin.clone());
            story.settings.context = Some(*context);
            self.stories.push(story);
            self.stories.len() - 1
        };
        let position = *self.positions.entry(key).or_insert_with_key(start_story);
        self.stories[position].cases.push(Case {
            headers: Some(fields),
            place: Some(Place::Entry(entry)),
            ..Case::default()
        });
    }
}

impl Request {
    /// Gives the origin and the header list, if this is an HTTP request.
    fn into_http2(self) -> Option<(String, Vec<OwnedField>)> {
        let (method, url) = (self.method?.0, self.url?.0);
        let (origin, target) = split_url(url.trim_ascii())?;
        let host = origin.host_str()?;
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
        let list = http2::request(&line, &fields(self.headers));
        Some((origin.origin().ascii_serialization(), list))
    }
}

impl Response {
    /// Browsers record a blocked or failed request with a status of 0 or -1.
    fn into_http2(self) -> Option<Vec<OwnedField>> {
        let status = match self.status? {
            Status::Number(number) => u16::try_from(number).ok()?,
            Status::Text(text) => text.split_whitespace().next()?.parse().ok()?,
        };
        (status > 0).then(|| http2::response(status, &fields(self.headers)))
    }
}

/// Parts an http or https URL into its origin, and its path and query. These
/// stay as they were recorded, where a URL parser would rewrite them.
fn split_url(url: &[u8]) -> Option<(Url, &[u8])> {
    let url = url.split(|&octet| octet == b'#').next()?;
    let authority = url.windows(3).position(|octets| octets == b"://")? + 3;
    let end = (authority..url.len()).find(|&index| matches!(url[index], b'/' | b'?'));
    let (origin, target) = url.split_at(end.unwrap_or(url.len()));
    let origin = Url::parse(&String::from_utf8_lossy(origin)).ok()?;
    matches!(origin.scheme(), "http" | "https").then_some((origin, target))
}

/// Firefox joins the values of a repeated header with newlines; this parts them again.
fn fields(headers: Option<Vec<Header>>) -> Vec<OwnedField> {
    let mut fields = Vec::new();
    for Header { name, value } in headers.unwrap_or_default() {
        let Octets(value) = value.unwrap_or_default();
        let values = value.trim_ascii().split(|&octet| octet == b'\n');
        fields.extend(values.map(|value| OwnedField::new(&name.0, value)));
    }
    fields
}

impl<'de> DeserializeSeed<'de> for &mut Archive {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_map(self)
    }
}

impl<'de> de::Visitor<'de> for &mut Archive {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a HAR log (an object with `entries`)")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut log: A) -> Result<(), A::Error> {
        let mut outcome = Err(de::Error::missing_field("entries"));
        while let Some(Octets(key)) = log.next_key()? {
            if key == b"entries" {
                log.next_value_seed(Each::new(|index, entry| self.add_entry(index, entry)))?;
                outcome = Ok(());
            } else {
                log.next_value::<IgnoredAny>()?;
            }
        }
        outcome
    }
}
