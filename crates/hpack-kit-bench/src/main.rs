//! The benchmark's command line.

mod qpack_command;

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use hpack_kit_bench::contender::{Contender, Direction};
use hpack_kit_bench::figure::svg_path;
use hpack_kit_bench::report::Report;
use hpack_kit_bench::timing::Budget;
use hpack_kit_bench::{derived, formats, growth, messages, sides, suite, traffic};
use hpack_kit_testkit::nghttp2;
use qpack_command::Qpack;

const AFTER_HELP: &str = "\
A story is one direction of one connection. Times are per field. Speed and size are ratios to
nghttp2: a higher speed and a lower size are better. Heap is the bytes that an encoder and a decoder
hold together: when new, after the longest story, and the most after any of the 64 longest.

Examples:
  hpack-kit-bench
  hpack-kit-bench stories/ page.har
  hpack-kit-bench --no-peers --millis 3000 stories/
  hpack-kit-bench --no-peers --traffic short stories/
  hpack-kit-bench suite --plot performance.svg stories/
  hpack-kit-bench connections --rows encode stories/
  hpack-kit-bench messages --rows decode stories/
  hpack-kit-bench formats stories/
  hpack-kit-bench growth
  hpack-kit-bench qpack stories/ requests.qif
  valgrind --tool=callgrind --toggle-collect='*decode_pass*' hpack-kit-bench profile decode stories/";

const SAMPLE_NOTE: &str = "\
This sample is short and model-made. Give paths to measure real traffic; see CONTRIBUTING.md.";

/// Measures hpack-kit beside nghttp2 and other Rust crates, on your traffic or on a sample.
#[derive(Parser)]
#[command(after_help = AFTER_HELP, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    compare: Compare,
}

#[derive(Subcommand)]
enum Command {
    /// Run one side in one direction a fixed number of times, for a profiler
    Profile(Profile),
    /// Measure drafts 06, 03 and 01 and HeaderDiff beside nghttp2's RFC 7541
    Formats(Run),
    /// Print every table of docs/performance.md: all kinds of traffic, Huffman modes, the limit
    Suite(Suite),
    /// Time a block on thousands of connections in turn, on a new one, and on one at a time
    Connections(Connections),
    /// Time decoding into and encoding from the `http` crate's types, beside h2
    Messages(Messages),
    /// Show time and heap at 1× and 10× the input, and at tables from 4 KiB to 4 MB
    Growth(Growth),
    /// Measure QPACK's octets, speed and heap, beside nghttp3 if built with that feature
    Qpack(Qpack),
}

#[derive(Args)]
struct Growth {
    /// The blocks of the shorter connection, each of ten model-made fields
    #[arg(long, default_value_t = 5000, value_parser = value_parser!(u32).range(1..=1_000_000))]
    blocks: u32,
}

#[derive(Args)]
struct Suite {
    #[command(flatten)]
    run: Run,
    /// How many live connections take turns; the short connections are a fifth as many
    #[arg(long, default_value_t = 10_000, value_parser = value_parser!(u32).range(1..))]
    connections: u32,
    /// Draw speed, octets and heap beside nghttp2's
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
    plot: Option<PathBuf>,
}

#[derive(Args)]
struct Connections {
    #[command(flatten)]
    run: Run,
    /// How many live connections take turns
    #[arg(long, default_value_t = 10_000, value_parser = value_parser!(u32).range(1..))]
    connections: u32,
    /// Measure only the rows whose label contains this, such as "encode requests"
    #[arg(long, value_name = "TEXT")]
    rows: Option<String>,
}

#[derive(Args)]
struct Messages {
    #[command(flatten)]
    run: Run,
    /// Measure only the rows whose label contains this, such as "decode gRPC"
    #[arg(long, value_name = "TEXT")]
    rows: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Traffic {
    /// As it is
    Given,
    /// Cut into 2,000 connections of some 20 blocks
    Short,
    /// With large cookies and security policies added
    Large,
}

impl Traffic {
    fn derive(self, stories: Vec<traffic::Story>) -> Result<Vec<traffic::Story>> {
        match self {
            Self::Given => Ok(stories),
            Self::Short => derived::short_connections(&stories, 2000),
            Self::Large => derived::with_large_values(&stories),
        }
    }
}

#[derive(Args)]
struct Run {
    /// Files or folders of stories, HAR, QIF or header text; each gets a report
    /// [default: a model-made page load]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Milliseconds of taking turns, for each path and direction
    #[arg(long, default_value_t = 1000)]
    millis: u64,
    /// A fixed number of rounds instead
    #[arg(long, conflicts_with = "millis", value_parser = value_parser!(u32).range(1..))]
    rounds: Option<u32>,
}

#[derive(Args)]
struct Compare {
    #[command(flatten)]
    run: Run,
    /// The crates to run besides hpack-kit and nghttp2 [default: all]
    #[arg(long, value_delimiter = ',', value_parser = one_of(sides::PEERS))]
    peers: Vec<String>,
    /// Run hpack-kit and nghttp2 alone
    #[arg(long, conflicts_with = "peers")]
    no_peers: bool,
    /// The kind of traffic to derive from each path
    #[arg(long, default_value = "given")]
    traffic: Traffic,
}

#[derive(Args)]
struct Profile {
    /// The half of the codec to run
    direction: Direction,
    /// A file or folder of traffic [default: a model-made page load]
    path: Option<PathBuf>,
    /// The implementation to run
    #[arg(long, default_value = sides::OURS.name(), value_parser = one_of(sides::all()))]
    side: String,
    /// How often to go through the traffic
    #[arg(long, default_value_t = 100, value_parser = value_parser!(u32).range(1..))]
    passes: u32,
    /// The kind of traffic to derive from the path
    #[arg(long, default_value = "given")]
    traffic: Traffic,
}

fn one_of(
    sides: impl IntoIterator<Item = &'static dyn Contender>,
) -> impl TypedValueParser<Value = String> {
    PossibleValuesParser::new(sides.into_iter().map(|side| side.name()))
}

fn heading() -> String {
    format!("Ratios are to nghttp2 {}.", nghttp2::version())
}

impl Run {
    fn budget(&self) -> Budget {
        match self.rounds {
            Some(rounds) => Budget::Rounds(rounds as usize),
            None => Budget::Time(Duration::from_millis(self.millis)),
        }
    }

