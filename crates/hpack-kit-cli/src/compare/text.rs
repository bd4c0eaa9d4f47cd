//! A comparison as tables for a terminal of 80 columns.

use std::fmt::Display;
use std::io::{self, Write};

use hpack_kit_stories::codec::Format;
use hpack_kit_stories::quoting::count;
use indicatif::HumanCount;

use super::comparison::{CAPTURED_LABEL, Comparison, HTTP1_LABEL, SPDY_LABEL, Trial, percent};
use super::names::Cost;

const WIDTH: usize = 80;
const LABEL_WIDTH: usize = 32;
const NAMES_SHOWN: usize = 10;

pub(super) fn write(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    writeln!(out, "{}", comparison.extent())?;
    if comparison.blocks == 0 {
        return Ok(());
    }
    size_heading(out, "Baselines")?;
    size_row(out, comparison, HTTP1_LABEL, comparison.http1_octets)?;
    size_row(out, comparison, SPDY_LABEL, comparison.spdy_octets)?;
    if let Some(captured) = comparison.captured {
        size_row(out, comparison, CAPTURED_LABEL, captured.octets)?;
        if captured.unknown_fields > 0 {
            let fields = count(captured.unknown_fields, "unknown field");
            writeln!(
                out,
                "    This includes {fields}, which the other rows leave out."
            )?;
        }
    }
    for round in comparison.rounds() {
        write_round(out, comparison, round)?;
    }
    write_names(out, comparison)
}

fn write_round(out: &mut dyn Write, comparison: &Comparison, round: &[Trial]) -> io::Result<()> {
    size_heading(out, &format!("Formats, {}", comparison.table_label(round)))?;
    for trial in round {
        let label = comparison.label(trial.format);
        match &trial.octets {
            Ok(octets) => size_row(out, comparison, label, *octets)?,
            Err(cause) => write_wrapped(out, &format!("{label} cannot carry this input: {cause}"))?,
        }
        if trial.format == Format::Qpack {
            writeln!(out, "    {}", comparison.qpack_settings())?;
        }
    }
    Ok(())
}

fn write_names(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    let names = &comparison.names;
    let table = comparison.table_label(comparison.first_round());
    writeln!(out, "\nWhere the octets go in rfc7541, {table}")?;
    row(out, "  name", [&"octets", &"share", &"fields"])?;
    let mut name_row = |name: &str, cost: Cost| {
        let label = format!("  {}", shorten(name, LABEL_WIDTH - 2));
        let share = percent(cost.octets, names.total.octets);
        let [octets, fields] = [cost.octets, cost.fields].map(HumanCount);
        row(out, &label, [&octets, &share, &fields])
    };
    let mut rest = names.total;
    for (name, cost) in names.ranking().take(NAMES_SHOWN) {
        name_row(&name, cost)?;
        rest.fields -= cost.fields;
        rest.octets -= cost.octets;
    }
    if rest.fields > 0 {
        name_row("(all others)", rest)?;
    }
    if names.is_approximate {
        let note = "Approximate: the names were too many or too long to count apart.";
        writeln!(out, "  {note}")?;
    }
    Ok(())
}

fn size_heading(out: &mut dyn Write, title: &str) -> io::Result<()> {
    writeln!(out)?;
    row(out, title, [&"octets", &"of HTTP/1.1", &"per block"])
}

fn size_row(
    out: &mut dyn Write,
    comparison: &Comparison,
    label: &str,
    octets: u64,
) -> io::Result<()> {
    let share = percent(octets, comparison.http1_octets);
    let mean = format!("{:.1}", octets as f64 / comparison.blocks as f64);
    let label = format!("  {label}");
    row(out, &label, [&HumanCount(octets), &share, &mean])
}

fn row(out: &mut dyn Write, label: &str, cells: [&dyn Display; 3]) -> io::Result<()> {
    write!(out, "{label:LABEL_WIDTH$}")?;
    for cell in cells {
        write!(out, " {:>13}", cell.to_string())?;
    }
    writeln!(out)
}

fn write_wrapped(out: &mut dyn Write, text: &str) -> io::Result<()> {
    let mut line = String::from(" ");
    for word in text.split(' ') {
        if line.chars().count() + 1 + word.chars().count() > WIDTH {
            writeln!(out, "{line}")?;
            line = String::from("   ");
        }
        line.extend([" ", word]);
    }
    writeln!(out, "{line}")
}

/// Cuts the end off text that has more than `width` characters.
pub(super) fn shorten(text: &str, width: usize) -> String {
    if text.chars().count() <= width {
        return text.to_owned();
    }
    text.chars().take(width - 3).chain("...".chars()).collect()
}
