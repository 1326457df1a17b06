//! Frames delivered against bit error rate, for docs/cores/fec-link.md. `make figures` runs it.
//!
//! It runs the models that the cores are held to clock by clock. Every bit time may be inverted.

use fastrand::Rng;
use lrc_hdl::model::fec::{Code, Decoder, Received};
use lrc_hdl::model::protocol::{CheckPosition, Coding, Deframer, Description, Event};
use lrc_hdl::model::uart::{Character, Format, Line, Listener};
use plotters::prelude::*;
use std::collections::HashSet;
use std::error::Error;

const FRAMES: usize = 4000;
const LENGTHS: [usize; 2] = [7, 64];
const ONE_IN: [u32; 10] = [10_000, 5000, 2000, 1000, 500, 200, 100, 50, 30, 20];

/// A code, or none for HDLC's framing and CRC in 8N1.
const LINKS: [(Option<Code>, &str, RGBColor); 3] = [
    (None, "UART with a CRC", RGBColor(140, 140, 140)),
    (Some(Code::Parity2d), "parity2d", RGBColor(0, 114, 178)),
    (Some(Code::Orc), "orc", RGBColor(230, 159, 0)),
];

struct Tally {
    /// The share of frames that arrived, and the payload bits that did for each bit time.
    delivered: f64,
    goodput: f64,
    wrong: usize,
}

fn across(
    format: Format,
    characters: &[u8],
    one_in: u32,
    random: &mut Rng,
) -> Result<Vec<Character>, lrc_hdl::Error> {
    let mut listener = Listener::new(Line::new(800, 100, format)?);
    let levels = characters.iter().flat_map(|character| format.levels((*character).into())).chain([true; 12]);
    Ok(levels
        .flat_map(|high| [high != (random.u32(..one_in) == 0); 8])
        .filter_map(|high| listener.clock(high))
        .collect())
}

fn measure(code: Option<Code>, length: usize, one_in: u32) -> Result<Tally, lrc_hdl::Error> {
    let mut random = Rng::with_seed(1);
    let sent: Vec<Vec<u8>> = (0..FRAMES).map(|_| (0..length).map(|_| random.u8(..)).collect()).collect();
    let flags = Description::new().openers(&[0x7e]).closers(&[0x7e]).coding(Coding::Escaped);
    let hdlc = flags.check_position(CheckPosition::BeforeCloser).check("crc-16/ibm-sdlc".parse()?).build()?;
    let format = code.map_or("8N1".parse(), |code| Ok(code.format()))?;
    let frames =
        sent.iter().map(|payload| code.map_or_else(|| hdlc.frame(payload), |code| Ok(code.encode(payload))));
    let characters = frames.collect::<Result<Vec<_>, _>>()?.concat();

    let (mut decoder, mut deframer) =
        (code.map(|code| Decoder::new(code, length)), Deframer::new(hdlc.clone()));
    let (mut arrived, mut payload) = (vec![], vec![]);
    for character in across(format, &characters, one_in, &mut random)? {
        if let Some(decoder) = &mut decoder {
            if let Some(Received::Good(payload) | Received::Corrected(payload)) =
                decoder.push(character.data as u8, character.parity_error)
            {
                arrived.push(payload);
            }
            continue;
        }
        for event in deframer.push(character.data as u8, false) {
            match event {
                Event::Payload(byte) => payload.push(*byte),
                Event::End(outcome) => {
                    arrived.extend(Some(std::mem::take(&mut payload)).filter(|_| outcome.is_ok()))
                }
                _ => {}
            }
        }
    }
    let sent: HashSet<Vec<u8>> = sent.into_iter().collect();
    let right = arrived.iter().filter(|frame| sent.contains(*frame)).count();
    let goodput = (8 * length * right) as f64 / (characters.len() * format.bit_times()) as f64;
    Ok(Tally { delivered: right as f64 / FRAMES as f64, goodput, wrong: arrived.len() - right })
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("give the path of the SVG to write")?;
    let area = SVGBackend::new(&path, (900, 420)).into_drawing_area();
    area.fill(&WHITE)?;
    let (mut table, mut wrong) = (String::new(), 0);
    for (length, panel) in LENGTHS.into_iter().zip(area.split_evenly((1, 2))) {
        let mut builder = ChartBuilder::on(&panel);
        builder
            .caption(format!("frames of {length} bytes"), ("sans-serif", 18))
            .margin(16)
            .x_label_area_size(42)
            .y_label_area_size(52);
        let mut chart = builder.build_cartesian_2d((1e-4..5e-2).log_scale(), 0.0..100.0)?;
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0)
            .label_style(("sans-serif", 14))
            .x_desc("bit error rate")
            .y_desc("frames delivered, %");
        mesh.x_label_formatter(&|rate| format!("{rate:.0e}"))
            .y_label_formatter(&|share| format!("{share:.0}"))
            .draw()?;
        for (code, name, colour) in LINKS {
            let tallies =
                ONE_IN.iter().map(|one_in| measure(code, length, *one_in)).collect::<Result<Vec<_>, _>>()?;
            let points = ONE_IN
                .iter()
                .zip(&tallies)
                .map(|(one_in, tally)| (1.0 / f64::from(*one_in), 100.0 * tally.delivered));
            let curve = chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?;
            curve
                .label(name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
            let cells = [0, 3, 5, 7]
                .map(|at| format!("{:.0}% ({:.2})", 100.0 * tallies[at].delivered, tallies[at].goodput));
            table += &format!("| {length} | {name} | {} |\n", cells.join(" | "));
            wrong += tallies.iter().map(|tally| tally.wrong).filter(|_| code.is_some()).sum::<usize>();
        }
        let mut key = chart.configure_series_labels();
        key.position(SeriesLabelPosition::LowerLeft)
            .background_style(WHITE)
            .border_style(BLACK)
            .label_font(("sans-serif", 14))
            .draw()?;
    }
    area.present()?;
    println!(
        "| bytes | link | 1 in 10,000 | 1 in 1,000 | 1 in 200 | 1 in 50 |\n| --: | --- | --: | --: | --: | --: |\n{table}"
    );
    println!(
        "Of the {} frames that the two codes carried for the plot, {wrong} arrived wrong.",
        4 * ONE_IN.len() * FRAMES
    );
    Ok(())
}
