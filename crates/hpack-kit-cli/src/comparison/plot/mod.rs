//! A comparison as an SVG figure of two panels, with a legend below them.

mod growth;
mod series;
mod sizes;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::Comparison;
use crate::Error;
use crate::figure::{
    Area, Drawn, FONT_SIZE, LEGEND_HEIGHT, TITLE_HEIGHT, WIDTH, draw_centered, legible, shorten,
    text,
};
use series::Series;

const MIN_PANEL_HEIGHT: u32 = 560;

pub(crate) fn plot(comparison: &Comparison, input_name: &str) -> Result<String, Error> {
    let mut svg = String::new();
    draw(&mut svg, comparison, input_name).map_err(Error::input)?;
    Ok(svg)
}

fn draw(svg: &mut String, comparison: &Comparison, input_name: &str) -> Drawn {
    let series = Series::all(comparison);
    let bars = sizes::bars(comparison, &series);
    let panel_height = MIN_PANEL_HEIGHT.max(sizes::height(&bars));
    let height = TITLE_HEIGHT + panel_height + LEGEND_HEIGHT;
    let figure = SVGBackend::with_string(svg, (WIDTH, height)).into_drawing_area();
    figure.fill(&WHITE)?;
    let (top, rest) = figure.split_vertically(TITLE_HEIGHT);
    let (panels, bottom) = rest.split_vertically(panel_height);
    let name = legible(input_name);
    let title = format!("{}: {}", shorten(&name, 48), comparison.extent());
    draw_centered(&top, &title, FONT_SIZE + 6)?;
    if comparison.blocks == 0 {
        draw_centered(&panels, "No header blocks to compare", FONT_SIZE)?;
    } else {
        let (left, right) = panels.split_horizontally(WIDTH / 2);
        sizes::draw(&left, comparison, &bars)?;
        growth::draw(&right, comparison, &series)?;
        draw_legend(&bottom, &series)?;
    }
    figure.present()
}

fn draw_legend(area: &Area<'_>, series: &[Series]) -> Drawn {
    const SAMPLE_WIDTH: i32 = 48;
    // No font is at hand to measure text with, so this allows for wide letters.
    let width = |series: &Series| SAMPLE_WIDTH + 30 + 12 * series.label.len() as i32;
    let shown = || series.iter().filter(|series| !series.points.is_empty());
    let mut x = (WIDTH as i32 - shown().map(width).sum::<i32>()) / 2;
    let y = LEGEND_HEIGHT as i32 / 2;
    for series in shown() {
        area.draw(&PathElement::new(
            [(x, y), (x + SAMPLE_WIDTH, y)],
            series.stroke(),
        ))?;
        area.draw(&series.marker((x + SAMPLE_WIDTH / 2, y)))?;
        area.draw_text(
            series.label,
            &text(FONT_SIZE, HPos::Left),
            (x + SAMPLE_WIDTH + 8, y),
        )?;
        x += width(series);
    }
    Ok(())
}

/// The multiple of an octet that keeps the numbers on an axis short, and its name.
fn unit(largest: f64) -> (f64, &'static str) {
    match largest {
        1e10.. => (1e9, "billions of octets"),
        1e7.. => (1e6, "millions of octets"),
        1e4.. => (1e3, "thousands of octets"),
        _ => (1.0, "octets"),
    }
}
