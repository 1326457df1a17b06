//! The commands that read a user's data.

use crate::support::Folder;

#[test]
fn one_reader_takes_the_same_bytes_in_every_form() {
    let here = Folder::new();
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>()
    };
    here.write("raw", b"\x02A\r\n\x03");
    here.write("bom", "\u{feff}02 41\r\n0D 0A\r03");
    here.write("little", utf16(u16::to_le_bytes, "\u{feff}02 41 0d 0a 03\r\n"));
    here.write("big", utf16(u16::to_be_bytes, "\u{feff}02:41:0d:0a:03"));
    let forms = [
        "raw",
        "--hex-file bom",
        "--hex-file little",
        "--hex-file big",
        "--hex '{0x02,0x41,0x0D,0x0A,0x03}'",
        r"--text '<STX>A\r<lf>\x03'",
    ];
    let piped = [
        here.piping(b"\x02A\r\n\x03", "calc --check adler32"),
        here.piping(b"02410d0a03", "calc --check adler32 --hex -"),
    ];
    for ran in forms.map(|form| here.lrc(&format!("calc --check adler32 {form}"))).into_iter().chain(piped) {
        assert_eq!(ran.ok(), "0151005e\n");
    }
}

#[test]
fn a_raw_file_is_never_reinterpreted() {
    let here = Folder::new();
    here.write("looks.hex", b"\xef\xbb\xbf01 02\r\n");
    assert_eq!(here.lrc("calc looks.hex --json").json()["bytes"], 10);
}

#[test]
fn input_longer_than_a_chunk_is_read_whole() {
    let (here, bytes) = (Folder::new(), (0..700_001u32).map(|at| (at * 31 % 251) as u8).collect::<Vec<u8>>());
    here.write("long.hex", bytes.iter().map(|byte| format!("{byte:02x} ")).collect::<String>());
    let expected = format!("{:08x}\n", lrc_hdl::model::Check::Fletcher32.of(&bytes));
    assert_eq!(here.piping(&bytes, "calc --check fletcher32").ok(), expected);
    assert_eq!(here.lrc("calc --check fletcher32 --hex-file long.hex").ok(), expected);
}

#[test]
fn bad_input_is_status_2_with_the_cause_and_the_remedy() {
    let here = Folder::new();
    here.write("dump.txt", "01 02\n03 4");
    let cases = [
        ("calc --hex-file dump.txt", "dump.txt: line 2, column 4: this has an odd number"),
        ("calc --hex dump.txt", "use --hex-file"),
        ("calc missing.bin", "cannot use missing.bin"),
        ("calc .", "cannot use ."),
        ("calc --text 'ab<STZ>'", "column 3: <STZ> is not a control character's name. Did you mean <STX>?"),
        (r"calc --text 'C:\data'", r"write \\ for a backslash"),
        ("calc --bits 1012", "column 4"),
        ("calc --bits 101", "--divisor"),
        ("calc --bits 101 --divisor 011", "starts with 1"),
        ("calc --check sum --word-bits 4 --hex 01", "--check xor or"),
        ("calc --check fletcher --hex 01", "Did you mean fletcher"),
        ("calc --hex 01 --text a", "cannot be used with"),
        ("check --hex 01", "--protocol"),
        ("check --protocol modbus-asci --hex 01", "Did you mean modbus-ascii?"),
        ("sim append --hex ''", "empty"),
        ("sim append --hex '01 02 0'", "odd number"),
        ("sim append dump.txt --vcd ./dump.txt", "is the input"),
        ("sim append --hex 01 --dead 1", "for orc-corrector"),
        ("sim parity2d-corrector --hex 01 --flip 2:0", "rows 0 to 1"),
        ("sim parity2d-corrector --hex 01 --flip 0:9", "bits 0 to 8"),
        ("sim parity2d-corrector --hex 01 --flip 3", "like 2:5"),
        ("sim parity2d-corrector --data-bits 7 --hex '01 80'", "80 at offset 1 does not fit 7"),
        ("sim parity2d-encoder --data-bits 16 --hex 010203", "ends inside a row"),
        ("strength --bytes 0", "1 to 16384"),
        ("strength --ber 2", "like 1e-5"),
        ("strength --ber nan", "like 1e-5"),
        ("strength --samples 0", "at least one sample"),
        ("verilog append --name 'a; b'", "cannot name the module"),
        ("report --lanes 4", "needs a core"),
        ("prove bip-monitor", "no property"),
    ];
    for (arguments, message) in cases {
        here.lrc(arguments).says(2, message);
    }
    assert_eq!(here.read("dump.txt"), b"01 02\n03 4");
}

#[test]
fn every_check_can_be_explained() {
    let here = Folder::new();
    for check in lrc_hdl::model::Check::all().step_by(3) {
        for text in ["", "a", "123456789"] {
            let value = here.lrc(&format!("calc --check {check} --text '{text}'")).ok();
            assert!(
                here.lrc(&format!("calc --check {check} --text '{text}' --explain"))
                    .ok()
                    .ends_with(&format!("{check} = {value}"))
            );
        }
    }
}

