//! The look that the panels share.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// Plotters rounds to whole units, so a figure is large and meant to be scaled down.
pub(super) const WIDTH: u32 = 1600;
pub(super) const TITLE_HEIGHT: u32 = 60;
pub(super) const LEGEND_HEIGHT: u32 = 60;
pub(super) const FOOTNOTE_HEIGHT: u32 = 40;
/// The room for an axis's numbers and title.
pub(super) const X_AXIS_HEIGHT: u32 = 75;
pub(super) const MARGIN: u32 = 20;
pub(super) const FONT: &str = "Helvetica, Arial, sans-serif";
pub(super) const FONT_SIZE: u32 = 26;
pub(super) const GRID: RGBColor = RGBColor(228, 228, 228);

/// The style of text that is centred on its position from top to bottom.
pub(super) fn text(size: u32, anchor: HPos) -> TextStyle<'static> {
    TextStyle::from((FONT, size)).pos(Pos::new(anchor, VPos::Center))
}

/// Labels whole numbers only, since there is no half of a block or of an octet.
pub(super) fn tick(value: f64) -> String {
    if (value - value.round()).abs() > 1e-6 {
        return String::new();
    }
    indicatif::HumanCount(value.round() as u64).to_string()
}

/// The multiple of an octet that keeps the numbers on an axis short, and its name.
pub(super) fn unit(largest: f64) -> (f64, &'static str) {
    match largest {
        1e10.. => (1e9, "billions of octets"),
        1e7.. => (1e6, "millions of octets"),
        1e4.. => (1e3, "thousands of octets"),
        _ => (1.0, "octets"),
    }
}
