//! The first panel: a bar for each format and table size.

use indicatif::HumanCount;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::figure::{Area, Drawn, FONT, FONT_SIZE, GRID, MARGIN, X_AXIS_HEIGHT, text, tick, unit};
use super::series::Series;
use crate::compare::comparison::{Comparison, percent};

pub(super) struct Bar {
    label: String,
    color: RGBColor,
    /// `None` if the format dropped out.
    octets: Option<u64>,
}

/// The baselines, then each format with its table sizes together.
pub(super) fn bars(comparison: &Comparison, series: &[Series]) -> Vec<Bar> {
    let (formats, baselines) = series.split_at(comparison.first_round().len());
    let bar = |label, series: &Series, octets| Bar {
        label,
        color: series.color,
        octets,
    };
    let captured = comparison.captured.map(|captured| captured.octets);
    let totals = [comparison.http1_octets, comparison.spdy_octets]
        .into_iter()
        .chain(captured);
    let mut bars = Vec::new();
    for (series, octets) in baselines.iter().rev().zip(totals) {
        bars.push(bar(series.label.to_owned(), series, Some(octets)));
    }
    for (index, series) in formats.iter().enumerate() {
        for trial in comparison.rounds().map(|round| &round[index]) {
            let label = match trial.table_size.filter(|_| has_several_sizes(comparison)) {
                Some(size) => format!("{} ({})", series.label, HumanCount(size.into())),
                None => series.label.to_owned(),
            };
            bars.push(bar(label, series, trial.octets.as_ref().ok().copied()));
        }
    }
    bars
}

/// The least height that keeps the labels apart.
pub(super) fn height(bars: &[Bar]) -> u32 {
    bars.len() as u32 * (FONT_SIZE + 4) + 2 * X_AXIS_HEIGHT
}

pub(super) fn draw(area: &Area<'_>, comparison: &Comparison, bars: &[Bar]) -> Drawn {
    let largest = bars.iter().filter_map(|bar| bar.octets).max().unwrap_or(1) as f64;
    let (scale, unit) = unit(largest);
    let longest_label = bars.iter().map(|bar| bar.label.len()).max().unwrap_or(0);
    let table = if has_several_sizes(comparison) {
        "table size in brackets".to_owned()
    } else {
        comparison.table_label(comparison.first_round())
    };
    let mut chart = ChartBuilder::on(area)
        .caption(format!("(a) Total, {table}"), (FONT, FONT_SIZE))
        .margin(MARGIN)
        .x_label_area_size(X_AXIS_HEIGHT)
        .y_label_area_size(12 * longest_label as u32)
        .build_cartesian_2d(0.0..1.02 * largest / scale, 0.0..bars.len() as f64)?;
    chart
        .configure_mesh()
        .disable_y_mesh()
        .y_labels(0)
        .x_labels(7)
        .max_light_lines(0)
        .bold_line_style(GRID)
        .label_style((FONT, FONT_SIZE))
        .x_label_formatter(&|value| tick(*value))
        .x_desc(format!("Size ({unit}; % of HTTP/1.1)"))
        .draw()?;
    let plane = chart.plotting_area();
    for (row, bar) in bars.iter().rev().enumerate() {
        let (length, middle) = (bar.octets.unwrap_or(0) as f64, row as f64 + 0.5);
        let corners = [(0.0, middle - 0.38), (length / scale, middle + 0.38)];
        plane.draw(&Rectangle::new(corners, bar.color.filled()))?;
        let label = Text::new(bar.label.clone(), (-10, 0), text(FONT_SIZE, HPos::Right));
        plane.draw(&(EmptyElement::at((0.0, middle)) + label))?;
        let figure = figure(bar, comparison.http1_octets, length > 0.5 * largest);
        plane.draw(&(EmptyElement::at((length / scale, middle)) + figure))?;
    }
    Ok(())
}

/// The number at the end of a bar: inside a long one, and after a short one.
fn figure(bar: &Bar, http1_octets: u64, is_long: bool) -> Text<'static, (i32, i32), String> {
    let line = match bar.octets {
        Some(octets) => format!("{} ({})", HumanCount(octets), percent(octets, http1_octets)),
        None => "cannot carry this input".to_owned(),
    };
    if !is_long {
        return Text::new(line, (8, 0), text(FONT_SIZE - 2, HPos::Left));
    }
    let ink = if bar.color.1 < 120 { &WHITE } else { &BLACK };
    Text::new(line, (-8, 0), text(FONT_SIZE - 2, HPos::Right).color(ink))
}

fn has_several_sizes(comparison: &Comparison) -> bool {
    comparison.rounds().count() > 1
}
