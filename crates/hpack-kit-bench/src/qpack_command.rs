//! The command line of the QPACK benchmark.

use std::io::Write;

use anyhow::Result;
use clap::{Args, ValueEnum};
use hpack_kit_bench::qpack::{self, Bench, Work};
use hpack_kit_bench::traffic;

use crate::{Run, Traffic};

#[derive(Args)]
pub(crate) struct Qpack {
    #[command(flatten)]
    run: Run,
    /// The tables to print
    #[arg(long, value_delimiter = ',', default_value = "sizes,speed,heap")]
    tables: Vec<Table>,
    /// The decoder's maximum table capacity
    #[arg(long, value_name = "OCTETS", default_value_t = 4096)]
    table_size: u32,
    /// The numbers of streams that may block
    #[arg(long, value_name = "N", value_delimiter = ',', default_value = "100,0")]
    blocked_streams: Vec<u32>,
    /// The kind of traffic to derive from each path
    #[arg(long, default_value = "given")]
    traffic: Traffic,
    /// Run one side alone, once or for --rounds, for a profiler
    #[arg(long, value_name = "WORK", conflicts_with_all = ["tables", "millis"])]
    profile: Option<Work>,
    /// The implementation to profile
    #[arg(long, requires = "profile", default_value = "hpack-kit", value_parser = ["hpack-kit", "nghttp3"])]
    side: String,
}

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    /// Octets, with acknowledgments at once, 10 sections late and never
    Sizes,
    /// Time per field
    Speed,
    /// The bytes that an encoder and a decoder hold
    Heap,
}

impl Qpack {
    pub(crate) fn run(&self, out: &mut impl Write) -> Result<()> {
        let heading = qpack::heading();
        self.run
            .report(out, &heading, self.traffic, |stories, budget| {
                let bench = Bench {
                    stories,
                    table_size: self.table_size,
                    blocked_streams: &self.blocked_streams,
                };
                let mut report = format!("{} fields\n", traffic::field_count(stories));
                if let Some(work) = self.profile {
                    let passes = self.run.rounds.unwrap_or(1);
                    return Ok(report + &bench.profile(work, &self.side, passes)?);
                }
                for table in &self.tables {
                    report += "\n";
                    report += &match table {
                        Table::Sizes => bench.sizes()?,
                        Table::Speed => bench.speed(budget)?,
                        Table::Heap => bench.heap()?,
                    };
                }
                Ok(report)
            })
    }
}
