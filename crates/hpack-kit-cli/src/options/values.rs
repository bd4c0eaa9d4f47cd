//! Parsers for the values of options.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use hpack_kit_drafts::headerdiff::DeflateWindow;
use hpack_kit_stories::limits::Limit;

pub(super) const LIMIT_HELP: &str = "Change a limit; N may end in K, M or G. NAME is line, list, table, \
    json, string, depth, packet, reorder, connections, capture, block, \
    inflated, names, name-octets or entries";

/// Reads one of several choices, each given as its value, its name and its help, if it has any.
pub(crate) fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &[(T, &'static str, &'static str)],
) -> impl TypedValueParser<Value = T> + use<T> {
    let names = choices.iter().map(|&(_, name, help)| match help {
        "" => PossibleValue::new(name),
        _ => PossibleValue::new(name).help(help),
    });
    let choices = choices.to_vec();
    PossibleValuesParser::new(names).try_map(move |name| {
        let choice = choices.iter().find(|choice| choice.1 == name);
        choice.map(|choice| choice.0).ok_or("no such choice")
    })
}

/// Reads the `NAME=N` of `--limit`.
pub(super) fn limit(text: &str) -> Result<(Limit, u32), String> {
    let (name, number) = text.split_once('=').ok_or("expected NAME=N")?;
    let limit = Limit::ALL
        .iter()
        .find(|limit| limit.1.eq_ignore_ascii_case(name));
    let limit = limit.ok_or_else(|| format!("no such limit. {LIMIT_HELP}"))?;
    Ok((limit.0, size(number)?))
}

/// Reads a number that may end in K, M or G, for powers of 1,024.
pub(crate) fn size(text: &str) -> Result<u32, &'static str> {
    let (digits, unit) = [
        (['K', 'k'], 1 << 10),
        (['M', 'm'], 1 << 20),
        (['G', 'g'], 1 << 30),
    ]
    .into_iter()
    .find_map(|(suffix, unit)| Some((text.strip_suffix(suffix)?, unit)))
    .unwrap_or((text, 1));
    let value = digits.parse().ok().and_then(|n: u32| n.checked_mul(unit));
    value.ok_or("N must be a whole number below 4G")
}

/// The draft's Nd: the base-2 logarithm of the Deflate window, or 0 for no Deflate.
pub(super) fn deflate_window(text: &str) -> Result<u8, &'static str> {
    let is_valid = |&bits: &u8| bits == 0 || DeflateWindow::from_bits(bits).is_some();
    let bits = text.parse().ok().filter(is_valid);
    bits.ok_or("give 8 to 15, for a window of 256 octets to 32 KiB, or 0 for no Deflate")
}
