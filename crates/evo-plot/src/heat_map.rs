use std::sync::Arc;

use kuva::prelude::{ColorMap, Heatmap};
use kuva::render::render::{Primitive, TextAnchor, render_multiple};

use crate::style::{self, BOTTOM, HEIGHT, SMALL_SIZE, TOP, WIDTH};

const RIGHT: f64 = 112.0;
const BAR_LEFT: f64 = WIDTH - RIGHT + 16.0;
const BAR_WIDTH: f64 = 14.0;
const BAR_STEPS: usize = 100;

/// Values on a grid: white at a centre, red above it and blue below.
///
/// Each side of the centre has its own scale, so that a weak effect on one side stays visible.
#[derive(Debug, Clone)]
pub struct HeatMap {
    pub(crate) title: String,
    label: String,
    rows: Vec<Vec<f64>>,
    axes: [(String, (f64, f64)); 2],
    centre: f64,
}

impl HeatMap {
    /// `rows` go from the bottom up, and `label` names their values.
    pub fn new(title: &str, label: &str, rows: Vec<Vec<f64>>) -> Self {
        let unnamed = || (String::new(), (0.0, 1.0));
        Self {
            title: title.to_owned(),
            label: label.to_owned(),
            rows,
            axes: [unnamed(), unnamed()],
            centre: 0.0,
        }
    }

    /// Names the x axis, and gives the outer edges of the first and last columns.
    pub fn x(mut self, label: &str, edges: (f64, f64)) -> Self {
        self.axes[0] = (label.to_owned(), edges);
        self
    }

    /// Names the y axis, and gives the outer edges of the first and last rows.
    pub fn y(mut self, label: &str, edges: (f64, f64)) -> Self {
        self.axes[1] = (label.to_owned(), edges);
        self
    }

    /// Sets the value that is white, which the colour bar marks with a line. The default is 0.
    pub fn centre(self, centre: f64) -> Self {
        Self { centre, ..self }
    }

    pub(crate) fn draw(&self) -> Vec<Primitive> {
        let (low, high) = style::extent(self.rows.iter().flatten().copied().chain([self.centre]));
        let reach = |shade: f64| if shade < 0.0 { self.centre - low } else { high - self.centre };
        let shade =
            |value: f64| (value - self.centre) / reach(value - self.centre).max(f64::MIN_POSITIVE);
        let shades: Vec<Vec<f64>> =
            self.rows.iter().map(|row| row.iter().map(|&value| shade(value)).collect()).collect();
        // `kuva` stretches the values that it is given over 0 to 1.
        let (least, most) = style::extent(shades.iter().flatten().copied());
        let colours =
            ColorMap::Custom(Arc::new(move |position| colour(least + position * (most - least))));

        let [(x_label, x), (y_label, y)] = &self.axes;
        let map = Heatmap::new()
            .with_data(shades)
            .with_color_map(colours)
            .with_x_range(x.0, x.1)
            .with_y_range(y.0, y.1)
            .with_cell_size(1.0);
        let mut elements =
            render_multiple(vec![map.into()], style::axes(*x, *y, [x_label, y_label], RIGHT, TOP))
                .elements;

        let height_of = |shade: f64| TOP + (1.0 - shade) / 2.0 * (HEIGHT - TOP - BOTTOM);
        for step in 0..BAR_STEPS {
            let (shade, thickness) =
                (1.0 - 2.0 * step as f64 / BAR_STEPS as f64, 2.0 / BAR_STEPS as f64);
            let (y, height) =
                (height_of(shade), height_of(shade - thickness) - height_of(shade) + 0.5);
            let fill = colour(shade - thickness / 2.0).into();
            elements.push(Primitive::Rect {
                x: BAR_LEFT,
                y,
                width: BAR_WIDTH,
                height,
                fill,
                stroke: None,
                stroke_width: None,
                opacity: None,
            });
        }
        let (unit, label) = style::unit_for((low, high), &self.label);
        let step =
            [reach(-1.0), reach(1.0)].into_iter().filter(|&reach| reach > 0.0).fold(unit, f64::min)
                / unit
                / 20.0;
        for shade in [-1.0, -0.5, 0.0, 0.5, 1.0] {
            let (y, value, edge) = (
                height_of(shade),
                (self.centre + shade * reach(shade)) / unit,
                BAR_LEFT + BAR_WIDTH,
            );

            elements.push(style::line(
                (if shade == 0.0 { BAR_LEFT } else { edge }, y),
                (edge + 4.0, y),
                "black",
                1.0,
                None,
            ));
            elements.push(style::text(
                &style::number(value, step),
                (edge + 6.0, y + 4.0),
                TextAnchor::Start,
                SMALL_SIZE,
            ));
        }
        elements.push(style::text(&label, (WIDTH - 14.0, TOP - 14.0), TextAnchor::End, SMALL_SIZE));
        elements
    }
}

/// ColorBrewer's red and blue, which colour-blind readers can tell apart, from -1 to 1.
fn colour(shade: f64) -> String {
    const BLUES: [[f64; 3]; 3] = [[255.0; 3], [103.0, 169.0, 207.0], [33.0, 102.0, 172.0]];
    const REDS: [[f64; 3]; 3] = [[255.0; 3], [239.0, 138.0, 98.0], [178.0, 24.0, 43.0]];
    let (stops, position) = (if shade < 0.0 { BLUES } else { REDS }, 2.0 * shade.abs().min(1.0));
    let from = (position as usize).min(1);
    let [red, green, blue] = [0, 1, 2].map(|part| {
        (stops[from][part] + (position - from as f64) * (stops[from + 1][part] - stops[from][part]))
            .round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}
