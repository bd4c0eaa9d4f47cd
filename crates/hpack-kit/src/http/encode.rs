//! Messages to blocks.

use alloc::borrow::Cow;
use alloc::format;
use alloc::vec::Vec;

use http::uri::Scheme;
use http::{Extensions, HeaderMap, Method, Uri, request, response};

use super::{MessageError, NeverIndexed, Protocol, Pseudo, check_field};
use crate::{Encoder, Field, Indexing, Policy};

impl<P: Policy> Encoder<P> {
    /// Appends a request's block, with its pseudo-header fields first. Needs the feature `http`.
    ///
    /// The scheme is the URI's, or else a [`Scheme`] in the extensions. Any user information in the
    /// URI is left out.
    ///
    /// # Errors
    ///
    /// If there is no scheme, a CONNECT request has no authority, or a field is not allowed in
    /// HTTP/2. The encoder and `out` are then as they were.
    pub fn encode_request(
        &mut self,
        request: &request::Parts,
        out: &mut Vec<u8>,
    ) -> Result<(), MessageError> {
        let request::Parts {
            method,
            uri,
            headers,
            extensions,
            ..
        } = request;
        let authority = uri
            .authority()
            .and_then(|authority| authority.as_str().rsplit('@').next());
        let protocol = extensions
            .get::<Protocol>()
            .map(|protocol| protocol.0.as_str());
        let (mut scheme, mut path) = (None, None);
        if method == Method::CONNECT && protocol.is_none() {
            authority.ok_or(MessageError::MissingField(Pseudo::Authority.name()))?;
        } else {
            let known = uri.scheme().or(extensions.get::<Scheme>());
            scheme = Some(
                known
                    .ok_or(MessageError::MissingField(Pseudo::Scheme.name()))?
                    .as_str(),
            );
            path = Some(path_and_query(uri));
        }
        let pseudo = [
            Some(method.as_str()),
            scheme,
            authority,
            path.as_deref(),
            protocol,
            None,
        ];
        self.encode_message(pseudo, marks(extensions), headers, out)
    }

    /// Appends a response's block, with `:status` first. Needs the feature `http`.
    ///
    /// # Errors
    ///
    /// As [`encode_headers`](Self::encode_headers).
    pub fn encode_response(
        &mut self,
        response: &response::Parts,
        out: &mut Vec<u8>,
    ) -> Result<(), MessageError> {
        let mut pseudo = [None; Pseudo::ALL.len()];
        pseudo[Pseudo::Status as usize] = Some(response.status.as_str());
        self.encode_message(pseudo, marks(&response.extensions), &response.headers, out)
    }

    /// Appends a block with no pseudo-header fields, such as trailers. Needs the feature `http`.
    ///
    /// # Errors
    ///
    /// If a field is specific to an HTTP/1 connection, or its value starts or ends with white
    /// space. The encoder and `out` are then as they were.
    pub fn encode_headers(
        &mut self,
        headers: &HeaderMap,
        out: &mut Vec<u8>,
    ) -> Result<(), MessageError> {
        self.encode_message(
            [None; Pseudo::ALL.len()],
            NeverIndexed::default(),
            headers,
            out,
        )
    }

    fn encode_message(
        &mut self,
        pseudo: [Option<&str>; Pseudo::ALL.len()],
        marks: NeverIndexed,
        headers: &HeaderMap,
        out: &mut Vec<u8>,
    ) -> Result<(), MessageError> {
        for (name, value) in headers {
            check_field(name.as_ref(), value.as_bytes())?;
        }
        let pseudo = Pseudo::ALL.into_iter().filter_map(|kind| {
            Some((
                Field::new(kind.name(), pseudo[kind as usize]?),
                marks.0[kind as usize],
            ))
        });
        let regular = headers
            .iter()
            .map(|(name, value)| (Field::new(name, value), value.is_sensitive()));
        let fields = pseudo.chain(regular).map(|(field, is_marked)| {
            field.with_indexing(if is_marked {
                Indexing::NeverIndex
            } else {
                Indexing::Auto
            })
        });
        self.encode(fields, out);
        Ok(())
    }
}

fn marks(extensions: &Extensions) -> NeverIndexed {
    extensions.get().copied().unwrap_or_default()
}

/// An empty path is sent as `/` (RFC 9113 §8.3.1).
fn path_and_query(uri: &Uri) -> Cow<'_, str> {
    match uri.path_and_query().map_or("", |target| target.as_str()) {
        target if target.starts_with('/') || target == "*" => target.into(),
        target => format!("/{target}").into(),
    }
}
