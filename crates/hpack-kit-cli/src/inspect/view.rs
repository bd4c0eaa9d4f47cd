//! Counts each block or call, and prints it if the filters let it through.

use hpack_kit_capture::{Block, Call};
use hpack_kit_stories::Error;

use super::filter::Filter;
use super::totals::Totals;
use super::{blocks, calls};
use crate::console::Console;

pub(super) struct View<'a> {
    console: &'a Console,
    filter: &'a Filter,
    is_json: bool,
    pub(super) totals: Totals,
}

impl<'a> View<'a> {
    pub(super) fn new(
        console: &'a Console,
        filter: &'a Filter,
        is_json: bool,
        has_calls: bool,
    ) -> Self {
        let mut totals = Totals::default();
        totals.calls = has_calls.then_some(0);
        totals.shown = filter.is_set().then_some(0);
        Self {
            console,
            filter,
            is_json,
            totals,
        }
    }

    pub(super) fn block(&mut self, block: Block) -> Result<(), Error> {
        self.totals.add(&block);
        if self.totals.calls.is_some() {
            self.totals.late_blocks += 1;
            return Ok(());
        }
        if !self.filter.shows_block(&block) {
            return Ok(());
        }
        self.totals.shown = self.totals.shown.map(|shown| shown + 1);
        let write = if self.is_json {
            blocks::write_json_line
        } else {
            blocks::write_text
        };
        self.console.print_before_reading(|out| write(out, block))
    }

    pub(super) fn call(&mut self, call: &Call) -> Result<(), Error> {
        call.blocks.iter().for_each(|block| self.totals.add(block));
        self.totals.calls = self.totals.calls.map(|calls| calls + 1);
        if !self.filter.shows_call(call) {
            return Ok(());
        }
        self.totals.shown = self.totals.shown.map(|shown| shown + 1);
        let write = if self.is_json {
            calls::write_json_line
        } else {
            calls::write_text
        };
        self.console.print_before_reading(|out| write(out, call))
    }
}
