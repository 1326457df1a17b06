//! `lrc board`, against the emulator.

use crate::support::{Folder, LRC};
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

pub struct Emulator {
    child: Child,
    pub port: String,
}

impl Emulator {
    pub fn start(here: &Folder, job: &str) -> Self {
        let mut child = here
            .command(LRC)
            .args(["board", "emulate"])
            .args(job.split_whitespace())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let port = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { child, port }
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

#[test]
fn the_test_passes_on_the_emulator_for_every_job() {
    let here = Folder::new();
    let protocols = lrc_hdl::model::protocol::Protocol::all()
        .into_iter()
        .map(|protocol| format!("--protocol {}", protocol.name()));
    for job in ["", "--data-bits 8 --rows 3"].map(str::to_owned).into_iter().chain(protocols) {
        let emulator = Emulator::start(&here, &job);
        let report =
            here.lrc(&format!("board test --port {} {job} --timeout 30 --json", emulator.port)).json();
        let verdicts: Vec<&str> = report["cases"]
            .as_array()
            .unwrap()
            .iter()
            .map(|case| case["verdict"].as_str().unwrap())
            .collect();
        assert!(
            report["passed"] == true && verdicts.contains(&"good") && verdicts.contains(&"bad"),
            "{job}: {report}"
        );
        assert_eq!(verdicts.contains(&"corrected"), job.is_empty());
    }
}

#[test]
fn a_board_built_for_another_job_fails_and_a_silent_one_gets_advice() {
    let here = Folder::new();
    let blocks = Emulator::start(&here, "--rows 5");
    here.lrc(&format!("board test --port {} --rows 4 --timeout 30", blocks.port)).says(1, "FAILED");
    let deaf = Emulator::start(&here, "--protocol rfc914");
    here.lrc(&format!("board test --port {} --protocol nmea0183 --format 7N2 --timeout 1", deaf.port))
        .says(3, "nothing came back");
    here.lrc("board test --port ./no-such-port").says(2, "cannot use the port");
}

#[test]
fn flash_runs_the_boards_loader() {
    let here = Folder::new();
    here.lrc("board flash").says(2, "run `lrc build` first");
    here.write("-my file.bin", "bits");
    here.lrc_without_tools("board flash -- '-my file.bin'").says(3, "fpga-icestorm");
    here.tool("iceprog", "printf '<%s>' \"$@\"");
    here.tool("alchitry", "printf '<%s>' \"$@\"; exit 1");
    here.lrc("board flash -- '-my file.bin'").says(0, "<./-my file.bin>");
    here.lrc("board flash --board alchitry-cu-v2 -- '-my file.bin'")
        .says(3, "<load><--bin><./-my file.bin><-b><CuV2><--flash>");
}
