//! The second panel: the octets sent so far, block by block.

use plotters::prelude::*;

use super::figure::{Area, Drawn, FONT, FONT_SIZE, GRID, MARGIN, X_AXIS_HEIGHT, tick, unit};
use super::series::Series;
use crate::compare::comparison::Comparison;

const MARKERS_PER_LINE: usize = 3;

type Point = (f64, f64);

pub(super) fn draw(area: &Area<'_>, comparison: &Comparison, series: &[Series]) -> Drawn {
    // HTTP/1.1, which is last, may leave through the top: it would flatten all the others.
    let compressed = series.iter().rev().skip(1);
    let totals = compressed.filter_map(|series| series.points.last());
    let top = 1.1 * totals.map(|point| point.1).fold(1.0, f64::max);
    let (scale, unit) = unit(top);
    let table = comparison.table_label(comparison.first_round());
    let mut chart = ChartBuilder::on(area)
        .caption(format!("(b) Accumulated, {table}"), (FONT, FONT_SIZE))
        .margin(MARGIN)
        .margin_right(2 * MARGIN)
        .x_label_area_size(X_AXIS_HEIGHT)
        .y_label_area_size(105)
        .build_cartesian_2d(0.0..comparison.blocks as f64, 0.0..top / scale)?;
    chart
        .configure_mesh()
        .x_labels(7)
        .y_labels(8)
        .max_light_lines(0)
        .bold_line_style(GRID)
        .label_style((FONT, FONT_SIZE))
        .x_label_formatter(&|value| tick(*value))
        .y_label_formatter(&|value| tick(*value))
        .x_desc(match comparison.stories {
            1 => "Header blocks sent",
            _ => "Header blocks sent, one connection after another",
        })
        .y_desc(format!("Sent so far ({unit})"))
        .draw()?;
    for (index, one) in series.iter().enumerate().rev() {
        let line = below(&one.points, top).into_iter();
        let line: Vec<_> = line
            .map(|(blocks, octets)| (blocks, octets / scale))
            .collect();
        // Staggered, so that lines which coincide can still be told apart.
        let stagger = (index + 1) as f64 / (series.len() + 1) as f64;
        let fractions =
            (0..MARKERS_PER_LINE).map(|n| (n as f64 + stagger) / MARKERS_PER_LINE as f64);
        let places = fractions.filter_map(|fraction| point_along(&line, fraction));
        chart.draw_series(places.map(|place| EmptyElement::at(place) + one.marker((0, 0))))?;
        chart.draw_series(LineSeries::new(line, one.stroke()))?;
    }
    Ok(())
}

/// The part of a rising line that is under `top`. Plotters would bend the rest along the edge.
fn below(line: &[Point], top: f64) -> Vec<Point> {
    let (under, over) = line.split_at(line.partition_point(|point| point.1 <= top));
    let crossing = under.last().zip(over.first());
    let crossing = crossing.map(|(&from, &to)| between(from, to, (top - from.1) / (to.1 - from.1)));
    under.iter().copied().chain(crossing).collect()
}

/// The point of a line at a fraction of its width.
fn point_along(line: &[Point], fraction: f64) -> Option<Point> {
    let x = fraction * line.last()?.0;
    let (before, after) = line.split_at(line.partition_point(|point| point.0 <= x));
    let (&from, &to) = before.last().zip(after.first())?;
    Some(between(from, to, (x - from.0) / (to.0 - from.0)))
}

fn between(from: Point, to: Point, fraction: f64) -> Point {
    (
        from.0 + fraction * (to.0 - from.0),
        from.1 + fraction * (to.1 - from.1),
    )
}
