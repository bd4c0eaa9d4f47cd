//! The formats and baselines of a plot, each with its own colour and marker.

use std::f64::consts::TAU;
use std::iter;

use plotters::prelude::*;

use crate::compare::comparison::{CAPTURED_LABEL, Comparison, HTTP1_LABEL, SPDY_LABEL};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, then two greys for the
/// baselines. For print without colour, each has a regular polygon: its corners, and its turn.
const LOOKS: [(RGBColor, u8, f64); 8] = [
    (RGBColor(0, 114, 178), 16, 0.0),
    (RGBColor(213, 94, 0), 4, 0.125),
    (RGBColor(0, 158, 115), 3, 0.0),
    (RGBColor(230, 159, 0), 3, 0.5),
    (RGBColor(204, 121, 167), 4, 0.0),
    (RGBColor(86, 180, 233), 5, 0.5),
    (RGBColor(40, 40, 40), 3, 0.25),
    (RGBColor(160, 160, 160), 3, 0.75),
];
const CAPTURED_LOOK: (RGBColor, u8, f64) = (RGBColor(120, 70, 20), 5, 0.0);

pub(super) struct Series {
    pub(super) label: &'static str,
    pub(super) color: RGBColor,
    /// Blocks and octets so far, at the first table size; none if the format dropped out.
    pub(super) points: Vec<(f64, f64)>,
    corners: u8,
    turn: f64,
}

impl Series {
    /// The formats, then the capture if there is one, then SPDY, then HTTP/1.1.
    pub(super) fn all(comparison: &Comparison) -> Vec<Self> {
        let formats = comparison.first_round().iter();
        let labels = formats
            .map(|trial| (comparison.label(trial.format), trial.octets.is_ok()))
            .chain([(SPDY_LABEL, true), (HTTP1_LABEL, true)]);
        let last = comparison.sample();
        let points = |index: usize, has_finished: bool| {
            let samples = comparison.history.samples.iter().chain([&last]);
            let points = samples.map(|sample| (sample.blocks as f64, sample.totals[index] as f64));
            let line = iter::once((0.0, 0.0)).chain(points);
            line.filter(|_| has_finished).collect()
        };
        let series = |(index, ((label, has_finished), (color, corners, turn)))| Self {
            label,
            color,
            points: points(index, has_finished),
            corners,
            turn,
        };
        let mut all: Vec<_> = labels.zip(LOOKS).enumerate().map(series).collect();
        if comparison.captured.is_some() {
            let captured = series((all.len(), ((CAPTURED_LABEL, true), CAPTURED_LOOK)));
            all.insert(comparison.first_round().len(), captured);
        }
        all
    }

    pub(super) fn stroke(&self) -> ShapeStyle {
        self.color.stroke_width(3)
    }

    pub(super) fn marker(&self, (x, y): (i32, i32)) -> Polygon<(i32, i32)> {
        let radius = if self.corners > 4 { 8.0 } else { 11.0 };
        let corner = |index| {
            let angle = TAU * (self.turn + f64::from(index) / f64::from(self.corners));
            let (right, up) = (radius * angle.sin(), radius * angle.cos());
            (x + right.round() as i32, y - up.round() as i32)
        };
        Polygon::new(Vec::from_iter((0..self.corners).map(corner)), self.color)
    }
}
