//! The application: it answers a request with that request's fields.

use hpack_kit_qpack::{Field, Indexing, OwnedField};
use http::{HeaderMap, Method, request};

pub struct Request {
    pub head: request::Parts,
    /// The body is counted, not kept.
    pub body_len: u64,
    pub trailers: HeaderMap,
}

pub struct Response {
    pub fields: Vec<OwnedField>,
    pub body: String,
}

impl Response {
    pub fn empty(status: &str) -> Self {
        Self {
            fields: vec![OwnedField::new(":status", status)],
            body: String::new(),
        }
    }
}

pub fn respond(request: &Request) -> Response {
    let Request {
        head,
        body_len,
        trailers,
    } = request;
    let mut response = Response::empty("200");
    response
        .fields
        .push(OwnedField::new("content-type", "text/plain"));
    response
        .fields
        .push(OwnedField::new("echo-path", head.uri.path()));
    for (name, value) in head.headers.iter().chain(trailers) {
        let mut field = OwnedField::new(format!("echo-{name}"), value);
        // Under its new name, the encoder would not know a credential for what it is.
        if value.is_sensitive() || Field::new(name, value).is_sensitive() {
            field = field.with_indexing(Indexing::NeverIndex);
        }
        response.fields.push(field);
    }
    if head.method != Method::HEAD {
        response.body = format!("{} {}, {body_len} octets of body\n", head.method, head.uri);
    }
    response
}