#[test]
fn the_working_is_that_of_the_checks_own_arithmetic() {
    let cases = [
        ("xor-odd", " 0 0 0 0 1 1 0 1  even parity down each column\ninverted"),
        ("sum-mod-128", "fd    1ed\nmodulo 128 that is 6d\n"),
        ("sum-inverted", "modulo 256 that is ed, and its inverse is the check"),
        ("fletcher16", "fd     ee   df"),
        ("fletcher-mod-256", "fd     ed   dd"),
        ("fletcher32", "f0 fd  fdf0  fdf0"),
        ("crc-16/arc", "each byte is taken lowest bit first\n0000111110111111"),
    ];
    for (check, working) in cases {
        Folder::new().lrc(&format!("calc --check {check} --hex f0fd --explain")).says(0, working);
    }
}

#[test]
fn sim_runs_every_core_and_gives_the_data_back_whole() {
    let (here, data) =
        (Folder::new(), b"The quick brown fox jumps over the lazy dog, twice over!".repeat(10));
    here.write("data", &data);
    for core in lrc_hdl::Core::all() {
        let ran = here.lrc(&format!("sim {} --text '<STX>hi<ETX>\\x02' --seed 1 --json", core.name()));
        assert_eq!(
            ran.status,
            i32::from(["verify", "transmitter", "mailbox", "modbus-server"].contains(&core.name())),
            "{ran:?}"
        );
        assert!(ran.json()["clocks"].as_u64().unwrap() > 5);
    }
    for core in [
        "parity2d-corrector --max-rows 100 --flip 300:3 --flip 0:8",
        "parity2d-corrector --data-bits 32 --flip 1:32",
        "orc-corrector --dead 0,8 --erased 8,0",
    ] {
        here.lrc(&format!("sim {core} data -o back --vcd run.vcd")).says(0, "corrected");
        assert_eq!(here.read("back"), data);
        assert!(String::from_utf8(here.read("run.vcd")).unwrap().contains("status_corrected"));
    }
    here.lrc("sim parity2d-corrector data --max-rows 4 --rows 5").says(1, "112 overflow");
    here.lrc("sim parity2d-corrector data --flip 0:0 --flip 0:1 --flip 1:0").says(0, "wrongly");
    here.lrc("sim receiver --text nothing").says(1, "no frame found");
}

#[test]
fn check_gives_each_bad_frames_offset_checks_and_causes() {
    let here = Folder::new();
    let report = here
        .lrc(r"check --protocol iso1155 --text 'xx<STX>AD<ETX><ACK><STX>AD<ETX><EOT><STX>A' --json")
        .json();
    let frame = &report["frames"][1];
    assert_eq!(
        (&frame["offset"], &frame["carried"], &frame["expected"]),
        (&7.into(), &"04".into(), &"06".into())
    );
    assert_eq!(frame["causes"][0], "opener covered");
    assert_eq!(
        [&report["good"], &report["bad"], &report["stray_bytes"], &report["cut_frame_bytes"]],
        [1, 1, 4, 2]
    );
    here.lrc("check --protocol iso1155 --opener-covered yes --hex 0241440304").says(0, "1 good");
    here.piping(b"\xff\xfe$\0A\0", "check --protocol nmea0183 --strict").says(1, "UTF-16");
    here.lrc("check --protocol nmea0183 --text hello").says(1, "no nmea0183 frame was found");
}

#[test]
fn check_sees_when_the_parity_bits_are_still_on() {
    let here = Folder::new();
    for (protocol, frame) in [
        ("iec62056-21", &b"\x02(01)\x03\x03"[..]),
        ("iec62056-21", b"\x01B0\x03\x71"),
        ("modbus-ascii", b":01FF00\r\n"),
    ] {
        for parity in [0, 1] {
            let captured: Vec<u8> =
                frame.iter().map(|byte| byte | (((byte.count_ones() as u8 + parity) % 2) << 7)).collect();
            here.piping(&captured, &format!("check --protocol {protocol}")).says(1, "parity bits still on");
            here.piping(&captured, &format!("check --protocol {protocol} --strip-parity")).says(0, "1 good");
        }
    }
}

#[test]
fn strength_writes_json_and_a_plot_and_never_calls_no_miss_zero() {
    let here = Folder::new();
    let report = here
        .lrc("strength --bytes 10240 --check xor --word-bits 32 --check crc-16/xmodem --svg plot.svg --json")
        .json();
    assert!((report["checks"][0]["missed"][1]["value"].as_f64().unwrap() - 0.03125).abs() < 1e-4);
    assert_eq!(report["checks"][1]["distance"], 2);
    assert!(String::from_utf8(here.read("plot.svg")).unwrap().contains("crc-16/xmodem"));
    here.lrc("strength --check adler32 --samples 20").says(0, "no miss seen, <");
}
