//! `hpack-kit explain`.

mod explanation;
mod meaning;
mod recorder;
mod text;

use hpack_kit_stories::Error;
use hpack_kit_stories::codec::Setup;
use hpack_kit_stories::output::write_json;
use hpack_kit_stories::story::Case;

use crate::blocks::{Options, report, take_wire};
use crate::console::Console;
use crate::pipeline::{Cursor, Job};
use recorder::Recorder;
use text::write_text;

pub(crate) const EXAMPLES: &str = "\
Examples:
  hpack-kit explain 824085f2b26c190b821c64 82be
  hpack-kit explain --midway be7e0178
  hpack-kit encode --json --format draft-03 page.har | hpack-kit explain
  hpack-kit encode --format qpack page.har | hpack-kit explain
  hpack-kit explain --input interop netbsd.out.4096.100.1";

pub(crate) fn run(args: &Options, console: &Console) -> Result<(), Error> {
    let mut job = Explain {
        args,
        has_printed: false,
    };
    args.run(&mut job, console)
}

struct Explain<'a> {
    args: &'a Options,
    has_printed: bool,
}

impl Job for Explain<'_> {
    type State = Recorder;
    const DECODES: bool = true;

    fn begin_story(&mut self, setup: Setup, _: &Cursor) -> Result<Recorder, Error> {
        Ok(Recorder::new(self.args.receiver(setup)?, setup))
    }

    fn case(&mut self, recorder: &mut Recorder, mut case: Case, at: &Cursor) -> Result<(), Error> {
        let wire = take_wire(&mut case)?;
        let mut explanation = recorder.explain(case, wire);
        if explanation.wire.is_none() && explanation.encoder_stream.is_empty() {
            return Ok(());
        }
        (explanation.story, explanation.block) = (at.story, at.block);
        at.console.print(|out| {
            if self.args.json {
                write_json(out, &explanation)?;
                return writeln!(out);
            }
            if std::mem::replace(&mut self.has_printed, true) {
                writeln!(out)?;
            }
            write_text(out, &explanation, at.console.has_colour())
        })?;
        let refusal = explanation.error;
        let block = explanation.wire.as_deref().unwrap_or_default();
        refusal.map_or(Ok(()), |refusal| report(&refusal, block, at))
    }
}
