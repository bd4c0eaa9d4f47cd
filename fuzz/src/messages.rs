//! The feature `http`: a connection is decoded in three ways, and what is accepted is sent on.

use hpack_kit::http::{
    MessageBuilder, MessageDecoder, MessageError, Protocol, PseudoOrder, RawAuthority, join_cookies,
};
use hpack_kit::{AsField, Decoder, Encoder, Field, Indexing, OwnedField};
use http::{HeaderMap, request, response, uri::Scheme};

use crate::script::{self, CAP_TABLE, SEPARATOR, Step, take, take_octet};

/// The bit of the setup's options with which blocks are recipes for lists, and not HPACK.
const RECIPES_BIT: u8 = 7;

/// A recipe starts its fields from these, so that most are nearly valid.
const FIELDS: [(&str, &str); 24] = [
    (":method", "GET"),
    (":scheme", "https"),
    (":authority", "a.test"),
    (":path", "/"),
    (":method", "CONNECT"),
    (":method", "OPTIONS"),
    (":scheme", "ftp"),
    (":authority", ""),
    (":authority", "me:pw@a.test:21"),
    (":authority", "[::1]:443"),
    (":path", ""),
    (":path", "*"),
    (":protocol", "websocket"),
    (":status", "200"),
    (":status", "10"),
    ("host", ""),
    ("host", "a.test"),
    ("cookie", ""),
    ("cookie", "session=0123456789abcdef"),
    ("te", "trailers"),
    ("upgrade", ""),
    ("authorization", ""),
    ("accept", "*/*"),
    ("x", ""),
];

#[derive(Clone, Copy)]
enum Kind {
    Request,
    Response,
    Trailers,
}

enum Message {
    Request(request::Parts),
    Response(response::Parts),
    Trailers(HeaderMap),
}

#[derive(Clone, Copy, Default)]
struct Settings {
    keeps_crumbs: bool,
    keeps_order: bool,
    trims: bool,
    allows_raw_authority: bool,
}

pub fn check(input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let mut sender = Encoder::with_table_size(setup.table_size);
    let mut plain = Decoder::with_table_size(setup.table_size);
    // The first gets whole blocks, and the second fragments.
    let mut decoders = [(); 2].map(|()| MessageDecoder::from(plain.clone()));
    let (mut settings, mut next_hop) = (Settings::default(), NextHop::default());
    for step in steps {
        let (choice, block) = match step {
            Step::Block { choice, octets } if setup.has(RECIPES_BIT) => {
                let mut block = Vec::new();
                sender.encode(list(octets), &mut block);
                (choice, block)
            }
            Step::Block { choice, octets } => (choice, octets.to_vec()),
            Step::AllowTable(size) => {
                sender.set_allowed_table_size(size);
                plain.set_allowed_table_size(size);
                for decoder in &mut decoders {
                    decoder.set_allowed_table_size(size);
                }
                continue;
            }
            Step::LimitList(size) => {
                // A higher limit would only let a run take long.
                let size = size.min(256 * 1024);
                plain.set_max_list_size(size);
                for decoder in &mut decoders {
                    decoder.set_max_list_size(size);
                }
                continue;
            }
            Step::Discard => {
                plain.discard_block();
                decoders.iter_mut().for_each(MessageDecoder::discard_block);
                continue;
            }
            // These two steps have no use here, so they change the settings.
            Step::CapTable(bits) | Step::LimitBlock(bits) => {
                settings = Settings::from_bits(bits);
                for decoder in &mut decoders {
                    settings.apply(decoder);
                }
                continue;
            }
        };
        let kind = [Kind::Request, Kind::Response, Kind::Trailers][usize::from(choice & 15) % 3];
        let [whole, cut] = &mut decoders;
        let message = decode(whole, kind, &block);
        let from_fragments = decode_in_fragments(cut, kind, &block, usize::from(choice >> 4) + 1);
        assert_eq!(describe(&from_fragments, true), describe(&message, true));

        let fields = plain
            .decode_to_vec(&block)
            .map(|fields| settings.trim(fields));
        let expected = (fields.clone().map_err(MessageError::from))
            .and_then(|fields| build(kind, &fields, settings));
        let bad_authority = MessageError::BadValue(b":authority"[..].into());
        if !(settings.allows_raw_authority && expected.as_ref().err() == Some(&bad_authority)) {
            assert_eq!(describe(&message, false), describe(&expected, false));
        }
        if plain.failure().is_some() {
            return;
        }
        for decoder in &decoders {
            assert!(decoder.decoder().table().iter().eq(plain.table().iter()));
        }
        if let Ok(message) = message {
            next_hop.check(kind, message, fields.unwrap(), settings);
        }
    }
}

