//! A range of comparisons as an SVG picture.

use core::fmt::Display;
use std::collections::BTreeSet;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

use super::{Comparison, Sweep};
use crate::error::{Error, Result, check_nonzero};

/// What a plot shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// The rows downloaded, on a logarithmic scale.
    Rows,
    /// L over the rows downloaded.
    Rate,
}

type Drawn<T> = core::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

const SIZE: (u32, u32) = (880, 500);
/// The width of the legend, for names of up to eight letters, and what each further letter adds.
const LEGEND_WIDTH: [u32; 2] = [140, 10];
/// Rows jump about from one D to the next, so a line through more points than this is a smear.
const MOST_JOINED: usize = 200;
const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(0x1f, 0x23, 0x28);

/// Okabe and Ito's colours, which stay apart for colour-blind readers, in the schemes' order. Curves often
/// coincide, so each is thinner than those under it.
const STROKES: [(RGBColor, u32); 7] = [
    (RGBColor(0xe6, 0x9f, 0x00), 4),
    (RGBColor(0xcc, 0x79, 0xa7), 3),
    (RGBColor(0x00, 0x9e, 0x73), 2),
    (RGBColor(0x00, 0x52, 0xb2), 2),
    (RGBColor(0xd5, 0x5e, 0x00), 2),
    (RGBColor(0x56, 0xb4, 0xe9), 2),
    (RGBColor(0xf0, 0xe4, 0x42), 2),
];

struct Curve {
    name: String,
    style: ShapeStyle,
    /// A line, or else a dot for each point.
    joined: bool,
    points: Vec<(f64, f64)>,
}

impl Sweep {
    /// An SVG picture of each scheme and the converse, against D. It needs the feature `plot`.
    pub fn plot(&self, axis: Axis, title: impl Display) -> Result<String> {
        check_nonzero("the number of comparisons in a plot", self.comparisons().len())?;
        draw(&self.curves(axis), axis, title).map_err(|error| Error::Plot { reason: error.to_string() })
    }

    fn curves(&self, axis: Axis) -> Vec<Curve> {
        let points = |rows: &dyn Fn(&Comparison) -> Option<usize>| {
            let point = |comparison: &Comparison| {
                let (params, rows) = (comparison.params, rows(comparison).filter(|&rows| rows > 0)? as f64);
                let height = match axis {
                    Axis::Rows => rows,
                    Axis::Rate => params.dimension() as f64 / rows,
                };
                Some((params.support_size() as f64, height))
            };
            let mut points: Vec<_> = self.comparisons().iter().filter_map(point).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points
        };
        let mut curves = Vec::new();
        for (name, (colour, width)) in self.names().iter().zip(STROKES.into_iter().cycle()) {
            let (style, points) = (colour.stroke_width(width).filled(), points(&|at| at.rows_of(name)));
            if !points.is_empty() {
                curves.push(Curve {
                    name: name.clone(),
                    style,
                    joined: (2..=MOST_JOINED).contains(&points.len()),
                    points,
                });
            }
        }
        let known_counts: BTreeSet<usize> =
            self.comparisons().iter().flat_map(Comparison::known_counts).collect();
        for known in known_counts {
            let points = points(&|at| at.known_counts().contains(&known).then(|| at.converse_knowing(known)));
            let style = INK.mix(0.45).stroke_width(1).filled();
            curves.push(Curve {
                name: format!("converse, M = {known}"),
                style,
                joined: points.len() > 1,
                points,
            });
        }
        let (style, points) = (INK.stroke_width(1).filled(), points(&|at| Some(at.converse())));
        curves.push(Curve { name: "converse".into(), style, joined: points.len() > 1, points });
        curves
    }
}

/// The last curve has a point at every D.
fn draw(curves: &[Curve], axis: Axis, title: impl Display) -> Drawn<String> {
    let heights = || curves.iter().flat_map(|curve| &curve.points).map(|&(_, height)| height);
    let (low, high) = (heights().fold(f64::MAX, f64::min), heights().fold(0.0, f64::max));

    let mut svg = String::new();
    let page = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
    // A background of its own keeps the picture legible on a dark page.
    page.fill(&WHITE)?;
    let longest = curves.iter().map(|curve| curve.name.chars().count()).max().unwrap_or(0).clamp(8, 30);
    let (left, right) =
        page.split_horizontally(SIZE.0 - LEGEND_WIDTH[0] - LEGEND_WIDTH[1] * (longest as u32 - 8));
    match axis {
        Axis::Rows => {
            let range = low * 0.6..high * 1.6;
            let ticks = (0..20).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
            let ticks = ticks.filter(|tick| range.contains(tick)).collect();
            chart(&left, curves, title, "rows downloaded", range.log_scale().with_key_points(ticks))?
        }
        Axis::Rate => chart(&left, curves, title, "rate: L over the rows downloaded", 0.0..high * 1.02)?,
    }
    // Beside the axes, where it can hide no curve.
    for (curve, y) in curves.iter().zip((70..).step_by(28)) {
        if curve.joined {
            right.draw(&PathElement::new([(4, y + 7), (36, y + 7)], curve.style))?;
        } else {
            right.draw(&Circle::new((20, y + 7), 5, curve.style))?;
        }
        right.draw_text(&curve.name, &(FONT, 20).into_font().color(&INK), (44, y))?;
    }
    page.present()?;
    drop((page, left, right));
    Ok(svg)
}

fn chart<Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>>(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    curves: &[Curve],
    title: impl Display,
    label: &str,
    heights: Y,
) -> Drawn<()> {
    let all = &curves[curves.len() - 1].points;
    let (first, last) = (all[0].0, all[all.len() - 1].0);
    let margin = ((last - first) / 100.0).max(last * 1e-9).max(0.5);
    let text = |size| (FONT, size).into_font().color(&INK);
    let mut chart = ChartBuilder::on(area)
        .caption(title.to_string(), text(24))
        .margin(18)
        .x_label_area_size(50)
        .y_label_area_size(72)
        .build_cartesian_2d(first - margin..last + margin, heights)?;
    let short = |value: &f64| format!("{}", (value * 1e6).round() / 1e6);
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(INK.mix(0.12))
        .x_labels(11.min((last - first + 2.0) as usize))
        .x_desc("D, the number of messages combined")
        .y_desc(label)
        .x_label_formatter(&short)
        .y_label_formatter(&short)
        .label_style(text(18))
        .axis_desc_style(text(20))
        .draw()?;
    for curve in curves {
        let points = curve.points.iter().copied();
        if curve.joined {
            chart.draw_series(LineSeries::new(points, curve.style))?;
        } else {
            chart.draw_series(
                points.map(|point| Circle::new(point, curve.style.stroke_width.clamp(2, 3), curve.style)),
            )?;
        }
    }
    Ok(())
}
