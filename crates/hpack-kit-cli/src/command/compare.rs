//! `hpack-kit compare`.

use std::fs;

use hpack_kit::OwnedField;

use super::difference;
use super::pipeline::{Cursor, FIXED_TABLE_SIZE, Job, Pipeline};
use super::source::Source;
use crate::Error;
use crate::args::{self, Dialect, Overrides};
use crate::codec::{Decoder, Encoder, Format, Rules, Setup};
use crate::comparison::{self, Comparison, NameCosts, SpdyDeflate};
use crate::console::Console;
use crate::limits::Limits;
use crate::story::Case;

pub(super) fn run(args: &args::Compare, console: &Console) -> Result<(), Error> {
    // A story's own format, and the keys that go with it, have no say here.
    let overrides = Overrides {
        format: Some(Format::default()),
        dialect: Dialect {
            context: args.dialect.context,
            ..Dialect::default()
        },
        limits: args.limits.clone(),
        ..Overrides::default()
    };
    let pipeline = Pipeline {
        expect: args.lists.expect(),
        overrides: &overrides,
        console,
    };
    let mut job = Compare {
        args,
        console,
        comparison: Comparison::new(&args.table_size, args.dialect.deflate == Some(true)),
        rules: args.tuning.rules(),
        faults: Vec::new(),
    };
    let sources = Source::all(&args.lists.files);
    pipeline.run(&sources, &mut job)?;
    // After an error, the figures would be those of a part of the input.
    if console.has_failed() {
        return Ok(());
    }
    job.faults.iter().for_each(|fault| console.error(fault));
    if let Some(path) = &args.plot {
        let drawn = comparison::plot(&job.comparison, &title(&sources))
            .and_then(|svg| fs::write(path, svg).map_err(Error::input));
        if let Err(error) = drawn {
            console.error(&error.at("cannot write the plot").at(path.display()));
        }
    }
    let write = if args.json {
        comparison::write_json
    } else {
        comparison::write_text
    };
    console.print(|out| write(out, &job.comparison))
}

/// Names the input without its folders, which a published figure should not show.
fn title(sources: &[Source]) -> String {
    match sources {
        [Source::File(path)] => path.file_name().unwrap_or_default().display().to_string(),
        [source] => source.to_string(),
        _ => format!("{} inputs", sources.len()),
    }
}

struct Compare<'a> {
    args: &'a args::Compare,
    console: &'a Console,
    rules: Rules,
    comparison: Comparison,
    /// Blocks that did not decode to what was encoded.
    faults: Vec<Error>,
}

struct Connection {
    /// One for each trial of the comparison.
    links: Vec<Link>,
    spdy: SpdyDeflate,
    has_begun: bool,
}

impl Job for Compare<'_> {
    type State = Connection;

    fn begin_story(&mut self, story: Setup) -> Connection {
        self.comparison.begin_story(story.table_size);
        let link = |trial: &comparison::Trial| {
            let setup = Setup {
                format: trial.format,
                table_size: trial.table_size.unwrap_or(story.table_size),
                context: story.context,
                length_prefix: self.args.dialect.length_prefix.unwrap_or(0),
                deflate: self.comparison.deflate,
                limits: Limits::default(),
            };
            for note in self.args.tuning.notes(trial.format) {
                self.console.note_once(note);
            }
            let mut decoder = setup.unbounded_decoder();
            decoder.set_max_list_size(u32::MAX);
            Link {
                format: trial.format,
                encoder: setup.encoder(&self.args.tuning),
                decoder,
            }
        };
        Connection {
            links: self.comparison.trials.iter().map(link).collect(),
            spdy: SpdyDeflate::new(),
            has_begun: false,
        }
    }

    fn case(
        &mut self,
        connection: &mut Connection,
        mut case: Case,
        at: &Cursor<'_>,
    ) -> Result<(), Error> {
        let mut fields = case.take_marked_fields()?;
        self.rules.mark(&mut fields);
        let initial_sizes = usize::from(!std::mem::replace(&mut connection.has_begun, true));
        let new_sizes = case
            .header_table_size
            .get(initial_sizes..)
            .unwrap_or_default();
        if !new_sizes.is_empty() {
            self.console.note_once(FIXED_TABLE_SIZE);
        }
        let Comparison { trials, names, .. } = &mut self.comparison;
        // The first trial is RFC 7541 at the first table size.
        let mut names = Some(names);
        for (trial, link) in trials.iter_mut().zip(&mut connection.links) {
            let names = names.take();
            let Ok(octets) = &mut trial.octets else {
                continue;
            };
            link.resize(new_sizes);
            match link.send(&fields, names) {
                Ok(length) => *octets += length,
                Err(Failure::CannotCarry(cause)) => trial.octets = Err(at.locate(cause)),
                Err(Failure::Garbled(cause)) => {
                    let fault = at.locate(cause).at(trial.format.name());
                    self.faults.push(fault.at("a fault in hpack-kit"));
                    trial.octets = Err(at.locate(Error::input("the block did not decode back")));
                }
            }
        }
        let spdy_octets = connection.spdy.compress(&fields)?;
        self.comparison.end_block(&fields, spdy_octets);
        Ok(())
    }

    fn end_story(&mut self, _: Connection) -> Result<(), Error> {
        Ok(())
    }
}

/// Both ends of a story in one format.
struct Link {
    format: Format,
    encoder: Box<dyn Encoder>,
    decoder: Box<dyn Decoder>,
}

enum Failure {
    CannotCarry(Error),
    Garbled(Error),
}

impl Link {
    fn resize(&mut self, sizes: &[u32]) {
        for &size in sizes {
            self.encoder.set_allowed_table_size(size);
            self.decoder.set_allowed_table_size(size);
        }
    }

    /// Gives the length of the block, once it has decoded to the same fields.
    fn send(
        &mut self,
        fields: &[OwnedField],
        names: Option<&mut NameCosts>,
    ) -> Result<u64, Failure> {
        let mut fields = fields.to_vec();
        self.format.normalize(&mut fields);
        let block = match names {
            Some(names) => self
                .encoder
                .encode_itemized(&fields, &mut |field, octets| names.add(field, octets)),
            None => self.encoder.encode(&fields),
        };
        let block = block.map_err(Failure::CannotCarry)?;
        let received = self.decoder.decode(&block).map_err(Error::input);
        received
            .and_then(|received| difference::check_headers(self.format, &fields, &received))
            .map_err(Failure::Garbled)?;
        Ok(block.len() as u64)
    }
}
