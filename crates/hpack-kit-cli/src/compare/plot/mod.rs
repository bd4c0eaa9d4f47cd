//! A comparison as an SVG figure of two panels, with a legend below them.

mod figure;
mod growth;
mod series;
mod sizes;

use hpack_kit_stories::{Error, quoting};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::comparison::Comparison;
use super::text::shorten;
use figure::{Area, Drawn, FONT_SIZE, FOOTNOTE_HEIGHT, LEGEND_HEIGHT, TITLE_HEIGHT, WIDTH, text};
use series::Series;

const MIN_PANEL_HEIGHT: u32 = 560;

pub(super) fn plot(comparison: &Comparison, input_name: &str) -> Result<String, Error> {
    let mut svg = String::new();
    draw(&mut svg, comparison, input_name).map_err(Error::input)?;
    Ok(svg)
}

fn draw(svg: &mut String, comparison: &Comparison, input_name: &str) -> Drawn {
    let series = Series::all(comparison);
    let bars = sizes::bars(comparison, &series);
    let panel_height = MIN_PANEL_HEIGHT.max(sizes::height(&bars));
    let height = TITLE_HEIGHT + panel_height + LEGEND_HEIGHT + FOOTNOTE_HEIGHT;
    let figure = SVGBackend::with_string(svg, (WIDTH, height)).into_drawing_area();
    figure.fill(&WHITE)?;
    let (top, rest) = figure.split_vertically(TITLE_HEIGHT);
    let (panels, bottom) = rest.split_vertically(panel_height);
    let name = legible(input_name);
    let width = if comparison.split_cookies { 20 } else { 48 };
    let title = format!("{}: {}", shorten(&name, width), comparison.extent());
    draw_centered(&top, &title, FONT_SIZE + 6)?;
    if comparison.blocks == 0 {
        draw_centered(&panels, "No header blocks to compare", FONT_SIZE)?;
    } else {
        let (left, right) = panels.split_horizontally(WIDTH / 2);
        sizes::draw(&left, comparison, &bars)?;
        growth::draw(&right, comparison, &series)?;
        let (legend, footnote) = bottom.split_vertically(LEGEND_HEIGHT);
        draw_legend(&legend, &series)?;
        let settings = format!("qpack: {}", comparison.qpack_settings());
        draw_centered(&footnote, &settings, FONT_SIZE - 2)?;
    }
    figure.present()
}

fn draw_legend(area: &Area<'_>, series: &[Series]) -> Drawn {
    /// The room for a sample of the line and for the gap before the next entry, if all fit so.
    const SPACING: i32 = 78;
    // No font is at hand to measure text with, so this allows for wide letters.
    let label_width = |series: &Series| 12 * series.label.len() as i32;
    let shown = || series.iter().filter(|series| !series.points.is_empty());
    let room = WIDTH as i32 - shown().map(label_width).sum::<i32>();
    let spacing = SPACING.min(room / shown().count() as i32);
    let sample_width = spacing * 5 / 8;
    let width = |series: &Series| spacing + label_width(series);
    let mut x = (WIDTH as i32 - shown().map(width).sum::<i32>()) / 2;
    let y = LEGEND_HEIGHT as i32 / 2;
    for series in shown() {
        area.draw(&PathElement::new(
            [(x, y), (x + sample_width, y)],
            series.stroke(),
        ))?;
        area.draw(&series.marker((x + sample_width / 2, y)))?;
        area.draw_text(
            series.label,
            &text(FONT_SIZE, HPos::Left),
            (x + sample_width + 8, y),
        )?;
        x += width(series);
    }
    Ok(())
}

/// Writes a line in the middle of `area`.
fn draw_centered(area: &Area<'_>, line: &str, size: u32) -> Drawn {
    let (width, height) = area.dim_in_pixel();
    area.draw_text(
        line,
        &text(size, HPos::Center),
        (width as i32 / 2, height as i32 / 2),
    )
}

/// Makes a user's text fit for an SVG. Plotters escapes markup, but not what XML bans.
fn legible(name: &str) -> String {
    quoting::printable(name).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