/// Each field is an octet that picks one of [`FIELDS`] and its indexing, an octet with a length,
/// and that many octets to add to its value or, if the length's top bit is set, to its name.
fn list(mut recipe: &[u8]) -> Vec<OwnedField> {
    let mut fields = Vec::new();
    while !recipe.is_empty() {
        let (choice, len) = (take_octet(&mut recipe), take_octet(&mut recipe));
        let (name, value) = FIELDS[usize::from(choice & 63) % FIELDS.len()];
        let mut texts = [value, name].map(Vec::from);
        texts[usize::from(len >> 7)].extend(take(&mut recipe, usize::from(len & 31)));
        use Indexing::{Auto, DoNotIndex, Index, NeverIndex};
        let indexing = [Index, Auto, DoNotIndex, NeverIndex][usize::from(choice >> 6)];
        fields.push(OwnedField::new(&texts[1], &texts[0]).with_indexing(indexing));
    }
    fields
}

/// A script under the given [settings](Settings::from_bits), in which a valid message of each kind
/// comes three times.
pub fn seed(settings: u8) -> Vec<u8> {
    let messages: [(u8, &[u8]); 6] = [
        (b'0', &[0, 1, 2, 3, 16, 18, 18, 19]),
        (b'0', &[11, 5, 6, 8, 21]),
        (b'0', &[4, 9]),
        (b'0', &[4, 12, 1, 3, 2]),
        (b'1', &[13, 22, 23]),
        (b'2', &[23]),
    ];
    let mut parts = vec![vec![1 << RECIPES_BIT, 0, 4], vec![CAP_TABLE, settings]];
    for (choice, fields) in messages {
        let recipe = fields.iter().flat_map(|&field| [field, 0]);
        parts.extend(vec![Vec::from_iter([choice].into_iter().chain(recipe)); 3]);
    }
    parts.join(SEPARATOR)
}

impl Settings {
    fn from_bits(bits: u32) -> Self {
        Self {
            keeps_crumbs: bits & 1 != 0,
            keeps_order: bits & 2 != 0,
            trims: bits & 4 != 0,
            allows_raw_authority: bits & 8 != 0,
        }
    }

    fn apply(self, decoder: &mut MessageDecoder) {
        decoder.set_join_cookies(!self.keeps_crumbs);
        decoder.set_keep_pseudo_order(self.keeps_order);
        decoder.set_trim_values(self.trims);
        decoder.set_allow_raw_authority(self.allows_raw_authority);
    }

    fn trim(self, fields: Vec<OwnedField>) -> Vec<OwnedField> {
        let trim = |field: &OwnedField| {
            let mut value = field.value();
            while let [b' ' | b'\t', rest @ ..] | [rest @ .., b' ' | b'\t'] = value {
                value = rest;
            }
            OwnedField::new(field.name(), value).with_indexing(field.indexing())
        };
        if self.trims {
            fields.iter().map(trim).collect()
        } else {
            fields
        }
    }
}

fn decode(decoder: &mut MessageDecoder, kind: Kind, block: &[u8]) -> Result<Message, MessageError> {
    match kind {
        Kind::Request => decoder.decode_request(block).map(Message::Request),
        Kind::Response => decoder.decode_response(block).map(Message::Response),
        Kind::Trailers => decoder.decode_headers(block).map(Message::Trailers),
    }
}

fn decode_in_fragments(
    decoder: &mut MessageDecoder,
    kind: Kind,
    block: &[u8],
    len: usize,
) -> Result<Message, MessageError> {
    let mut fragments = block.chunks(len);
    let last = fragments.next_back().unwrap_or_default();
    fragments.try_for_each(|fragment| decoder.decode_fragment(fragment))?;
    decode(decoder, kind, last)
}

/// Makes the message as `Decoder::decode_request` and its like do, with no cache.
fn build(kind: Kind, fields: &[OwnedField], settings: Settings) -> Result<Message, MessageError> {
    let mut builder = MessageBuilder::new();
    for field in fields {
        builder.push(field.as_field());
    }
    let mut message = match kind {
        Kind::Request => Message::Request(builder.into_request()?),
        Kind::Response => Message::Response(builder.into_response()?),
        Kind::Trailers => Message::Trailers(builder.into_headers()?),
    };
    if !settings.keeps_crumbs {
        join_cookies(match &mut message {
            Message::Request(request) => &mut request.headers,
            Message::Response(response) => &mut response.headers,
            Message::Trailers(headers) => headers,
        });
    }
    Ok(message)
}

