//! `hpack-kit explain`.

use super::decode::{self, decoder_for, report, take_wire};
use super::pipeline::{Cursor, Job};
use crate::codec::Setup;
use crate::console::Console;
use crate::explanation::{Recorder, write_text};
use crate::output::write_json;
use crate::story::Case;
use crate::{Error, args};

pub(super) fn run(args: &args::Decode, console: &Console) -> Result<(), Error> {
    decode::run_job(
        args,
        console,
        &mut Explain {
            args,
            console,
            has_printed: false,
        },
    )
}

struct Explain<'a> {
    args: &'a args::Decode,
    console: &'a Console,
    has_printed: bool,
}

impl Job for Explain<'_> {
    type State = Result<Recorder, String>;

    fn begin_story(&mut self, setup: Setup) -> Self::State {
        decoder_for(self.args, setup).map(|decoder| Recorder::new(decoder, setup))
    }

    fn case(
        &mut self,
        recorder: &mut Self::State,
        mut case: Case,
        at: &Cursor<'_>,
    ) -> Result<(), Error> {
        let recorder = recorder.as_mut().map_err(Error::input)?;
        let wire = take_wire(&mut case)?;
        let (mut explanation, refusal) = recorder.explain(&case, wire);
        (explanation.story, explanation.block) = (at.story, at.block);
        self.console.print(|out| {
            if self.args.json {
                write_json(out, &explanation)?;
                return writeln!(out);
            }
            if std::mem::replace(&mut self.has_printed, true) {
                writeln!(out)?;
            }
            write_text(out, &explanation, self.console.has_colour())
        })?;
        refusal.map_or(Ok(()), |refusal| report(&refusal, at, self.console))
    }

    fn end_story(&mut self, _: Self::State) -> Result<(), Error> {
        Ok(())
    }
}
