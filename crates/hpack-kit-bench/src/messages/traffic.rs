//! Connections of messages that HTTP/2 allows.

use anyhow::Result;
use bytes::BytesMut;
use fastrand::Rng;
use hpack_kit::http::MessageBuilder;
use hpack_kit::{AsField, Field, OwnedField};

use super::side::{Kind, Message};
use crate::traffic::Story;

const GRPC_CALLS: usize = 1000;

/// One direction of one connection, as messages and as the blocks that nghttp2 makes of them.
pub(super) struct Connection {
    pub(super) story: Story,
    pub(super) messages: Vec<Message>,
}

impl Connection {
    /// Most recorded traffic is HTTP/1, so each list is first translated as a gateway would do it.
    /// A list that is still not a valid message is left out.
    pub(super) fn new(origin: &str, lists: &[Vec<OwnedField>]) -> Result<Self> {
        let (lists, messages) = lists
            .iter()
            .map(|list| translate(list))
            .filter_map(|list| message(&list).map(|message| (list, message)))
            .unzip();
        let story = Story::new(origin.to_owned(), lists)?;
        Ok(Self { story, messages })
    }

    /// Cuts `blocks` from one buffer, as a frame reader does, and says what each holds.
    pub(super) fn frames(&self, blocks: &[Vec<u8>]) -> Vec<(Kind, BytesMut)> {
        let mut buffer = BytesMut::from(&blocks.concat()[..]);
        let kinds = self.story.lists.iter().map(|list| Kind::of(list));
        let frames = blocks.iter().map(|block| buffer.split_to(block.len()));
        kinds.zip(frames).collect()
    }
}

/// Drops the fields of an HTTP/1 connection, trims values, and puts pseudo-header fields first.
fn translate(list: &[OwnedField]) -> Vec<OwnedField> {
    let is_kept = |field: &Field<'_>| {
        !matches!(
            field.name(),
            b"connection" | b"keep-alive" | b"proxy-connection" | b"transfer-encoding" | b"upgrade"
        )
    };
    let mut list: Vec<_> = list
        .iter()
        .map(AsField::as_field)
        .filter(is_kept)
        .map(|field| OwnedField::new(field.name(), field.value().trim_ascii()))
        .collect();
    list.sort_by_key(|field| !field.name().starts_with(b":"));
    list
}

fn message(list: &[OwnedField]) -> Option<Message> {
    let mut builder = MessageBuilder::new();
    list.iter().for_each(|field| builder.push(field.as_field()));
    match Kind::of(list) {
        // h2 drops the scheme of a request that has no authority, and then cannot send it.
        Kind::Request => (builder.into_request().ok())
            .filter(|request| request.uri.authority().is_some())
            .map(Message::Request),
        Kind::Response => builder.into_response().ok().map(Message::Response),
        Kind::Trailers => builder.into_headers().ok().map(Message::Trailers),
    }
}

/// Model-made calls, with the fields that gRPC's Python client sends. If `is_traced`, each has a
/// trace id and a deadline of its own.
pub(super) fn grpc_calls(is_traced: bool) -> Result<Connection> {
    let rng = &mut Rng::with_seed(7541);
    let call = |_| {
        let method = ["Get", "Put", "List"][rng.usize(..3)];
        let milliseconds = if is_traced { rng.u32(1..5000) } else { 5000 };
        let mut list = fields(&[
            (":path", &format!("/shop.Inventory/{method}")),
            (":authority", "inventory.example:8443"),
            (":method", "POST"),
            (":scheme", "https"),
            ("content-type", "application/grpc"),
            ("te", "trailers"),
            ("grpc-accept-encoding", "identity, deflate, gzip"),
            ("grpc-timeout", &format!("{milliseconds}m")),
            (
                "user-agent",
                "grpc-python/1.86.1 grpc-c/59.0.0 (linux; chttp2)",
            ),
            ("x-tenant", "acme"),
        ]);
        if is_traced {
            let parent = format!("00-{:032x}-{:016x}-01", rng.u128(..), rng.u64(..));
            list.push(OwnedField::new("traceparent", parent));
        }
        list
    };
    Connection::new("gRPC calls", &Vec::from_iter((0..GRPC_CALLS).map(call)))
}

/// Model-made answers to those calls: headers and trailers in turn.
pub(super) fn grpc_replies() -> Result<Connection> {
    let headers = fields(&[
        (":status", "200"),
        ("content-type", "application/grpc"),
        ("grpc-accept-encoding", "identity, deflate, gzip"),
        ("x-served-by", "pod-7"),
    ]);
    let trailers = fields(&[("grpc-status", "0"), ("grpc-message", "")]);
    let lists = [headers, trailers].into_iter().cycle().take(2 * GRPC_CALLS);
    Connection::new("gRPC replies", &Vec::from_iter(lists))
}

fn fields(pairs: &[(&str, &str)]) -> Vec<OwnedField> {
    let field = |&(name, value): &(&str, &str)| OwnedField::new(name, value);
    pairs.iter().map(field).collect()
}

#[test]
fn lists_are_translated_and_invalid_ones_are_left_out() {
    let lists = [
        fields(&[("a", " 1"), ("connection", "close"), (":status", "200")]),
        fields(&[(":status", "OK")]),
    ];
    let connection = Connection::new("", &lists).unwrap();
    let expected = fields(&[(":status", "200"), ("a", "1")]);
    assert_eq!(connection.story.lists, [expected]);
    assert_eq!(connection.messages.len(), 1);
}