    /// Prints what `measure` says of the traffic at each path.
    fn report(
        &self,
        out: &mut impl Write,
        heading: &str,
        kind: Traffic,
        measure: impl Fn(&[traffic::Story], Budget) -> Result<String>,
    ) -> Result<()> {
        writeln!(out, "{heading}")?;
        for set in traffic::read(&self.paths)? {
            let report = measure(&kind.derive(set.stories)?, self.budget())?;
            write!(out, "\n{:?}: {report}", set.path)?;
        }
        if self.paths.is_empty() {
            writeln!(out, "\n{SAMPLE_NOTE}")?;
        }
        Ok(())
    }

    fn formats(&self, out: &mut impl Write) -> Result<()> {
        self.report(out, &heading(), Traffic::Given, |stories, budget| {
            let report = formats::Report::measure(stories, budget)?;
            Ok(format!(
                "{} fields\n\n{report}",
                traffic::field_count(stories)
            ))
        })
    }
}

impl Compare {
    fn run(&self, out: &mut impl Write) -> Result<()> {
        let peers: Vec<_> = sides::PEERS
            .into_iter()
            .filter(|peer| self.wants(peer.name()))
            .collect();
        self.run
            .report(out, &heading(), self.traffic, |stories, budget| {
                Ok(Report::measure(stories, &peers, budget)?.to_string())
            })
    }

    fn wants(&self, peer: &str) -> bool {
        !self.no_peers && (self.peers.is_empty() || self.peers.iter().any(|name| name == peer))
    }
}

impl Suite {
    fn run(&self, out: &mut impl Write) -> Result<()> {
        let suite = suite::Suite::measure(
            traffic::read(&self.run.paths)?,
            self.connections as usize,
            self.run.budget(),
        )?;
        // The plot is written even if printing fails, and the tables are printed even if it does.
        let printed = write!(out, "{}\n{suite}", heading());
        if let Some(path) = &self.plot {
            fs::write(path, suite.plot()?).with_context(|| format!("cannot write {path:?}"))?;
        }
        Ok(printed?)
    }
}

impl Connections {
    fn run(&self, out: &mut impl Write) -> Result<()> {
        let report = suite::Connections::measure(
            &traffic::read(&self.run.paths)?,
            self.connections as usize,
            self.rows.as_deref().unwrap_or_default(),
            self.run.budget(),
        )?;
        Ok(write!(out, "{}\n\n{report}", heading())?)
    }
}

impl Messages {
    fn run(&self, out: &mut impl Write) -> Result<()> {
        let sets = traffic::read(&self.run.paths)?;
        let stories: Vec<_> = sets.into_iter().flat_map(|set| set.stories).collect();
        let filter = self.rows.as_deref().unwrap_or_default();
        let report = messages::Report::measure(&stories, filter, self.run.budget())?;
        Ok(write!(out, "Ratios are to h2 0.4.21.\n\n{report}")?)
    }
}

impl Growth {
    fn run(&self, out: &mut impl Write) -> Result<()> {
        let report = growth::Report::measure(self.blocks as usize)?;
        Ok(write!(out, "{report}")?)
    }
}

impl Profile {
    fn run(&self, out: &mut impl Write) -> Result<()> {
        let side = sides::all()
            .find(|side| side.name() == self.side)
            .expect("clap checked the name");
        let set = traffic::read(self.path.as_slice())?.remove(0);
        let stories = self.traffic.derive(set.stories)?;
        let mut pass = side.pass(self.direction, &stories);
        let total = (0..self.passes).map(|_| pass()).sum::<Result<Duration>>()?;
        let fields = traffic::field_count(&stories) as u64 * u64::from(self.passes);
        let mean = total.as_nanos() as f64 / fields as f64;
        Ok(writeln!(
            out,
            "{}: {fields} fields, a mean of {mean:.1} ns each",
            self.side
        )?)
    }
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    if cfg!(debug_assertions) {
        eprintln!("warning: times from a debug build mean nothing; build with --release");
    }
    let out = &mut io::stdout();
    let outcome = match cli.command {
        Some(Command::Profile(profile)) => profile.run(out),
        Some(Command::Formats(run)) => run.formats(out),
        Some(Command::Suite(suite)) => suite.run(out),
        Some(Command::Connections(connections)) => connections.run(out),
        Some(Command::Messages(messages)) => messages.run(out),
        Some(Command::Growth(growth)) => growth.run(out),
        Some(Command::Qpack(qpack)) => qpack.run(out),
        None => cli.compare.run(out),
    };
    match outcome {
        Err(error) if !is_closed_pipe(&error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
