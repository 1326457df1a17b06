//! Draws a core on a serial line, a character in each column, from a run of the bench.

use lrc_hdl::model::fec::Code;
use lrc_hdl::model::uart::{Line, Listener};
use lrc_hdl::{Core, Role};
use lrc_sim::{Bench, Input};

/// `flips` are a character and one of its data bits.
fn heard(line: Line, characters: &[u8], flips: &[(usize, usize)]) -> Vec<Input> {
    let mut levels: Vec<bool> =
        characters.iter().flat_map(|data| line.format.levels((*data).into())).collect();
    flips.iter().for_each(|(at, bit)| levels[at * line.format.bit_times() + 1 + bit] ^= true);
    Input::serial(line, 1.0, levels).collect()
}

fn draw(core: &Core, inputs: Vec<Input>) -> String {
    let line = core.kind().line().unwrap();
    let first_silence = core.kind().endpoint().and_then(|endpoint| endpoint.first_silence());
    let rest =
        first_silence.map_or(2, |silence| silence.length(line).next_multiple_of(line.clocks_per_character()));
    let trace = Bench::new(core).record().run([vec![Input::Pause(rest)], inputs].concat()).unwrap().trace;
    let mut rows: Vec<(&str, Vec<String>)> = vec![];
    for port in core.circuit().ports() {
        let (mut listener, mut cells) = (Listener::new(line), vec![]);
        for (clock, pins) in trace.clocks().enumerate() {
            let stream = port.name.strip_suffix("data").filter(|stream| stream.contains("axis"));
            let moves = |stream: &&str| {
                pins.is_high(&format!("{stream}valid")) && pins.is_high(&format!("{stream}ready"))
            };
            let shown = match port.name {
                "rxd" | "txd" => {
                    listener.clock(pins.is_high(port.name)).map(|heard| format!("{:02x}", heard.data))
                }
                _ if stream.is_some() => {
                    stream.filter(moves).map(|_| format!("{:02x}", pins.value(port.name).low()))
                }
                "holding_0" => {
                    pins.is_high("written").then(|| format!("{:04x}", pins.value(port.name).low()))
                }
                "reading_ppm" => {
                    pins.is_high("reading_valid").then(|| format!("{:04x}", pins.value(port.name).low()))
                }
                _ => ((["de", "written", "reading_valid", "reading_stale", "calibrate_valid"]
                    .contains(&port.name)
                    || port.role == Role::Status)
                    && pins.is_high(port.name))
                .then(|| "‾".to_owned()),
            };
            cells.resize(clock / line.clocks_per_character() as usize + 1, String::new());
            let cell = cells.last_mut().unwrap();
            cell.extend(
                shown
                    .filter(|_| cell != "‾")
                    .map(|shown| if cell.is_empty() { shown } else { format!(" {shown}") }),
            );
        }
        rows.extend(cells.iter().any(|cell| !cell.is_empty()).then_some((port.name, cells)));
    }
    let columns =
        rows.iter().filter_map(|(_, cells)| cells.iter().rposition(|cell| !cell.is_empty())).max().unwrap()
            + 1;
    let width =
        |column: usize| rows.iter().map(|(_, cells)| cells[column].chars().count()).fold(2, usize::max) + 1;
    let row = |(name, cells): &(&str, Vec<String>)| {
        let is_level = cells.iter().any(|cell| cell == "‾");
        let cell = |column: usize| match &cells[column][..] {
            "" if is_level => "_".repeat(width(column)),
            "‾" => "‾".repeat(width(column)),
            text => format!("{:1$}", if text.is_empty() { "." } else { text }, width(column)),
        };
        format!("{name:20}{}", (0..columns).map(cell).collect::<String>()).trim_end().to_owned() + "\n"
    };
    format!("```text\n{}```\n", rows.iter().map(row).collect::<String>())
}

pub fn by_character(name: &str) -> Option<String> {
    let options = [
        ("transceiver", "--protocol iso1155 --half-duplex yes"),
        ("fec-link", "--code parity2d"),
        ("mailbox", "--baud 9600"),
        ("modbus-server", "--holding 1 --baud 19200"),
    ];
    let text = format!("{name} {} --clock-hz 12MHz", options.iter().find(|(known, _)| *known == name)?.1);
    let core: Core = text.parse().unwrap();
    let line = core.kind().line()?;
    let scenes = if name == "transceiver" {
        let frame = b"\x02OK\x03\x07";
        [
            ("A good frame. Its payload comes out only once its check is in.", heard(line, frame, &[])),
            (
                "A frame with a flipped bit, and then a good one. No byte of the damaged frame comes out.",
                heard(line, &frame.repeat(2), &[(1, 0)]),
            ),
            (
                "A half-duplex turn. The reply waits until the line has been quiet for the gap, and `de` is high while it goes out.",
                [heard(line, frame, &[]), Input::frame(b"\x02Y\x03", 1)].concat(),
            ),
        ]
    } else if name == "modbus-server" {
        let request =
            |payload: &[u8]| heard(line, &core.kind().protocol().unwrap().frame(payload).unwrap(), &[]);
        [
            (
                "A write. The register changes once a silence has ended the request.",
                request(&[1, 6, 0, 0, 0x12, 0x34]),
            ),
            ("A broadcast is obeyed, and gets no reply.", request(&[0, 6, 0, 0, 0x12, 0x34])),
            ("A read of a register that does not exist gets exception 02.", request(&[1, 3, 0, 1, 0, 1])),
        ]
    } else if name == "mailbox" {
        let frame = b"\xff\x86\x02\x7c\0\0\0\0\xfc";
        let asked = [
            Input::Set("calibrate_ppm", 2000),
            Input::Offer { valid: "calibrate_valid", ready: "calibrate_ready" },
        ];
        [
            ("A reading of 636. Its value appears once the check is in.", heard(line, frame, &[])),
            ("The same frame with a flipped bit changes nothing.", heard(line, frame, &[(3, 0)])),
            ("`calibrate` is asked for with a value of 2000.", asked.into()),
        ]
    } else {
        let frame = Code::Parity2d.encode(b"OK");
        [
            ("A payload is sent, with its CRC and its LRC row, between two flags.", Input::frame(b"OK", 1)),
            (
                "That frame arrives whole, and then with one flipped bit, which is repaired.",
                heard(line, &frame.repeat(2), &[(frame.len() + 1, 0)]),
            ),
            (
                "Two flipped bits cannot be repaired, so nothing comes out.",
                heard(line, &frame, &[(1, 0), (2, 4)]),
            ),
        ]
    };
    let drawings = scenes.map(|(caption, inputs)| format!("\n{caption}\n\n{}", draw(&core, inputs)));
    Some(format!(
        "From simulations of `{text}`. Each column is the time of one character, and values are hex. \
         A stream's row shows the bytes that moved in that time.\n{}",
        drawings.concat()
    ))
}
