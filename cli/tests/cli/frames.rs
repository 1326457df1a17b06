//! Described frames, from the command line.

use crate::support::Folder;
use lrc_hdl::model::protocol::Protocol;

#[test]
fn a_printed_protocol_is_a_file_to_start_from() {
    let here = Folder::new();
    here.write("mine.toml", here.lrc("list protocols ubx").ok());
    assert_eq!(
        here.lrc("verilog receiver --protocol-file mine.toml").ok(),
        here.lrc("verilog receiver --protocol ubx").ok()
    );

    here.write("mine.toml", here.lrc("list protocols ubx").ok().replace("0x62", "0x63"));
    here.lrc("check --protocol-file mine.toml --hex '00 b5 63 0a 04 00 00 0e 34'")
        .says(0, "offset 1, 8 bytes: good");
    here.lrc("check --protocol-file mine.toml --hex 'b5 63 0a 04 00 00 34 0e'")
        .says(1, "carried 34 0e, expected 0e 34; this fits: the check's bytes swapped");

    // The header draws the frame, and its command needs no file.
    let verilog = here.lrc("verilog transmitter --protocol-file mine.toml").ok();
    let command = verilog.lines().find_map(|line| line.split_once("   lrc ")).unwrap().1;
    assert!(
        verilog.contains("b5 63  2 bytes  L L") && verilog.contains("^ covered") && !command.contains("mine")
    );
    assert_eq!(here.lrc(command).ok(), verilog);

    here.write("mine.toml", "version = 1\nclosers = [0x03]\nescape = 0x1b\n");
    here.lrc("verilog receiver --protocol-file mine.toml").says(2, "mine.toml: line 3: escape applies only");
    here.lrc("list checks xor").says(2, "only a protocol");
}

#[test]
fn a_captures_silences_are_its_line_ends_or_are_found_by_the_crc() {
    let (here, rtu) = (Folder::new(), "modbus-rtu".parse::<Protocol>().unwrap());
    // Some of these CRCs end in 00 and so also hold a byte early, and some frames begin with 00.
    let frames: Vec<Vec<u8>> =
        (0..2000u16).map(|n| rtu.frame(&[(n % 3) as u8, 3, (n >> 8) as u8, n as u8]).unwrap()).collect();
    assert!(frames.iter().any(|frame| frame.ends_with(&[0])));
    here.write("raw", frames.concat());
    here.lrc("check --protocol modbus-rtu --only-bad raw").says(0, "2000 frames: 2000 good, 0 bad");
    here.lrc("sim receiver --protocol modbus-rtu raw").says(0, "2000 good");

    let mut damaged = frames[..3].concat();
    damaged[8] ^= 1;
    here.write("raw", damaged);
    here.lrc("check --protocol modbus-rtu raw").says(1, "offset 6, 6 bytes: bad: carried");

    here.write("hex", "01 03 00 00 00 01 84 0b\r\n01 03 00 00 00 01 0a 84\r\n\r\n01 03 00 00 00 01 84 0a");
    here.lrc("check --protocol modbus-rtu --hex-file hex").says(1, "3 frames: 1 good, 2 bad");
}

#[test]
fn a_bus_of_whole_beats_has_no_tkeep_and_takes_no_part_beat() {
    let here = Folder::new();
    assert!(!here.lrc("verilog accumulator --lanes 4 --tkeep no").ok().contains("s_axis_tkeep"));
    here.lrc("sim accumulator --lanes 4 --tkeep no --text abcdefgh").says(0, "check 08");
    here.lrc("sim accumulator --lanes 4 --tkeep no --text abcde").says(2, "multiple of 4 bytes");
}
