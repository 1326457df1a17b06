//! `lrc encode` and `lrc decode` on a terminal as the system leaves it.

use crate::support::{Folder, LRC, start};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{ControlModes, InputModes, LocalModes, tcgetattr};
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::time::Duration;

/// The line's far end, the port, and the port's name.
fn terminal() -> (File, File, String) {
    let far = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&far).and_then(|()| unlockpt(&far)).unwrap();
    let name = ptsname(&far, vec![]).unwrap().into_string().unwrap();
    let not_ours = rustix::fs::OFlags::NOCTTY.bits() as i32;
    let port = File::options().read(true).write(true).custom_flags(not_ours).open(&name).unwrap();
    assert!(tcgetattr(&port).unwrap().input_modes.contains(InputModes::ICRNL));
    (far.into(), port, name)
}

#[test]
fn encode_sends_each_byte_as_it_is() {
    for way in ["--port \"$0\" --baud 9600 --format 8N2", "--raw > \"$0\""] {
        let ((mut far, port, name), here) = (terminal(), Folder::new());
        let script =
            format!("lrc encode --protocol modbus-rtu --hex '01 03 00 00 00 01' {way} && printf ! > \"$0\"");
        crate::support::run(here.command("sh").args(["-c", &script, &name]), b"").ok();
        let mut sent = [0; 9];
        far.read_exact(&mut sent).unwrap();
        assert_eq!(&sent, b"\x01\x03\x00\x00\x00\x01\x84\x0a!", "{way}");
        let modes = tcgetattr(&port).unwrap();
        let is_set = modes.output_speed() == 9600 && modes.control_modes.contains(ControlModes::CSTOPB);
        assert_eq!(is_set, way.starts_with("--port"));
    }
}

#[test]
fn decode_hears_each_byte_as_it_is() {
    for way in ["--port \"$0\"", "--raw \"$0\"", "--raw < \"$0\""] {
        let ((mut far, port, name), here) = (terminal(), Folder::new());
        let script = format!("exec {LRC:?} decode --protocol iso1155 {way}");
        let mut decode = start(here.command("sh").args(["-c", &script, &name]));
        while tcgetattr(&port).unwrap().local_modes.contains(LocalModes::ICANON) {
            assert!(decode.try_wait().unwrap().is_none(), "{way}");
            std::thread::sleep(Duration::from_millis(5));
        }
        assert_eq!(
            tcgetattr(&port).unwrap().input_modes.contains(InputModes::PARMRK),
            way.starts_with("--port")
        );
        far.write_all(b"\x02\x0d\xff\x11\x03\xe0").unwrap();
        let heard = BufReader::new(decode.stdout.take().unwrap()).lines().next();
        decode.kill().and_then(|()| decode.wait()).unwrap();
        assert_eq!(heard.unwrap().unwrap(), "02 0d ff 11 03", "{way}");
    }
}

#[test]
fn what_is_no_port_is_refused() {
    let here = Folder::new();
    here.write("file", "kept");
    here.lrc("encode --protocol modbus-rtu --hex '01 03' --port file").says(2, "as a serial port");
    here.lrc("decode --protocol modbus-rtu --port nothing").says(2, "as a serial port");
    assert_eq!(here.read("file"), b"kept");
}
