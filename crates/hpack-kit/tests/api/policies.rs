//! Policies, rules by name, and names that are stored without their later values.

use hpack_kit::{Encoder, Field, HuffmanMode, Indexing, NameRules, Policy};

use crate::support::{encode, entries, octets, owned};

/// Without Huffman coding, so that blocks can be read.
fn under<P: Policy>(policy: P) -> Encoder<P> {
    let mut encoder = Encoder::new();
    encoder.set_huffman_mode(HuffmanMode::Never);
    encoder.with_policy(policy)
}

fn rule(name: &str, indexing: Indexing) -> Encoder<NameRules> {
    under(NameRules::new().with(name, indexing))
}

#[test]
fn each_rule_picks_its_representation() {
    for (indexing, hex) in [
        (Indexing::Index, "4001610131 be 7e0132"),
        (Indexing::DoNotIndex, "0001610131 0001610131 0001610132"),
        (Indexing::NeverIndex, "1001610131 1001610131 1001610132"),
        (Indexing::NameOnly, "4001610131 be 0f2f0132"),
    ] {
        let block = encode(
            &mut rule("a", indexing),
            [("a", "1"), ("a", "1"), ("a", "2")],
        );
        assert_eq!(block, octets(hex), "{indexing:?}");
    }
}

#[test]
fn rules_match_whole_names_in_any_case_and_the_last_one_wins() {
    let rules = NameRules::new()
        .with("x-key", Indexing::Index)
        .with("x", Indexing::DoNotIndex)
        .with("X-Key", Indexing::NeverIndex);
    let mut encoder = under(rules);
    encode(
        &mut encoder,
        ["x-key", "X-KEY", "x", "x-ke", "x-keys"].map(|name| (name, "1")),
    );
    assert_eq!(
        entries(encoder.table()),
        owned(&[("x-keys", "1"), ("x-ke", "1")])
    );
}

#[test]
fn name_only_stores_a_name_again_once_it_is_evicted_and_never_a_static_one() {
    let mut encoder = under(|_: Field<'_>| Indexing::NameOnly);
    encode(&mut encoder, [("a", "1"), ("etag", "1"), ("a", "2")]);
    assert_eq!(entries(encoder.table()), owned(&[("a", "1")]));
    encoder.set_allowed_table_size(0);
    encoder.set_allowed_table_size(4096);
    encode(&mut encoder, [("a", "3"), ("a", "4")]);
    assert_eq!(entries(encoder.table()), owned(&[("a", "3")]));
}

#[test]
fn only_a_rule_to_index_exposes_a_credential() {
    for (indexing, hex) in [
        (Indexing::Auto, "1f080178"),
        (Indexing::DoNotIndex, "1f080178"),
        (Indexing::NameOnly, "1f080178"),
        (Indexing::Index, "570178"),
    ] {
        let block = encode(
            &mut rule("authorization", indexing),
            [("authorization", "x")],
        );
        assert_eq!(block, octets(hex), "{indexing:?}");
    }
}

#[test]
fn a_policy_sees_each_unmarked_field_in_order_and_cannot_overrule_a_mark() {
    let mut seen = Vec::new();
    let mut encoder = under(|field: Field<'_>| {
        seen.push(field.name().to_vec());
        Indexing::Index
    });
    let (a, method) = (Field::new("a", "1"), Field::new(":method", "GET"));
    let marked = Field::new("b", "2").with_indexing(Indexing::NeverIndex);
    let block = encode(&mut encoder, [a, marked, method, a]);
    assert_eq!(block, octets("4001610131 1001620132 82 be"));
    assert_eq!(seen, [&b"a"[..], b":method", b"a"]);
}

#[test]
fn a_policy_can_change_in_the_middle_of_a_connection() {
    let mut encoder = under(NameRules::new());
    encode(&mut encoder, [("a", "1")]);
    *encoder.policy_mut() = NameRules::new().with("a", Indexing::NeverIndex);
    assert_eq!(encode(&mut encoder, [("a", "1")]), octets("1f2f0131"));
    let mut encoder = encoder.with_policy(|_: Field<'_>| Indexing::Auto);
    assert_eq!(encode(&mut encoder, [("a", "1")]), octets("be"));
}
