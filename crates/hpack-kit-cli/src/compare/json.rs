//! A comparison as one JSON object.

use std::io::{self, Write};

use hpack_kit_stories::output::write_json;
use serde_json::{Value, json};

use super::comparison::{Comparison, Trial};

pub(super) fn write(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    let round =
        |trials| json!({"table_size": comparison.table_size(trials), "formats": formats(trials)});
    let names = comparison.names.ranking();
    let names = names
        .map(|(name, cost)| json!({"name": name, "fields": cost.fields, "bytes": cost.octets}));
    let mut object = json!({
        "stories": comparison.stories,
        "blocks": comparison.blocks,
        "fields": comparison.fields,
        "table_size": comparison.table_size(comparison.first_round()),
        "formats": formats(comparison.first_round()),
        "table_sizes": Value::from_iter(comparison.rounds().map(round)),
        "split_cookies": comparison.split_cookies,
        "qpack": {"blocked_streams": comparison.blocked_streams, "acknowledged_at_once": true},
        "baselines": {
            "http1": {"bytes": comparison.http1_octets},
            "spdy3": {"bytes": comparison.spdy_octets},
        },
        "names": Value::from_iter(names),
        "names_are_exact": !comparison.names.is_approximate,
    });
    if let Some(captured) = comparison.captured {
        object["captured"] =
            json!({"bytes": captured.octets, "unknown_fields": captured.unknown_fields});
    }
    write_json(out, &object)?;
    writeln!(out)
}

fn formats(trials: &[Trial]) -> Value {
    let outcome = |trial: &Trial| match &trial.octets {
        Ok(octets) => json!({"bytes": octets}),
        Err(cause) => json!({"bytes": null, "error": cause.to_string()}),
    };
    trials
        .iter()
        .map(|trial| (trial.format.name(), outcome(trial)))
        .collect()
}
