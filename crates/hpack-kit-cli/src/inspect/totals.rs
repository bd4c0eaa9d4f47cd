//! The summary of a capture.

use hpack_kit_capture::Block;
use hpack_kit_stories::quoting::count;

#[derive(Default)]
pub(super) struct Totals {
    pub(super) connections: u64,
    pub(super) blocks: u64,
    /// `None` unless calls are asked for.
    pub(super) calls: Option<u64>,
    /// Blocks that came after the line of their call.
    pub(super) late_blocks: u64,
    /// The blocks or calls that passed the filters, if there are any filters.
    pub(super) shown: Option<u64>,
    /// Blocks with unknown fields. The octets below leave them out.
    partial_blocks: u64,
    plain_octets: u64,
    wire_octets: u64,
}

impl Totals {
    pub(super) fn add(&mut self, block: &Block) {
        self.blocks += 1;
        let lengths = block
            .fields
            .iter()
            .map(|field| Some(field.name()?.len() + field.value()?.len()));
        match lengths.sum::<Option<usize>>() {
            Some(octets) => {
                self.plain_octets += octets as u64;
                self.wire_octets += block.wire_len as u64;
            }
            None => self.partial_blocks += 1,
        }
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = String> {
        let connections = count(self.connections, "HTTP/2 connection");
        let mut found = format!("{connections}, {}", count(self.blocks, "header block"));
        if let partial @ 1.. = self.partial_blocks {
            found += &format!(" ({partial} with unknown fields, left out of the saving)");
        }
        if let Some(calls) = self.calls {
            found += &format!(", {}", count(calls, "call"));
        }
        if let Some(shown) = self.shown {
            let noun = if self.calls.is_some() {
                "call"
            } else {
                "block"
            };
            found += &format!("; the filters let {} through", count(shown, noun));
        }
        let late = (self.late_blocks > 0).then(|| {
            let blocks = count(self.late_blocks, "header block");
            format!("{blocks} came too late for the line of a call; see them without --calls")
        });
        let (plain, wire) = (self.plain_octets, self.wire_octets);
        let saving = (plain > 0).then(|| {
            format!(
                "{} of names and values took {}: {} ({:.1}%) {}",
                count(plain, "octet"),
                count(wire, "octet"),
                count(plain.abs_diff(wire), "octet"),
                100.0 * plain.abs_diff(wire) as f64 / plain as f64,
                if wire > plain { "more" } else { "saved" }
            )
        });
        late.into_iter().chain([found]).chain(saving)
    }
}