/// All that a caller can see of a message: its control data as text, and its regular fields.
fn describe(
    message: &Result<Message, MessageError>,
    with_order: bool,
) -> Result<(String, Vec<Field<'_>>), &MessageError> {
    let (control_data, headers) = match message.as_ref()? {
        Message::Request(request) => {
            let (uri, extensions) = (&request.uri, &request.extensions);
            let parts = (uri.host(), uri.port_u16(), uri.path(), uri.query());
            let others = (
                extensions.get::<Scheme>(),
                extensions.get::<Protocol>(),
                extensions.get().map(|RawAuthority(text)| text.as_bytes()),
                extensions.get::<PseudoOrder>().filter(|_| with_order),
            );
            let text = format!("{} {uri} {parts:?} {others:?}", request.method);
            (text, &request.headers)
        }
        Message::Response(response) => (response.status.to_string(), &response.headers),
        Message::Trailers(headers) => (String::new(), headers),
    };
    let fields = headers
        .iter()
        .map(|(name, value)| match value.is_sensitive() {
            true => Field::new(name, value).with_indexing(Indexing::NeverIndex),
            false => Field::new(name, value),
        });
    Ok((control_data, fields.collect()))
}

/// The connection on which a proxy sends accepted messages on.
#[derive(Default)]
struct NextHop {
    encoder: Encoder,
    plain: Decoder,
    decoder: MessageDecoder,
}

impl NextHop {
    fn check(
        &mut self,
        kind: Kind,
        message: Message,
        received: Vec<OwnedField>,
        settings: Settings,
    ) {
        let mut block = Vec::new();
        match &message {
            Message::Request(request) => self.encoder.encode_request(request, &mut block),
            Message::Response(response) => self.encoder.encode_response(response, &mut block),
            Message::Trailers(headers) => self.encoder.encode_headers(headers, &mut block),
        }
        .expect("what is accepted can be sent");

        let sent = self.plain.decode_to_vec(&block).unwrap();
        let (sent, received) = (normalize(sent, settings), normalize(received, settings));
        assert_eq!(sent.len(), received.len());
        for (sent, received) in sent.iter().zip(&received) {
            assert_eq!(
                (sent.name(), sent.value()),
                (received.name(), received.value())
            );
            assert!(sent.is_never_indexed() || !received.is_never_indexed());
        }

        settings.apply(&mut self.decoder);
        let (read, message) = (decode(&mut self.decoder, kind, &block), Ok(message));
        let [read, message] = [&read, &message].map(|message| {
            // The encoder may mark more fields as never-indexed.
            let (control_data, fields) = describe(message, true).expect("what is sent is accepted");
            let unmarked = fields.iter().map(|field| (field.name(), field.value()));
            (control_data, Vec::from_iter(unmarked))
        });
        assert_eq!(read, message);
        assert!(
            self.encoder
                .table()
                .iter()
                .eq(self.decoder.decoder().table().iter())
        );
    }
}

/// Undoes what a proxy may change: the order of unlike fields, a scheme's case, and cookie crumbs.
fn normalize(mut fields: Vec<OwnedField>, settings: Settings) -> Vec<OwnedField> {
    let is_pseudo = |field: &OwnedField| field.name().starts_with(b":");
    let kept = fields
        .iter()
        .take_while(|field| settings.keeps_order && is_pseudo(field))
        .count();
    fields[kept..].sort_by(|a, b| a.name().cmp(b.name()));
    let mut normal = Vec::new();
    for group in fields.chunk_by(|a, b| a.name() == b.name()) {
        let values = || Vec::from_iter(group.iter().map(OwnedField::value));
        let mut value = match group[0].name() {
            b":scheme" => group[0].value().to_ascii_lowercase(),
            b"cookie" if !settings.keeps_crumbs => values().join(&b"; "[..]),
            _ => {
                normal.extend_from_slice(group);
                continue;
            }
        };
        value.pop_if(|octet| *octet == b' ');
        let marked = group.iter().find(|field| field.is_never_indexed());
        let indexing = marked.map_or(Indexing::Auto, OwnedField::indexing);
        normal.push(OwnedField::new(group[0].name(), value).with_indexing(indexing));
    }
    normal
}
