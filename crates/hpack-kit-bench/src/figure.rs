//! The look of the benchmark's plot.

use std::path::PathBuf;

use hpack_kit_stories::quoting;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// A part of an SVG.
pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
/// The outcome of drawing.
pub type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// Plotters rounds to whole units, so a figure is large and meant to be scaled down.
pub const WIDTH: u32 = 1600;
/// The band below the panels.
pub const LEGEND_HEIGHT: u32 = 60;
/// The room for an axis's numbers and title.
pub const X_AXIS_HEIGHT: u32 = 75;
/// The space around a panel.
pub const MARGIN: u32 = 20;
/// The font of all text.
pub const FONT: &str = "Helvetica, Arial, sans-serif";
/// The size of ordinary text.
pub const FONT_SIZE: u32 = 26;
/// The colour of grid lines.
pub const GRID: RGBColor = RGBColor(228, 228, 228);
/// The colour of what a plot is about.
pub const SUBJECT: RGBColor = RGBColor(0, 114, 178);
/// The colour of what that is set beside.
pub const BASELINE: RGBColor = RGBColor(160, 160, 160);

/// The style of text that is centred on its position from top to bottom.
pub fn text(size: u32, anchor: HPos) -> TextStyle<'static> {
    TextStyle::from((FONT, size)).pos(Pos::new(anchor, VPos::Center))
}

/// Makes a user's text fit for an SVG. Plotters escapes markup, but not what XML bans.
pub fn legible(name: &str) -> String {
    quoting::printable(name).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// Draws the grid and the lower axis of a chart of horizontal bars.
pub fn draw_bar_axis<'a, 'b: 'a>(
    chart: &mut ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>,
    title: &str,
) -> Drawn {
    chart
        .configure_mesh()
        .disable_y_mesh()
        .y_labels(0)
        .x_labels(7)
        .max_light_lines(0)
        .bold_line_style(GRID)
        .label_style((FONT, FONT_SIZE))
        .x_label_formatter(&|value| tick(*value))
        .x_desc(title)
        .draw()
}

/// Labels whole numbers only, since there is no half of an octet.
fn tick(value: f64) -> String {
    if (value - value.round()).abs() > 1e-6 {
        return String::new();
    }
    quoting::grouped(value.round() as u64)
}

/// Keeps `--plot page.har` from overwriting an input, and `--plot a.png` from misnaming an SVG.
pub fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    if text.to_ascii_lowercase().ends_with(".svg") {
        Ok(text.into())
    } else {
        Err("the plot is an SVG, so its name must end in .svg")
    }
}

/// Cuts the end off text that has more than `width` characters.
pub fn shorten(text: &str, width: usize) -> String {
    if text.chars().count() <= width {
        return text.to_owned();
    }
    text.chars().take(width - 3).chain("...".chars()).collect()
}
