//! SVG charts.

use crate::failure::Failure;
use lrc_bsp::{CLOCK_LIMIT_MHZ, Figures, PEERS};
use lrc_hdl::Optimize;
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

/// Which series it is in, then its cells and its MHz.
type Point = (usize, (f64, f64));

/// A job's name: its command line without the options that only choose between versions of it.
fn job(label: &str) -> String {
    [" --optimize area", " --tkeep no"]
        .iter()
        .fold(label.to_owned(), |label, option| label.replace(option, ""))
}

/// Logic cells against clock rate. The versions of one job, and its peers, share a number and a line.
pub fn size_and_speed(cores: &[(&str, Optimize, &Figures)]) -> Result<String, Failure> {
    const SERIES: [&str; 3] = ["--optimize speed", "--optimize area", "open peers"];
    let mut jobs: Vec<(String, Vec<Point>)> = vec![];
    for (label, optimize, figures) in cores {
        let point =
            (usize::from(*optimize == Optimize::Area), (figures.cells.logic_cells as f64, figures.megahertz));
        match jobs.iter_mut().find(|(name, _)| *name == job(label)) {
            Some((_, points)) => points.push(point),
            None => jobs.push((job(label), vec![point])),
        }
    }
    for (name, points) in &mut jobs {
        points.extend(
            PEERS
                .iter()
                .filter(|peer| peer.like == name)
                .map(|peer| (2, (peer.logic_cells as f64, peer.megahertz))),
        );
        points.sort_by(|(_, one), (_, other)| one.0.total_cmp(&other.0));
    }
    let all = || {
        jobs.iter()
            .zip(1..)
            .flat_map(|((_, points), number)| points.iter().map(move |point| (number, *point)))
    };
    let (most_cells, top) =
        all().fold((100.0, CLOCK_LIMIT_MHZ), |(cells, mhz), (_, (_, at))| (at.0.max(cells), at.1.max(mhz)));
    svg((900, 580 + 19 * jobs.len().div_ceil(2) as u32), |area| {
        let (plot, key) = area.split_vertically(570);
        let mut chart = ChartBuilder::on(&plot)
            .margin(14)
            .x_label_area_size(45)
            .y_label_area_size(60)
            .build_cartesian_2d((10.0..1.3 * most_cells).log_scale(), 0.0..1.05 * top)?;
        let whole = |value: &f64| format!("{value:.0}");
        chart
            .configure_mesh()
            .x_desc("logic cells")
            .y_desc(format!("estimated MHz on an iCE40 HX8K, whose clock stops at {CLOCK_LIMIT_MHZ}"))
            .max_light_lines(0)
            .label_style(FONT)
            .x_label_formatter(&whole)
            .y_label_formatter(&whole)
            .draw()?;
        for (index, (name, points)) in jobs.iter().enumerate() {
            chart.draw_series(LineSeries::new(points.iter().map(|(_, at)| *at), colour(7).mix(0.35)))?;
            let (column, row) = (index / jobs.len().div_ceil(2), index % jobs.len().div_ceil(2));
            key.draw(&Text::new(
                format!("{}  {name}", index + 1),
                (40 + 430 * column as i32, 19 * row as i32),
                FONT,
            ))?;
        }
        for (series, name) in SERIES.into_iter().enumerate() {
            let (points, style) = (all().filter(|(_, (of, _))| *of == series), colour(series).filled());
            let dot = |(number, (_, at)): (i32, Point)| {
                EmptyElement::at(at)
                    + Circle::new((0, 0), 5, style)
                    + Text::new(number.to_string(), (6, -13), ("sans-serif", 13))
            };
            chart.draw_series(points.map(dot))?.label(name).legend(move |at| Circle::new(at, 5, style));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerLeft)
            .background_style(WHITE)
            .border_style(BLACK)
            .label_font(FONT)
            .draw()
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
