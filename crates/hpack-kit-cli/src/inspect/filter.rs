//! Chooses the blocks or calls to show.

use std::net::SocketAddr;
use std::slice;

use clap::Args;
use hpack_kit_capture::{Block, Call, GrpcStatus, SeenField};

#[derive(Args)]
#[command(next_help_heading = "Filters")]
pub(super) struct Filter {
    /// Show only this connection; repeat it or use commas for several
    #[arg(long = "connection", value_name = "NUMBER", value_delimiter = ',')]
    connections: Vec<u64>,
    /// Show only connections with this port at either end; repeat it or use commas for several
    #[arg(long = "port", value_name = "PORT", value_delimiter = ',')]
    ports: Vec<u16>,
    /// Show only what has this field: NAME, NAME=VALUE, NAME!=VALUE or NAME~PART; if repeated, all must match
    #[arg(long = "field", value_name = "TEST", value_parser = FieldTest::parse)]
    fields: Vec<FieldTest>,
}

impl Filter {
    pub(super) fn is_set(&self) -> bool {
        !(self.connections.is_empty() && self.ports.is_empty() && self.fields.is_empty())
    }

    pub(super) fn shows_block(&self, block: &Block) -> bool {
        self.shows(block.connection, block.addresses, slice::from_ref(block))
    }

    pub(super) fn shows_call(&self, call: &Call) -> bool {
        self.shows(call.connection, call.addresses, &call.blocks)
    }

    fn shows(&self, connection: u64, addresses: Option<[SocketAddr; 2]>, blocks: &[Block]) -> bool {
        let mut ports = addresses.iter().flatten().map(SocketAddr::port);
        let fields = || blocks.iter().flat_map(|block| &block.fields);
        let passes = |test: &FieldTest| fields().any(|field| test.matches(field));
        (self.connections.is_empty() || self.connections.contains(&connection))
            && (self.ports.is_empty() || ports.any(|port| self.ports.contains(&port)))
            && self.fields.iter().all(passes)
    }
}

#[derive(Clone)]
struct FieldTest {
    name: String,
    relation: Relation,
    value: String,
}

#[derive(Clone, Copy)]
enum Relation {
    Equals,
    Differs,
    Contains,
}

impl FieldTest {
    fn parse(text: &str) -> Result<Self, &'static str> {
        // `: ` lets a line of the output be pasted as a test.
        let signs = [
            ("!=", Relation::Differs),
            ("=", Relation::Equals),
            (": ", Relation::Equals),
            ("~", Relation::Contains),
        ];
        let splits = signs.into_iter().filter_map(|(sign, relation)| {
            let (name, value) = text.split_once(sign)?;
            Some((name, relation, value))
        });
        let first = splits.min_by_key(|split| split.0.len());
        let (name, relation, value) = first.unwrap_or((text, Relation::Contains, ""));
        let stem = name.strip_prefix(':').unwrap_or(name);
        if stem.is_empty() || stem.contains([':', ' ']) {
            return Err("expected NAME, NAME=VALUE, NAME!=VALUE or NAME~PART, as in `:path~/cart`");
        }
        // `--calls` shows a gRPC status by its name, but it is sent as a number.
        let code = name
            .eq_ignore_ascii_case("grpc-status")
            .then(|| grpc_code(value));
        Ok(Self {
            name: name.to_owned(),
            relation,
            value: code
                .flatten()
                .map_or_else(|| value.to_owned(), |code| code.to_string()),
        })
    }

    fn matches(&self, field: &SeenField) -> bool {
        let has_name = |name: &[u8]| name.eq_ignore_ascii_case(self.name.as_bytes());
        let Some(field) = field.known().filter(|field| has_name(field.name())) else {
            return false;
        };
        let (value, wanted) = (field.value(), self.value.as_bytes());
        match self.relation {
            Relation::Equals => value == wanted,
            Relation::Differs => value != wanted,
            Relation::Contains => {
                wanted.is_empty() || value.windows(wanted.len()).any(|part| part == wanted)
            }
        }
    }
}

fn grpc_code(wanted: &str) -> Option<usize> {
    let mut names = (0..).map_while(|code| GrpcStatus(code).name());
    names.position(|name| name.eq_ignore_ascii_case(wanted))
}
