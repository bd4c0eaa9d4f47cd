//! Four panels of paired bars: hpack-kit beside nghttp2 on each kind of traffic.

use crate::figure::{
    Area, BASELINE, Drawn, FONT, FONT_SIZE, LEGEND_HEIGHT, MARGIN, SUBJECT, WIDTH, X_AXIS_HEIGHT,
    draw_bar_axis, shorten, text,
};
use hpack_kit_testkit::nghttp2;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::kind::Kind;
use crate::report::Row;

const PAIR_HEIGHT: u32 = 76;
const LABEL_WIDTH: u32 = 210;
const LONGEST_LABEL: usize = 18;
const COLORS: [RGBColor; 2] = [SUBJECT, BASELINE];

struct Panel {
    caption: &'static str,
    unit: &'static str,
    /// The length of a side's bar, given the number of fields.
    value: fn(&Row, usize) -> Option<f64>,
}

const PANELS: [Panel; 4] = [
    Panel {
        caption: "(a) Decoding time",
        unit: "Nanoseconds per field",
        value: |row, fields| Some(row.decoding.nanoseconds_per_field(fields)),
    },
    Panel {
        caption: "(b) Encoding time",
        unit: "Nanoseconds per field",
        value: |row, fields| Some(row.encoding.nanoseconds_per_field(fields)),
    },
    Panel {
        caption: "(c) Size on the wire",
        unit: "Octets per field",
        value: |row, fields| Some(row.octets as f64 / fields as f64),
    },
    Panel {
        caption: "(d) Heap of an encoder and a decoder",
        unit: "KiB, the most after a connection",
        value: |row, _| Some(row.heap.most? as f64 / 1024.0),
    },
];

pub(super) fn draw(svg: &mut String, kinds: &[Kind]) -> Drawn {
    let panel_height = kinds.len() as u32 * PAIR_HEIGHT + 2 * X_AXIS_HEIGHT;
    let size = (WIDTH, 2 * panel_height + LEGEND_HEIGHT);
    let figure = SVGBackend::with_string(svg, size).into_drawing_area();
    figure.fill(&WHITE)?;
    let (legend, panels) = figure.split_vertically(LEGEND_HEIGHT);
    draw_legend(&legend)?;
    for (area, panel) in panels.split_evenly((2, 2)).iter().zip(&PANELS) {
        panel.draw(area, kinds)?;
    }
    figure.present()
}

fn draw_legend(area: &Area<'_>) -> Drawn {
    const ENTRY_WIDTH: i32 = 280;
    let labels = [
        "hpack-kit".to_owned(),
        format!("nghttp2 {}", nghttp2::version()),
    ];
    let (mut x, y) = (
        WIDTH as i32 / 2 - 3 * ENTRY_WIDTH / 2,
        LEGEND_HEIGHT as i32 / 2,
    );
    let style = text(FONT_SIZE, HPos::Left);
    for (label, color) in labels.iter().zip(COLORS) {
        area.draw(&Rectangle::new(
            [(x, y - 12), (x + 40, y + 12)],
            color.filled(),
        ))?;
        area.draw_text(label, &style, (x + 50, y))?;
        x += ENTRY_WIDTH;
    }
    area.draw_text("Shorter is better", &style, (x + 50, y))
}

impl Panel {
    fn draw(&self, area: &Area<'_>, kinds: &[Kind]) -> Drawn {
        let values = |kind: &Kind| {
            kind.sides
                .each_ref()
                .map(|row| (self.value)(row, kind.fields))
        };
        let largest = kinds.iter().flat_map(values).flatten().fold(1.0, f64::max);
        let mut chart = ChartBuilder::on(area)
            .caption(self.caption, (FONT, FONT_SIZE))
            .margin(MARGIN)
            .x_label_area_size(X_AXIS_HEIGHT)
            .y_label_area_size(LABEL_WIDTH)
            .build_cartesian_2d(0.0..1.18 * largest, 0.0..kinds.len() as f64)?;
        draw_bar_axis(&mut chart, self.unit)?;
        let plane = chart.plotting_area();
        let write = |line: String, at: (f64, f64), offset: i32, anchor: HPos| {
            let line = Text::new(line, (offset, 0), text(FONT_SIZE - 2, anchor));
            plane.draw(&(EmptyElement::at(at) + line))
        };
        for (row, kind) in kinds.iter().rev().enumerate() {
            let middle = row as f64 + 0.5;
            write(
                shorten(&kind.label, LONGEST_LABEL),
                (0.0, middle),
                -10,
                HPos::Right,
            )?;
            for ((value, color), height) in values(kind).into_iter().zip(COLORS).zip([0.4, -0.4]) {
                let length = value.unwrap_or(0.0);
                plane.draw(&Rectangle::new(
                    [(0.0, middle), (length, middle + height)],
                    color.filled(),
                ))?;
                let figure = value.map_or("not measured".into(), |value| format!("{value:.1}"));
                write(figure, (length, middle + height / 2.0), 8, HPos::Left)?;
            }
        }
        Ok(())
    }
}
