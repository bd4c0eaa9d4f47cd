//! Bounds on what the command holds, each far above what real input needs.

use clap::ValueEnum;
use hpack_kit::OwnedField;

use crate::Error;

const MIB: u32 = 1 << 20;

pub(crate) const HELP: &str = "Change a limit; N may end in K, M or G. NAME is line, list, table, \
    json, string, depth, packet, reorder, connections, capture, block, \
    inflated, names, name-octets or entries";

/// The defaults leave the command within 512 MiB. The last five are the decoders' own.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Limit {
    Line,
    List,
    Table,
    Json,
    String,
    Depth,
    Packet,
    Reorder,
    Connections,
    Capture,
    Block,
    Inflated,
    Names,
    NameOctets,
    Entries,
}

impl Limit {
    /// How a message tells the way past this limit.
    pub(crate) fn advice(self) -> String {
        let name = self.to_possible_value().unwrap_or_default();
        format!("--limit {}=N raises it", name.get_name())
    }
}

/// Reads the `NAME=N` of `--limit`.
pub(crate) fn parse(text: &str) -> Result<(Limit, u32), String> {
    let (name, number) = text.split_once('=').ok_or("expected NAME=N")?;
    let limit = Limit::from_str(name, true).map_err(|_| format!("no such limit. {HELP}"))?;
    let (digits, unit) = [
        (['K', 'k'], 1 << 10),
        (['M', 'm'], MIB),
        (['G', 'g'], MIB << 10),
    ]
    .into_iter()
    .find_map(|(suffix, unit)| Some((number.strip_suffix(suffix)?, unit)))
    .unwrap_or((number, 1));
    let value = digits.parse().ok().and_then(|n: u32| n.checked_mul(unit));
    Ok((limit, value.ok_or("N must be a whole number below 4G")?))
}

/// The limits that the user has changed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Limits([Option<u32>; Limit::Entries as usize + 1]);

impl Limits {
    pub(crate) fn new(changes: &[(Limit, u32)]) -> Self {
        let mut limits = Self::default();
        for &(limit, value) in changes {
            limits.0[limit as usize] = Some(value);
        }
        limits
    }

    /// Makes room for a size that the user asked for with another option.
    pub(crate) fn allowing(mut self, limit: Limit, size: Option<u32>) -> Self {
        if size > Some(self.get(limit)) {
            self.0[limit as usize] = size;
        }
        self
    }

    pub(crate) fn changed(&self, limit: Limit) -> Option<u32> {
        self.0[limit as usize]
    }

    pub(crate) fn get(&self, limit: Limit) -> u32 {
        self.changed(limit).unwrap_or(match limit {
            // Room for the largest list with every octet escaped.
            Limit::Line => 64 * MIB,
            Limit::List => 16 * MIB,
            Limit::Table => 8 * MIB,
            Limit::Json => 256 * MIB,
            Limit::String => 48 * MIB,
            // Chrome's HARs nest once per asynchronous call.
            Limit::Depth => 1000,
            Limit::Packet => 16 * MIB,
            // More than Linux lets a receive window grow to by default.
            Limit::Reorder => 8 * MIB,
            Limit::Connections => 16 * 1024,
            Limit::Capture => 96 * MIB,
            // The decoders enforce the rest.
            _ => u32::MAX,
        })
    }

    /// `excess` says what is wrong, up to the words "the limit".
    pub(crate) fn check(&self, limit: Limit, amount: usize, excess: &str) -> Result<(), Error> {
        let value = self.get(limit);
        if amount <= value as usize {
            return Ok(());
        }
        let value = match limit {
            Limit::Depth => format!("{value} levels"),
            _ if value >= MIB && value.is_multiple_of(MIB) => format!("{} MiB", value / MIB),
            _ => format!("{value} octets"),
        };
        let advice = limit.advice();
        Err(Error::input(format!(
            "{excess} the limit of {value}; {advice}"
        )))
    }

    pub(crate) fn check_list(&self, size: usize) -> Result<(), Error> {
        self.check(Limit::List, size, "the header list is larger than")
    }

    pub(crate) fn check_table(&self, size: usize) -> Result<(), Error> {
        self.check(Limit::Table, size, "the table is larger than")
    }
}

/// As RFC 9113 §6.5.2 counts it.
pub(crate) fn list_size(fields: &[OwnedField]) -> usize {
    fields.iter().map(OwnedField::size).sum()
}
