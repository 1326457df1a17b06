//! The server at its pins, and on a board.

use lrc_bsp::{Board, Design};
use lrc_example::Server;
use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::model::uart::{Line, Listener};
use lrc_hdl::verilog::Module;
use lrc_sim::{Bench, Input, replay};

/// Requests in order, each with its reply. Unit 1 is the server.
const EXCHANGES: [(&[u8], &[u8]); 16] = [
    (&[1, 6, 0, 0, 0x12, 0x34], &[1, 6, 0, 0, 0x12, 0x34]),
    (&[1, 16, 0, 1, 0, 3, 6, 1, 2, 3, 4, 5, 6], &[1, 16, 0, 1, 0, 3]),
    (&[0, 6, 0, 2, 0xbe, 0xef], &[]),
    (&[2, 6, 0, 0, 9, 9], &[]),
    (&[1, 4, 0, 0, 0, 1], &[1, 0x84, 2]),
    (&[1, 6, 0, 4, 9, 9], &[1, 0x86, 2]),
    (&[1, 6, 1, 0, 9, 9], &[1, 0x86, 2]),
    (&[1, 6, 0, 0, 9, 9, 9], &[1, 0x86, 3]),
    (&[1, 3, 0, 1, 0, 4], &[1, 0x83, 2]),
    (&[1, 3, 0, 0, 0, 0], &[1, 0x83, 3]),
    (&[1, 3, 0, 0, 0, 126], &[1, 0x83, 3]),
    (&[1, 16, 0, 0, 0, 2, 4, 9, 9, 9], &[1, 0x90, 3]),
    (&[1, 16, 0, 0, 0, 1, 4, 9, 9], &[1, 0x90, 3]),
    (&[1, 16, 0, 0, 0, 5, 10, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9], &[1, 0x90, 2]),
    (&[1, 3, 0, 0, 0, 4], &[1, 3, 8, 0x12, 0x34, 1, 2, 0xbe, 0xef, 5, 6]),
    (&[1, 16, 0, 0, 0, 4, 8, 0, 0x5a, 0, 0, 0, 0, 0, 0], &[1, 16, 0, 0, 0, 4]),
];

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn each_request_gets_its_reply_in_the_simulator_and_in_the_verilog() -> Result<(), lrc_sim::Error> {
    for name in ["modbus-ascii", "modbus-rtu"] {
        let (protocol, board): (Protocol, Board) = (name.parse()?, "alchitry-cu".parse()?);
        let line = Line::new(8 * 9600, 9600, protocol.usual_format())?;
        let (mut inputs, mut expected) = (vec![Input::Pause(400)], vec![]);
        for (request, reply) in EXCHANGES {
            let reply = protocol.frame(reply).unwrap_or_default();
            let levels =
                protocol.frame(request)?.into_iter().flat_map(|byte| line.format.levels(byte.into()));
            inputs.extend(Input::serial(line, 1.0, levels));
            inputs.push(Input::Pause((reply.len() as u64 + 8) * line.clocks_per_character()));
            expected.extend(reply);
        }

        let server = || Server::new(&board, protocol.clone(), line, 1);
        let trace = Bench::alone(server()?).record().run(inputs)?.trace;
        let mut client = Listener::new(line);
        let heard = trace.clocks().filter_map(|pins| client.clock(pins.is_high("txd")));
        assert_eq!(heard.map(|character| character.data as u8).collect::<Vec<_>>(), expected, "{name}");
        let mut shown: Vec<u64> = trace.clocks().map(|pins| pins.value("led").low()).collect();
        shown.dedup();
        assert_eq!(shown, [0, 0x34, 0x5a]);
        replay::module(&trace, &Module::new(&server()?, "modbus_server", "A Modbus server.")?)?;
    }
    Ok(())
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn it_fits_the_icestick_in_800_cells() -> Result<(), lrc_sim::Error> {
    for name in ["modbus-ascii", "modbus-rtu"] {
        let (protocol, board): (Protocol, Board) = (name.parse()?, "icestick".parse()?);
        let (line, out) =
            (Line::new(board.clock_hz, 19_200, protocol.usual_format())?, tempfile::tempdir().unwrap());
        let built = Design::new("modbus_server", Server::new(&board, protocol, line, 1)?)?
            .build(&board, out.path())?;
        println!("{name}: {built:?}");
        assert!(built.bitstream.is_file() && built.cells.logic_cells <= 800, "{name}: {built:?}");
    }
    Ok(())
}
