//! Reads curl commands, as a browser's "Copy as cURL" writes them, as the requests that they make.

use hpack_kit::OwnedField;

use super::shell::Command;
use super::stories::Stories;
use crate::input::event::Sink;
use crate::input::lines::Lines;
use crate::input::{curl_line, http2};
use crate::limits::{Limits, list_size};
use crate::story::{Case, Context};
use crate::syntax::{find, name_end};
use crate::{Error, quoting};

const ADVICE: &str = "run the curl command with -v, and give its output";
const ONLY_NAMED_FIELDS: &str = "a curl command gives only the fields that it names; \
                                 run it with -v to get those that curl adds";
const VARIABLE: &str = "a shell variable or substitution in the command is taken as it stands";

/// What an option does to the request.
#[derive(Clone, Copy)]
enum Effect {
    Header,
    /// Its value is that of this field.
    Field(&'static str),
    Method,
    Body,
    Url,
    /// It takes a value, and leaves the fields alone.
    IgnoredValue,
    Head,
    Ignored,
}

const OPTIONS: [(Effect, &str); 10] = [
    (Effect::Header, "-H --header"),
    (Effect::Field("user-agent"), "-A --user-agent"),
    (Effect::Field("referer"), "-e --referer"),
    (Effect::Field("cookie"), "-b --cookie"),
    (Effect::Method, "-X --request"),
    (
        Effect::Body,
        "-d --data --data-raw --data-binary --data-ascii --data-urlencode --json -F --form \
         --form-string",
    ),
    (Effect::Url, "--url"),
    (
        Effect::IgnoredValue,
        "-o --output -D --dump-header -w --write-out -m --max-time --connect-timeout --retry \
         --max-redirs --resolve --connect-to --cacert --cert --key -c --cookie-jar",
    ),
    (Effect::Head, "-I --head"),
    (
        Effect::Ignored,
        "--compressed -k --insecure -s --silent -S --show-error -v --verbose -i --include \
         -L --location -f --fail -g --globoff -N --no-buffer -O --path-as-is -4 -6 --http1.0 \
         --http1.1 --http2 --http2-prior-knowledge --http3",
    ),
];

pub(in crate::input) fn read(mut lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    lines.removes_colours = true;
    let limits = lines.limits;
    Stories::gather(limits, sink, |stories| {
        let mut line = Vec::new();
        while let Some(place) = lines.next_into(&mut line)? {
            let start = curl_line::command_start(&line).unwrap_or(0);
            let mut command = Command::new(&line[start..], &mut lines);
            while !command.ends_line() {
                let request = command.words().and_then(Request::parse);
                let lists = request.and_then(|request| request.into_list(&limits));
                let fields = lists.map_err(|error| error.at(place))?;
                stories.note_once(place, ONLY_NAMED_FIELDS)?;
                if command.has_variable {
                    stories.note_once(place, VARIABLE)?;
                }
                stories.add_case(Context::Request, Case::of_fields(fields, place), place)?;
            }
        }
        Ok(())
    })
}

#[derive(Default)]
struct Request {
    urls: Vec<Vec<u8>>,
    method: Option<Vec<u8>>,
    implied_method: Option<&'static str>,
    fields: Vec<OwnedField>,
}

impl Request {
    fn parse(words: Vec<Vec<u8>>) -> Result<Self, Error> {
        let mut words = words.into_iter();
        let program = words.next().unwrap_or_default();
        if !matches!(&program[..], b"curl" | b"curl.exe") {
            let found = quoting::excerpt(&program);
            let cause = format!("expected a curl command, found {found}; {ADVICE}");
            return Err(Error::Input(cause));
        }
        let mut request = Self::default();
        while let Some(word) = words.next() {
            match &word[..] {
                [b'-', b'-', ..] => drop(request.apply(&word, &mut || words.next())?),
                // Short options may be joined, and the last may have its value joined too.
                [b'-', letters @ ..] => {
                    for (at, &letter) in letters.iter().enumerate() {
                        let joined = Some(&letters[at + 1..]).filter(|rest| !rest.is_empty());
                        let value = &mut || joined.map(<[u8]>::to_vec).or_else(|| words.next());
                        if request.apply(&[b'-', letter], value)? {
                            break;
                        }
                    }
                }
                _ => request.urls.push(word),
            }
        }
        Ok(request)
    }

    /// Applies an option, and tells whether it took a value.
    fn apply(
        &mut self,
        option: &[u8],
        next_word: &mut dyn FnMut() -> Option<Vec<u8>>,
    ) -> Result<bool, Error> {
        let refuse = |why: &str| {
            Error::input(format!(
                "curl's {} {why}; {ADVICE}",
                quoting::excerpt(option)
            ))
        };
        let is_listed = |names: &str| names.split(' ').any(|name| name.as_bytes() == option);
        let known = OPTIONS.iter().find(|(_, names)| is_listed(names));
        let (effect, _) = known.ok_or_else(|| refuse("may change the request"))?;
        let mut value = || next_word().ok_or_else(|| refuse("lacks its value"));
        match *effect {
            Effect::Ignored => return Ok(false),
            Effect::Head => {
                self.implied_method = Some("HEAD");
                return Ok(false);
            }
            Effect::Header => {
                let text = value()?;
                match (name_end(&text), text.trim_ascii().strip_suffix(b";")) {
                    // With nothing after the colon, curl leaves the field out.
                    (Some(end), _) if text[end + 1..].trim_ascii().is_empty() => {}
                    (Some(end), _) => self.push(&text[..end], &text[end + 1..]),
                    (None, Some(name)) => self.push(name, b""),
                    (None, None) => return Err(refuse("has no `name: value`")),
                }
            }
            Effect::Field(name) => match value()? {
                text if name == "cookie" && !text.contains(&b'=') => {
                    return Err(refuse("names a file"));
                }
                text => self.push(name.as_bytes(), &text),
            },
            Effect::Method => self.method = Some(value()?),
            Effect::Body => self.implied_method = value().map(|_| Some("POST"))?,
            Effect::Url => self.urls.push(value()?),
            Effect::IgnoredValue => drop(value()?),
        }
        Ok(true)
    }

    fn push(&mut self, name: &[u8], value: &[u8]) {
        self.fields.push(OwnedField::new(name, value));
    }

    fn into_list(self, limits: &Limits) -> Result<Vec<OwnedField>, Error> {
        let [written] = &self.urls[..] else {
            let found = self.urls.len();
            let cause = format!("expected one URL in the command, found {found}; {ADVICE}");
            return Err(Error::Input(cause));
        };
        let has_scheme = find(written, b"://").is_some_and(|at| !written[..at].contains(&b'/'));
        let mut url = Vec::from(if has_scheme { "" } else { "http://" });
        for &octet in written {
            // A backslash keeps curl from reading a bracket as a range of URLs.
            url.pop_if(|last| *last == b'\\' && b"[]{}".contains(&octet));
            url.push(octet);
        }
        limits.check_list(list_size(&self.fields))?;
        let implied = self.implied_method.unwrap_or("GET").as_bytes();
        let method = self.method.as_deref().unwrap_or(implied);
        let request = http2::request_to(method, &url, &self.fields, limits)?;
        request.map(|(_, list)| list).ok_or_else(|| {
            let found = quoting::excerpt(written);
            Error::input(format!("expected an http or https URL, found {found}"))
        })
    }
}
