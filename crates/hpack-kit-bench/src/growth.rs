//! How time and heap grow with the input and with the table, in every format.

use std::fmt;
use std::hint::black_box;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use hpack_kit::{Indexing, OwnedField};
use hpack_kit_stories::codec::{End, Format, Setup};

use crate::heap;
use crate::table::Table;

/// Each format, and whether its table shrinks to a quarter and grows back before every block.
const FORMATS: [(Format, bool); 7] = [
    (Format::Rfc7541, false),
    (Format::Rfc7541, true),
    (Format::Draft06, false),
    (Format::Draft06, true),
    (Format::Draft03, false),
    (Format::Draft01, false),
    (Format::HeaderDiff, false),
];
const KIB: usize = 1024;
const TABLE_KIB: [usize; 4] = [4, 40, 400, 4000];
const FIELDS_PER_BLOCK: usize = 10;
/// Enough blocks that reading the clock costs nothing beside them.
const BLOCKS_PER_BATCH: usize = 100;
/// Long enough that HeaderDiff fills the largest table before it reaches its cap on entries.
const VALUE_LEN: usize = 256;
const COLUMNS: [&str; 10] = [
    "Format",
    "Table KiB",
    "Encode ns",
    "at 10×",
    "Decode ns",
    "at 10×",
    "Encoder KiB",
    "at 10×",
    "Decoder KiB",
    "at 10×",
];

/// The figures for each format and table size.
pub struct Report(Table);

impl Report {
    /// Runs a connection of `blocks` blocks, and one ten times as long.
    pub fn measure(blocks: usize) -> Result<Self> {
        let mut rows = Table::new(&COLUMNS);
        let values = Values::new(10 * blocks * FIELDS_PER_BLOCK);
        for (format, is_resized) in FORMATS {
            let name = [format.name(), if is_resized { ", resized" } else { "" }].concat();
            for kib in TABLE_KIB {
                let setup = Setup {
                    table_size: (kib * KIB) as u32,
                    ..Setup::new(format)
                };
                let run = |blocks| {
                    run(setup, is_resized, blocks, &values)
                        .with_context(|| format!("{name} with a table of {kib} KiB"))
                };
                let figures = run(blocks)?.into_iter().zip(run(10 * blocks)?);
                let labels = [name.clone(), kib.to_string()];
                rows.push(labels.into_iter().chain(figures.flat_map(<[_; 2]>::from)));
            }
        }
        Ok(Self(rows))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Distinct values, each a slice of one random text that starts at a different place.
struct Values(Vec<u8>);

impl Values {
    fn new(count: usize) -> Self {
        let mut rng = Rng::with_seed(7541);
        let text = (0..count + VALUE_LEN).map(|_| rng.alphanumeric() as u8);
        Self(text.collect())
    }

    /// Endless lists. Half the fields are new, and the rest recur from anywhere in the last
    /// table's worth. All are marked for indexing, so that every encoder stores them.
    fn lists(&self, table_size: usize) -> impl Iterator<Item = Vec<OwnedField>> {
        let (mut rng, mut newest) = (Rng::with_seed(9113), 0usize);
        let mut field = move |position: usize| {
            let number = if position.is_multiple_of(2) {
                newest += 1;
                newest
            } else {
                rng.usize(newest.saturating_sub(table_size / VALUE_LEN)..=newest)
            };
            OwnedField::new("x-item", &self.0[number..][..VALUE_LEN]).with_indexing(Indexing::Index)
        };
        std::iter::repeat_with(move || (0..FIELDS_PER_BLOCK).map(&mut field).collect())
    }
}

/// The time per field of encoding and of decoding, and then the heap of each end.
fn run(setup: Setup, is_resized: bool, blocks: usize, values: &Values) -> Result<[String; 4]> {
    let (mut encoder, mut decoder) = (setup.encoder(), setup.decoder());
    let resize = |end: &mut dyn End| {
        if is_resized {
            end.set_allowed_table_size(setup.table_size / 4);
            end.set_allowed_table_size(setup.table_size);
        }
    };
    let mut lists = values
        .lists(setup.table_size as usize)
        .take(blocks)
        .peekable();
    let mut wire = vec![Vec::new(); BLOCKS_PER_BATCH];
    let (mut encoding, mut decoding) = (Duration::ZERO, Duration::ZERO);
    while lists.peek().is_some() {
        let batch: Vec<_> = lists.by_ref().take(BLOCKS_PER_BATCH).collect();
        let start = thread_time()?;
        for (list, block) in batch.iter().zip(&mut wire) {
            block.clear();
            resize(&mut *encoder);
            encoder.encode(list, block)?;
        }
        let middle = thread_time()?;
        let mut received = 0;
        for block in &wire[..batch.len()] {
            resize(&mut *decoder);
            decoder.decode_each(block, &mut |field| received += black_box(field).size())?;
        }
        decoding += thread_time()? - middle;
        encoding += middle - start;
        let sent: usize = batch.iter().flatten().map(OwnedField::size).sum();
        ensure!(received == sent, "{sent} octets were decoded as {received}");
    }
    let per_field = |time: Duration| time.as_nanos() / (blocks * FIELDS_PER_BLOCK) as u128;
    let kib = |bytes: Option<usize>| bytes.map_or("-".into(), |n| n.div_ceil(KIB).to_string());
    Ok([
        per_field(encoding).to_string(),
        per_field(decoding).to_string(),
        kib(heap::freed_with(encoder)),
        kib(heap::freed_with(decoder)),
    ])
}

/// The processor time of this thread, which other work on the machine does not add to.
#[cfg(unix)]
fn thread_time() -> Result<Duration> {
    let mut time = std::mem::MaybeUninit::uninit();
    // SAFETY: `time` is a place for the call to write to.
    let status = unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, time.as_mut_ptr()) };
    ensure!(status == 0, "cannot read the thread's processor time");
    // SAFETY: the call succeeded, so it has written `time`.
    let time = unsafe { time.assume_init() };
    Ok(Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

/// Other systems use the wall clock instead.
#[cfg(not(unix))]
fn thread_time() -> Result<Duration> {
    Ok(std::time::UNIX_EPOCH.elapsed()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_format_carries_the_traffic_at_every_table_size() {
        let report = Report::measure(2).unwrap().to_string();
        assert_eq!(report.lines().count(), 2 + FORMATS.len() * TABLE_KIB.len());
    }
}
