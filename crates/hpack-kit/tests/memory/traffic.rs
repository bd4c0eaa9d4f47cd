//! Model-made connections of several kinds.

use fastrand::Rng;

pub(crate) type List = Vec<(String, String)>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    /// Fixed fields, values that recur, and values that never do.
    Ordinary,
    /// As many entries as a table can hold.
    TinyFields,
    /// Ordinary, with a cookie of this length in every block. It changes in every third.
    Cookies(usize),
}

pub(crate) fn token(rng: &mut Rng, len: usize) -> String {
    (0..len).map(|_| rng.alphanumeric()).collect()
}

impl Kind {
    pub(crate) fn lists(self, blocks: u64) -> Vec<List> {
        let rng = &mut Rng::with_seed(7541);
        let list = |block: u64| match self {
            Self::Ordinary => ordinary(rng),
            Self::TinyFields => tiny_fields(rng),
            Self::Cookies(len) => {
                let mut list = ordinary(rng);
                list.push(("cookie".into(), token(&mut Rng::with_seed(block / 3), len)));
                list
            }
        };
        (0..blocks).map(list).collect()
    }
}

fn ordinary(rng: &mut Rng) -> List {
    let path_len = rng.usize(5..120);
    [
        (":method", "GET".into()),
        (":authority", format!("host-{}.example", rng.u8(..6))),
        (":path", format!("/{}", token(rng, path_len))),
        (
            "user-agent",
            "example/1.0 (a client with a long name)".into(),
        ),
        (
            "referer",
            format!("https://example.com/articles/{}", rng.u8(..80)),
        ),
        ("x-shard", rng.u8(..40).to_string()),
        ("x-request-id", token(rng, 32)),
    ]
    .map(|(name, value)| (name.to_owned(), value))
    .into()
}

fn tiny_fields(rng: &mut Rng) -> List {
    let field = |_| (rng.lowercase().to_string(), rng.digit(10).to_string());
    (0..12).map(field).collect()
}
