//! Parsers for the values of options.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use hpack_kit_drafts::headerdiff::DeflateWindow;
use hpack_kit_stories::limits::Limit;

pub(super) const LIMIT_HELP: &str = "Change a limit on memory, as in `list=32M`; --help lists them";

pub(super) fn limit_names() -> String {
    let mut help = "Change a limit on memory, as in `list=32M`. NAME is one of:".to_owned();
    for (_, name, meaning) in Limit::ALL {
        help += &format!("\n  {name:13}{meaning}");
    }
    help
}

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
    let mut all = Limit::ALL.iter();
    match all.find(|limit| limit.1.eq_ignore_ascii_case(name)) {
        Some(&(limit, ..)) => Ok((limit, size(number)?)),
        None => Err(format!("no such limit. {}", limit_names())),
    }
}

/// Reads a number that may end in K, M or G, for powers of 1,024.
pub(crate) fn size(text: &str) -> Result<u32, &'static str> {
    let (digits, unit) = match text.as_bytes().last().map(u8::to_ascii_uppercase) {
        Some(b'K') => (&text[..text.len() - 1], 1 << 10),
        Some(b'M') => (&text[..text.len() - 1], 1 << 20),
        Some(b'G') => (&text[..text.len() - 1], 1 << 30),
        _ => (text, 1),
    };
    let value = digits.parse().ok().and_then(|n: u32| n.checked_mul(unit));
    value.ok_or("expected a whole number below 4G, such as 4096, 64K or 1M")
}

/// The draft's Nd: the base-2 logarithm of the Deflate window, or 0 for no Deflate.
pub(super) fn deflate_window(text: &str) -> Result<u8, &'static str> {
    let is_valid = |&bits: &u8| bits == 0 || DeflateWindow::from_bits(bits).is_some();
    let bits = text.parse().ok().filter(is_valid);
    bits.ok_or("give 8 to 15, for a window of 256 octets to 32 KiB, or 0 for no Deflate")
}
