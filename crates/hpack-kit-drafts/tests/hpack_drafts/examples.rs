//! The worked examples of the three documents, corrected where they contradict their own rules.

use hpack_kit_stories::codec::Format::{self, Draft01, Draft03, Draft06};

use crate::support::{decode, setup, sorted};

type Pairs = &'static [(&'static str, &'static str)];

/// A block, its fields, the entries at the end of the table that has them, and the table's size.
type Step = (&'static str, Pairs, Pairs, u64);

fn replay(draft: Format, table_size: u32, steps: &[Step]) {
    let mut decoder = setup(draft, table_size).decoder();
    for &(wire, fields, last_entries, size) in steps {
        assert_eq!(
            decode(&mut decoder, &hex::decode(wire).unwrap()),
            Ok(sorted(fields))
        );
        let last_entries: Vec<_> = last_entries
            .iter()
            .map(|&(n, v)| hpack_kit::OwnedField::new(n, v))
            .collect();
        assert!(
            decoder.table().entries.ends_with(&last_entries),
            "{:?}",
            decoder.table()
        );
        assert_eq!(decoder.table_size(), size);
    }
}

#[test]
#[rustfmt::skip]
fn draft_01_appendix_b() {
    replay(Draft01, 4096, &[
        (
            "44162f6d792d6578616d706c652f696e6465782e68746d6c4d0d6d792d757365722d6167656e7440\
             0b782d6d792d686561646572056669727374",
            &[
                (":path", "/my-example/index.html"),
                ("user-agent", "my-user-agent"),
                ("x-my-header", "first"),
            ],
            &[
                (":path", "/my-example/index.html"),
                ("user-agent", "my-user-agent"),
                ("x-my-header", "first"),
            ],
            1754,
        ),
        (
            "a6a804261f2f6d792d6578616d706c652f7265736f75726365732f7363726970742e6a735f0a0673\
             65636f6e64",
            &[
                (":path", "/my-example/resources/script.js"),
                ("user-agent", "my-user-agent"),
                ("x-my-header", "second"),
            ],
            &[
                (":path", "/my-example/resources/script.js"),
                ("user-agent", "my-user-agent"),
                ("x-my-header", "first"),
                ("x-my-header", "second"),
            ],
            1812,
        ),
    ]);
}

#[test]
#[rustfmt::skip]
fn draft_03_appendix_c() {
    replay(Draft03, 4096, &[
        (
            "44162f6d792d6578616d706c652f696e6465782e68746d6c4c0d6d792d757365722d6167656e7440\
             0b6d796e6577686561646572056669727374",
            &[
                (":path", "/my-example/index.html"),
                ("user-agent", "my-user-agent"),
                ("mynewheader", "first"),
            ],
            &[
                (":path", "/my-example/index.html"),
                ("user-agent", "my-user-agent"),
                ("mynewheader", "first"),
            ],
            1424,
        ),
        (
            "9ea0041e1f2f6d792d6578616d706c652f7265736f75726365732f7363726970742e6a735f020673\
             65636f6e64",
            &[
                (":path", "/my-example/resources/script.js"),
                ("user-agent", "my-user-agent"),
                ("mynewheader", "second"),
            ],
            &[
                (":path", "/my-example/resources/script.js"),
                ("user-agent", "my-user-agent"),
                ("mynewheader", "first"),
                ("mynewheader", "second"),
            ],
            1482,
        ),
    ]);
}

#[test]
#[rustfmt::skip]
fn draft_06_appendix_d_1_1() {
    replay(Draft06, 4096, &[
        (
            "000a637573746f6d2d6b65790d637573746f6d2d686561646572",
            &[("custom-key", "custom-header")],
            &[("custom-key", "custom-header")],
            55,
        ),
    ]);
}

#[test]
#[rustfmt::skip]
fn draft_06_appendix_d_1_2() {
    replay(Draft06, 4096, &[
        (
            "440c2f73616d706c652f70617468",
            &[(":path", "/sample/path")],
            &[],
            0,
        ),
    ]);
}

#[test]
#[rustfmt::skip]
fn draft_06_appendix_d_1_3() {
    replay(Draft06, 4096, &[
        (
            "82",
            &[(":method", "GET")],
            &[(":method", "GET")],
            42,
        ),
    ]);
}

#[test]
#[rustfmt::skip]
fn draft_06_appendix_d_1_4() {
    replay(Draft06, 0, &[
        (
            "82",
            &[(":method", "GET")],
            &[],
            0,
        ),
    ]);
}

#[test]
#[rustfmt::skip]
fn draft_06_appendix_d_2() {
    replay(Draft06, 4096, &[
        (
            "828786040f7777772e6578616d706c652e636f6d",
            &[
                (":method", "GET"),
                (":scheme", "http"),
                (":path", "/"),
                (":authority", "www.example.com"),
            ],
            &[
                (":authority", "www.example.com"),
                (":path", "/"),
                (":scheme", "http"),
                (":method", "GET"),
            ],
            180,
        ),
        (
            "1b086e6f2d6361636865",
            &[
                (":method", "GET"),
                (":scheme", "http"),
                (":path", "/"),
                (":authority", "www.example.com"),
                ("cache-control", "no-cache"),
            ],
            &[
                ("cache-control", "no-cache"),
                (":authority", "www.example.com"),
                (":path", "/"),
                (":scheme", "http"),
                (":method", "GET"),
            ],
            233,
        ),
        (
            "8080858c8b84000a637573746f6d2d6b65790c637573746f6d2d76616c7565",
            &[
                (":method", "GET"),
                (":scheme", "https"),
                (":path", "/index.html"),
                (":authority", "www.example.com"),
                ("custom-key", "custom-value"),
            ],
            &[
                ("custom-key", "custom-value"),
                (":path", "/index.html"),
                (":scheme", "https"),
                ("cache-control", "no-cache"),
                (":authority", "www.example.com"),
                (":path", "/"),
                (":scheme", "http"),
                (":method", "GET"),
            ],
            379,
        ),
    ]);
}

#[test]
#[rustfmt::skip]
fn draft_06_appendix_d_3() {
    replay(Draft06, 4096, &[
        (
            "828786048bdb6d883e68d1cb1225ba7f",
            &[
                (":method", "GET"),
                (":scheme", "http"),
                (":path", "/"),
                (":authority", "www.example.com"),
            ],
            &[
                (":authority", "www.example.com"),
                (":path", "/"),
                (":scheme", "http"),
                (":method", "GET"),
            ],
            180,
        ),
        (
            "1b8663654a1398ff",
            &[
                (":method", "GET"),
                (":scheme", "http"),
                (":path", "/"),
                (":authority", "www.example.com"),
                ("cache-control", "no-cache"),
            ],
            &[
                ("cache-control", "no-cache"),
                (":authority", "www.example.com"),
                (":path", "/"),
                (":scheme", "http"),
                (":method", "GET"),
            ],
            233,
        ),
        (
            "8080858c8b8400884eb08b749790fa7f894eb08b74979a17a8ff",
            &[
                (":method", "GET"),
                (":scheme", "https"),
                (":path", "/index.html"),
                (":authority", "www.example.com"),
                ("custom-key", "custom-value"),
            ],
            &[
                ("custom-key", "custom-value"),
                (":path", "/index.html"),
                (":scheme", "https"),
                ("cache-control", "no-cache"),
                (":authority", "www.example.com"),
                (":path", "/"),
                (":scheme", "http"),
                (":method", "GET"),
            ],
            379,
        ),
    ]);
}

#[test]
#[rustfmt::skip]
fn draft_06_appendix_d_4() {
    replay(Draft06, 256, &[
        (
            "0803333032180770726976617465221d4d6f6e2c203231204f637420323031332032303a31333a32\
             3120474d54301768747470733a2f2f7777772e6578616d706c652e636f6d",
            &[
                (":status", "302"),
                ("cache-control", "private"),
                ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
                ("location", "https://www.example.com"),
            ],
            &[
                ("location", "https://www.example.com"),
                ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
                ("cache-control", "private"),
                (":status", "302"),
            ],
            222,
        ),
        (
            "8c",
            &[
                (":status", "200"),
                ("cache-control", "private"),
                ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
                ("location", "https://www.example.com"),
            ],
            &[
                (":status", "200"),
                ("location", "https://www.example.com"),
                ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
                ("cache-control", "private"),
            ],
            222,
        ),
        (
            "8484031d4d6f6e2c203231204f637420323031332032303a31333a323220474d541d04677a697084\
             8483833a38666f6f3d4153444a4b48514b425a584f5157454f50495541585157454f49553b206d61\
             782d6167653d333630303b2076657273696f6e3d31",
            &[
                (":status", "200"),
                ("cache-control", "private"),
                ("date", "Mon, 21 Oct 2013 20:13:22 GMT"),
                ("location", "https://www.example.com"),
                ("content-encoding", "gzip"),
                ("set-cookie", "foo=ASDJKHQKBZXOQWEOPIUAXQWEOIU; max-age=3600; version=1"),
            ],
            &[
                ("set-cookie", "foo=ASDJKHQKBZXOQWEOPIUAXQWEOIU; max-age=3600; version=1"),
                ("content-encoding", "gzip"),
                ("date", "Mon, 21 Oct 2013 20:13:22 GMT"),
            ],
            215,
        ),
    ]);
}

#[test]
#[rustfmt::skip]
fn draft_06_appendix_d_5() {
    replay(Draft06, 256, &[
        (
            "088298a7188573d5cd111f2298ef6b3a7a0e6e8fa263d0729a6e8397d869bd873747bbbfc73090ce\
             31743d801b6db107cd1a396244b74f",
            &[
                (":status", "302"),
                ("cache-control", "private"),
                ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
                ("location", "https://www.example.com"),
            ],
            &[
                ("location", "https://www.example.com"),
                ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
                ("cache-control", "private"),
                (":status", "302"),
            ],
            222,
        ),
        (
            "8c",
            &[
                (":status", "200"),
                ("cache-control", "private"),
                ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
                ("location", "https://www.example.com"),
            ],
            &[
                (":status", "200"),
                ("location", "https://www.example.com"),
                ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
                ("cache-control", "private"),
            ],
            222,
        ),
        (
            "84840398ef6b3a7a0e6e8fa263d0729a6e8397d869bd873f47bbbfc71d83cbd54e848483833ab3c5\
             adb77f876fc7fbf7fdbfbebff3f7f4fb7ebbbe9f5f87e37fefedfaeefa7c3f1d5d1a23ce546436cd\
             494bd5d1cc5f0535969b",
            &[
                (":status", "200"),
                ("cache-control", "private"),
                ("date", "Mon, 21 Oct 2013 20:13:22 GMT"),
                ("location", "https://www.example.com"),
                ("content-encoding", "gzip"),
                ("set-cookie", "foo=ASDJKHQKBZXOQWEOPIUAXQWEOIU; max-age=3600; version=1"),
            ],
            &[
                ("set-cookie", "foo=ASDJKHQKBZXOQWEOPIUAXQWEOIU; max-age=3600; version=1"),
                ("content-encoding", "gzip"),
                ("date", "Mon, 21 Oct 2013 20:13:22 GMT"),
            ],
            215,
        ),
    ]);
}
