//! QPACK over a link that delays, cuts, reorders and cancels. The link makes the checks.
//!
//! `HPACK_KIT_SEEDS=10000` runs more connections than the few that keep the tests quick.

mod traffic;

use std::{env, panic};

use fastrand::Rng;
use hpack_kit_qpack::{Decoder, Encoder, HuffmanMode};
use hpack_kit_testkit::qpack::{Decode, Encode, Link, Reached, Settings};
use traffic::Traffic;

const SEEDS: u64 = 150;
const STEPS: usize = 600;
/// Most are small, so that entries are evicted and the Required Insert Count wraps.
const CAPACITIES: [u32; 11] = [0, 31, 64, 100, 160, 220, 256, 512, 1000, 4096, 20_000];
const BLOCKED_STREAMS: [u32; 5] = [0, 1, 2, 5, 100];

/// Uses what only one kind of encoder has.
type Extra<E, D> = fn(&mut Link<E, D>, &mut Traffic, &mut Rng);

#[test]
fn we_read_what_we_write() {
    run::<Encoder, Decoder>(use_our_options);
}

#[cfg(feature = "nghttp3")]
#[test]
fn nghttp3_reads_what_we_write() {
    run::<Encoder, hpack_kit_testkit::nghttp3::Decoder>(use_our_options);
}

#[cfg(feature = "nghttp3")]
#[test]
fn we_read_what_nghttp3_writes() {
    run::<hpack_kit_testkit::nghttp3::Encoder, Decoder>(|_, _, _| {});
}

fn use_our_options<D: Decode>(link: &mut Link<Encoder, D>, traffic: &mut Traffic, rng: &mut Rng) {
    let modes = [
        HuffmanMode::Always,
        HuffmanMode::Never,
        HuffmanMode::WhenShorter,
    ];
    match rng.u8(..8) {
        0 => link.set_credit(rng.u64(..5)),
        1 => link.set_credit(rng.u64(..200)),
        2..5 => link.set_credit(u64::MAX),
        5 => link
            .encoder_mut()
            .set_huffman_mode(rng.choice(modes).unwrap()),
        _ => link.insert(&traffic.field(rng)),
    }
}

fn run<E: Encode, D: Decode>(extra: Extra<E, D>) {
    let seeds = env::var("HPACK_KIT_SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    let connect = |seed| {
        let outcome = panic::catch_unwind(|| connection(&mut Rng::with_seed(seed), extra));
        outcome.unwrap_or_else(|_| panic!("seed {seed} failed"))
    };
    let runs: Vec<_> = (0..seeds).map(connect).collect();
    let is_common = |case: &str, count: fn(&Reached) -> u64| {
        let met = runs.iter().filter(|reached| count(reached) > 0).count();
        println!("{case}: {met} of {seeds} connections");
        assert!(met * 10 >= runs.len(), "only {met} connections met {case}");
    };
    is_common("reordering", |reached| reached.reordered);
    is_common("several sections on a stream", |reached| reached.queued);
    is_common("blocking", |reached| reached.blocked);
    is_common("wrapping", |reached| reached.wrapped);
    is_common("cancellation", |reached| reached.cancelled);
    is_common("eviction", |reached| reached.evicted);
    is_common("duplicates", |reached| reached.duplicates);
    is_common("a change of capacity", |reached| reached.resized);
}

fn connection<E: Encode, D: Decode>(rng: &mut Rng, extra: Extra<E, D>) -> Reached {
    let capacity = rng.choice(CAPACITIES).unwrap();
    let mut link = Link::new(Settings {
        max_table_capacity: capacity,
        blocked_streams: rng.choice(BLOCKED_STREAMS).unwrap(),
    });
    let mut traffic = Traffic::new(rng);
    let settings_step = if rng.bool() { 0 } else { rng.usize(..50) };
    // How likely each kind of stream is to move in a step. Any of them may all but stall.
    let mut paces = [0.0; 3];
    for step in 0..STEPS {
        if step == settings_step {
            link.deliver_settings();
        }
        if step % 150 == 0 {
            paces = paces.map(|_| rng.choice([0.02, 0.3, 1.0, 1.0]).unwrap());
        }
        match rng.u8(..100) {
            0..18 => link.send(&traffic.list(rng)),
            18..24 => link.send_on(rng.usize(..), &traffic.list(rng)),
            24..28 => link.cancel(rng.usize(..)),
            28..32 => extra(&mut link, &mut traffic, rng),
            32 if rng.bool() => link.set_table_capacity_cap(rng.u32(..=capacity)),
            33 => link.set_table_capacity_cap(capacity),
            34..37 if paces[0] == 1.0 => link.settle(),
            _ => {}
        }
        if rng.f64() < paces[0] {
            for _ in 0..4 {
                link.deliver_section(rng.usize(..), length(rng));
            }
        }
        if rng.f64() < paces[1] {
            link.deliver_encoder_stream(length(rng));
        }
        if rng.f64() < paces[2] {
            link.deliver_decoder_stream(length(rng));
        }
    }
    link.finish()
}

fn length(rng: &mut Rng) -> usize {
    match rng.u8(..4) {
        0 => rng.usize(..4),
        1 => rng.usize(..60),
        _ => usize::MAX,
    }
}
