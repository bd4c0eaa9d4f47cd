//! The form that `encode` writes, and what each form cannot hold.

use std::io::{self, IsTerminal};

use hpack_kit_stories::Error;
use hpack_kit_stories::codec::Setup;
use hpack_kit_stories::output::{Form, Writer};
use hpack_kit_stories::story::Case;

use crate::console::Console;
use crate::pipeline::Cursor;

pub(super) const FORMS: &[(Form, &str, &str)] = &[
    (Form::HexLines, "hex", ""),
    (Form::Json, "story", ""),
    (Form::Interop, "interop", ""),
];

const HEX_LACKS_INSTRUCTIONS: &str = "hex has no place for QPACK's encoder stream; give --json, \
    or --table-size 0 for sections that need none";
const INTEROP_HAS_ONE_STORY: &str = "QPACK's offline format holds one connection and direction, \
    and another starts here; --json holds any number";

pub(super) fn conflict_with_terminal() -> Option<String> {
    let advice = "--output interop is binary; send it to a file or a pipe";
    io::stdout().is_terminal().then(|| advice.to_owned())
}

pub(super) struct Output {
    writer: Writer,
    is_chosen: bool,
    first_story: Option<Setup>,
}

impl Output {
    /// Without a `form`, the first story decides: hex, unless its format has an encoder stream.
    pub(super) fn new(form: Option<Form>) -> Self {
        Self {
            writer: Writer::new(form.unwrap_or(Form::HexLines)),
            is_chosen: form.is_some(),
            first_story: None,
        }
    }

    pub(super) fn is_hex(&self) -> bool {
        self.writer.form() == Form::HexLines
    }

    pub(super) fn begin_story(&mut self, setup: Setup) -> Result<Form, Error> {
        if self.first_story.is_none() {
            self.first_story = Some(setup);
            if !self.is_chosen && setup.format.has_side_streams() {
                self.writer = Writer::new(Form::Json);
            }
        } else if self.writer.form() == Form::Interop {
            return Err(Error::input(INTEROP_HAS_ONE_STORY));
        }
        Ok(self.writer.form())
    }

    pub(super) fn case(&mut self, case: &Case, at: &Cursor) -> Result<(), Error> {
        if self.is_hex() && matches!(case.encoder_stream.as_deref(), Some([_, ..])) {
            return Err(Error::input(HEX_LACKS_INSTRUCTIONS));
        }
        at.console
            .print(|out| self.writer.case(out, &at.settings, case))
    }

    pub(super) fn end_story(&mut self, console: &Console) -> Result<(), Error> {
        console.print(|out| self.writer.end_story(out))
    }

    /// The offline format leaves its settings to the name of the file.
    pub(super) fn note_settings(&self, console: &Console) {
        if let (Form::Interop, Some(setup)) = (self.writer.form(), self.first_story) {
            let (table, blocked) = (setup.table_size, setup.blocked_streams);
            console.note(format_args!(
                "decoders take the settings from a file name such as NAME.out.{table}.{blocked}.1"
            ));
        }
    }
}
