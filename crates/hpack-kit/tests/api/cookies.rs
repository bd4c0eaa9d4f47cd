//! Sending cookies as crumbs.

use hpack_kit::{Decoder, Encoder, Field, Indexing, NameRules, OwnedField, Policy};

use crate::support::{assert_in_step, encode, owned};

const FIRST: &str = "id=0123456789abcdef0";
const SECOND: &str = "seen=2020-01-01T0000";

fn sent<P: Policy>(mut encoder: Encoder<P>, field: Field<'_>) -> Vec<OwnedField> {
    encoder.set_split_cookies(true);
    let block = encode(&mut encoder, [field]);
    Decoder::new().decode_to_vec(&block).unwrap()
}

fn crumbs(cookie: &str) -> Vec<String> {
    let fields = sent(Encoder::new(), Field::new("cookie", cookie));
    let text = |field: &OwnedField| String::from_utf8(field.value().into()).unwrap();
    fields.iter().map(text).collect()
}

#[test]
fn a_cookie_stays_whole_by_default() {
    let cookie = [("cookie", &format!("{FIRST}; {SECOND}")[..])];
    let block = encode(&mut Encoder::new(), cookie);
    assert_eq!(
        Decoder::new().decode_to_vec(&block).unwrap(),
        owned(&cookie)
    );
}

#[test]
fn short_pairs_stay_with_their_neighbours() {
    assert_eq!(crumbs(&format!("{FIRST}; {SECOND}")), [FIRST, SECOND]);
    assert_eq!(
        crumbs(&format!("a=1; {FIRST}; {SECOND}; b=2")),
        [format!("a=1; {FIRST}"), format!("{SECOND}; b=2")]
    );
    for whole in ["", "a=1; b=2", &format!("{FIRST}; {}", &SECOND[1..])] {
        assert_eq!(crumbs(whole), [whole]);
    }
}

#[test]
fn no_cut_changes_the_value_or_leaves_white_space_at_an_end() {
    for separator in [";", " ; ", ";  ", "; \t", ";\t"] {
        let cookie = format!("{FIRST}{separator}{SECOND}");
        assert_eq!(crumbs(&cookie), [&cookie[..]]);
    }
    let mut random = fastrand::Rng::with_seed(1);
    let mut cuts = 0;
    for _ in 0..2000 {
        let parts = ["; ", "; ", ";", " ", "a=1", "0123456789"];
        let middle: String = (0..random.usize(..30))
            .map(|_| parts[random.usize(..6)])
            .collect();
        let cookie = format!("a{middle}z");
        let crumbs = crumbs(&cookie);
        assert_eq!(crumbs.join("; "), cookie);
        assert!(crumbs.iter().all(|crumb| crumb.trim() == crumb));
        assert!(crumbs.len() == 1 || crumbs.iter().all(|crumb| crumb.len() >= 20));
        cuts += crumbs.len() - 1;
    }
    assert!(cuts > 500);
}

#[test]
fn a_never_indexed_cookie_keeps_its_mark() {
    let cookie = format!("{FIRST}; {SECOND}");
    let field = Field::new("cookie", &cookie);
    let marked = field.with_indexing(Indexing::NeverIndex);
    assert_eq!(sent(Encoder::new(), marked), [marked.into()]);
    let rules = NameRules::new().with("cookie", Indexing::NeverIndex);
    assert_eq!(
        sent(Encoder::new().with_policy(rules), field),
        [marked.into()]
    );
    assert!(sent(Encoder::new(), Field::new("cookie", "a=1"))[0].is_never_indexed());
}

#[test]
fn other_fields_stay_whole_and_credentials_stay_never_indexed() {
    let value = format!("{FIRST}; {SECOND}");
    for (name, is_marked) in [("set-cookie", false), ("authorization", true)] {
        let fields = sent(Encoder::new(), Field::new(name, &value));
        assert_eq!(fields.len(), 1);
        assert_eq!(fields[0].value(), value.as_bytes());
        assert_eq!(fields[0].is_never_indexed(), is_marked);
    }
}

#[test]
fn crumbs_that_repeat_take_an_octet_each_unless_indexing_is_refused() {
    let cookie = format!("{FIRST}; {SECOND}");
    let field = Field::new("cookie", &cookie);
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    encoder.set_split_cookies(true);
    encode(&mut encoder, [field.with_indexing(Indexing::DoNotIndex)]);
    assert!(encoder.table().is_empty());
    decoder
        .decode(&encode(&mut encoder, [field]), |_| {})
        .unwrap();
    assert_eq!(encode(&mut encoder, [field]), [0xbf, 0xbe]);
    assert_in_step(&encoder, &decoder);
}
