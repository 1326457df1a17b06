//! SVG charts.

use crate::failure::Failure;
use lrc_bsp::{CLOCK_LIMIT_MHZ, Figures};
use lrc_sim::strength::Share;
use plotters::coord::Shift;
use plotters::prelude::*;

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// Colours that stay apart for colour-blind readers (Okabe and Ito).
const COLOURS: [(u8, u8, u8); 8] = [
    (0, 114, 178),
    (230, 159, 0),
    (0, 158, 115),
    (204, 121, 167),
    (86, 180, 233),
    (213, 94, 0),
    (0, 0, 0),
    (140, 140, 140),
];

const FONT: (&str, u32) = ("sans-serif", 15);

fn colour(index: usize) -> RGBColor {
    let (red, green, blue) = COLOURS[index % COLOURS.len()];
    RGBColor(red, green, blue)
}

fn svg(
    size: (u32, u32),
    draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Drawn,
) -> Result<String, Failure> {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
    let drawn = area.fill(&WHITE).and_then(|()| draw(&area)).and_then(|()| area.present());
    drop(area);
    drawn.map(|()| text).map_err(|error| Failure::tool(format!("the chart could not be drawn: {error}")))
}

/// A bar for each core's median, with a line over the range of its seeds.
pub fn clock_rates(cores: &[(&str, &Figures)]) -> Result<String, Failure> {
    let top = cores.iter().map(|(_, figures)| figures.fastest).fold(CLOCK_LIMIT_MHZ, f64::max) * 1.05;
    let rows = cores.len() as f64;
    svg((900, 80 + 26 * cores.len() as u32), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .margin_left(330)
            .x_label_area_size(45)
            .build_cartesian_2d(0.0..top, 0.0..rows)?;
        let axis = format!("estimated MHz on an iCE40 HX8K; its clock stops at {CLOCK_LIMIT_MHZ}");
        chart
            .configure_mesh()
            .disable_y_mesh()
            .max_light_lines(0)
            .x_desc(axis)
            .label_style(FONT)
            .x_label_formatter(&|mhz| format!("{mhz:.0}"))
            .draw()?;
        for (index, (label, figures)) in cores.iter().enumerate() {
            let middle = rows - index as f64 - 0.5;
            chart.draw_series([Rectangle::new(
                [(0.0, middle - 0.33), (figures.megahertz, middle + 0.33)],
                colour(4).filled(),
            )])?;
            chart.draw_series(LineSeries::new(
                [(figures.slowest, middle), (figures.fastest, middle)],
                BLACK,
            ))?;
            area.draw(&Text::new(*label, (10, chart.backend_coord(&(0.0, middle)).1 - 6), FONT))?;
        }
        chart
            .draw_series(LineSeries::new(
                [(CLOCK_LIMIT_MHZ, 0.0), (CLOCK_LIMIT_MHZ, rows)],
                colour(5).stroke_width(2),
            ))
            .map(drop)
    })
}

/// Each check's chance of an undetected error against the bit error rate.
pub fn undetected(title: &str, curves: &[(String, Vec<(f64, Share)>)]) -> Result<String, Failure> {
    // Where the samples leave much doubt, only the upper bound is worth drawing.
    let is_bound = |share: &Share| share.value.is_none_or(|value| share.high > 3.0 * value);
    let exponents = |(rate, share): &(f64, Share)| {
        let value = share.value.filter(|_| !is_bound(share)).unwrap_or(share.high);
        (rate.log10(), value.max(1e-99).log10())
    };
    let all = || curves.iter().flat_map(|(_, points)| points.iter().map(exponents));
    let (left, right, bottom) = all().fold((0f64, -99f64, -1f64), |(left, right, bottom), (x, y)| {
        (left.min(x), right.max(x), bottom.min(y))
    });
    svg((900, 560), |area| {
        let mut builder = ChartBuilder::on(area);
        builder.caption(title, ("sans-serif", 19)).margin(18).x_label_area_size(45).y_label_area_size(70);
        let mut chart = builder.build_cartesian_2d(left..right, bottom.floor()..0.0)?;
        let power = |exponent: &f64| format!("1e{exponent:.0}");
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0)
            .x_labels(curves.first().map_or(2, |(_, points)| points.len() + 1))
            .label_style(FONT);
        mesh.x_desc("bit error rate")
            .y_desc("chance that a frame is wrong and passes")
            .x_label_formatter(&power)
            .y_label_formatter(&power)
            .draw()?;
        for (index, (name, points)) in curves.iter().enumerate() {
            let style = colour(index).stroke_width(2);
            let line = chart.draw_series(LineSeries::new(points.iter().map(exponents), style))?;
            let has_bounds = points.iter().any(|(_, share)| is_bound(share));
            line.label(if has_bounds { format!("{name} (rings are upper bounds)") } else { name.clone() });
            line.legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
            chart.draw_series(
                points
                    .iter()
                    .filter(|(_, share)| is_bound(share))
                    .map(|point| Circle::new(exponents(point), 4, style)),
            )?;
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerRight)
            .background_style(WHITE)
            .border_style(BLACK)
            .label_font(FONT)
            .draw()
    })
}
