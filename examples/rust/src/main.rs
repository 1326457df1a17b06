//! Builds the server for a board, or emulates it behind a pseudo-terminal.

use lrc_bsp::{Board, Design, Error};
use lrc_example::Server;
use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::model::uart::Line;
use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "usage: modbus-server build|emulate ascii|rtu [BOARD]";
const UNIT: u8 = 1;
const BAUD: u32 = 19_200;

fn run(action: &str, mode: &str, board: &str) -> Result<(), Error> {
    let (protocol, board): (Protocol, Board) = (format!("modbus-{mode}").parse()?, board.parse()?);
    let format = protocol.usual_format();
    let design = |line: Line| Design::new("modbus_server", Server::new(&board, protocol, line, UNIT)?);
    match action {
        "build" => {
            let built =
                design(Line::new(board.clock_hz, BAUD, format)?)?.build(&board, Path::new("build"))?;
            println!(
                "{}: {} logic cells; unit {UNIT} at {BAUD} Bd, {format}",
                built.bitstream.display(),
                built.cells.logic_cells
            );
            Ok(())
        }
        #[cfg(unix)]
        "emulate" => {
            let line = lrc_bsp::emulated_line(format)?;
            design(line)?.emulate(line, |port| println!("{port}"))
        }
        _ => Err(Error::Request(USAGE.to_owned())),
    }
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &arguments[..] {
        [action, mode] => run(action, mode, "icestick"),
        [action, mode, board] => run(action, mode, board),
        _ => Err(Error::Request(USAGE.to_owned())),
    };
    outcome.inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
