//! What a user is given beside a module: its test bench, and its instantiation.

use crate::support::core;
use lrc_hdl::model::message::Messages;
use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::{Core, Role};
use lrc_sim::tool::{IVERILOG, Scratch, VERILATOR, VVP};
use lrc_sim::{Error, testbench};

/// Every core, with a slow clock for those on a line; and some options that change the ports.
fn cores() -> Vec<Core> {
    let slow = |each: Core| {
        if each.kind().line().is_some() {
            core(&format!("{} --clock-hz 1152000 --baud 115200", each.name()))
        } else {
            each
        }
    };
    let others = [
        "verify --lanes 4 --check crc-32/iso-hdlc",
        "parity2d-corrector --exact-rows 5 --optimize area",
        "accumulator --lanes 64",
        "uart-tx --baud-port yes --driver-enable yes --clock-hz 1152000",
        "transceiver --protocol modbus-rtu --half-duplex yes --clock-hz 1MHz --baud 19200",
        "modbus-server --protocol modbus-ascii --bus wishbone --max-bytes 20 --clock-hz 192000",
        "mailbox --protocol-file ../examples/mailbox/twins.toml --clock-hz 1152000",
        "mailbox --protocol-file ../examples/mailbox/gps-clock.toml --clock-hz 105600",
        "mailbox --protocol-file ../bsp/jobs/meter.toml --clock-hz 1MHz",
        "modbus-server --protocol-file ../examples/verilog/drive.toml --unit-port yes --max-bytes 20 --clock-hz 192000",
        "mailbox --clock-hz 3300 --baud 300 --timeout 2s",
    ];
    Core::all().into_iter().map(slow).chain(others.map(core)).collect()
}

pub fn written(core: &Core, edit: impl Fn(&str) -> String) -> Scratch {
    let scratch = Scratch::new().unwrap();
    scratch.write("part.v", edit(core.verilog_named("part").unwrap().text())).unwrap();
    scratch.write("part_tb.v", testbench::verilog(core, "part").unwrap()).unwrap();
    scratch
}

pub fn in_icarus(scratch: &Scratch) -> Result<String, Error> {
    assert_eq!(scratch.run(IVERILOG, &["-g2005", "-o", "bench", "part_tb.v", "part.v"])?, "");
    scratch.run(VVP, &["bench"])
}

/// The module with `output` stuck at zero.
fn stuck(verilog: &str, output: &str) -> String {
    let (before, after) = verilog.split_once(&format!("assign {output} =")).unwrap();
    format!("{before}assign {output} = 0;{}", after.split_once(';').unwrap().1)
}

#[test]
fn each_bench_passes_in_icarus_and_fails_on_a_broken_module() {
    for core in cores() {
        let (scratch, module) = (written(&core, str::to_owned), core.verilog_named("part").unwrap());
        assert!(in_icarus(&scratch).unwrap().starts_with("PASS"), "{core}");
        let watched = [
            "m_axis_tdata", "check", "txd", "errors", "status_bad", "status_corrected", "status_wrong_check",
        ];
        for port in core.circuit().ports().iter().filter(|port| watched.contains(&port.name)) {
            scratch.write("part.v", stuck(module.text(), port.name)).unwrap();
            let error = in_icarus(&scratch).expect_err(port.name).to_string();
            assert!(
                error.contains(&format!("{} is", port.name)) && !error.contains("PASS"),
                "{core}: {error}"
            );
        }
    }
}

/// Panics unless the bench fails on the module with `from` changed to `to`.
fn assert_noticed(scratch: &Scratch, verilog: &str, from: &str, to: &str) {
    assert!(verilog.contains(from), "{from}");
    scratch.write("part.v", verilog.replace(from, to)).unwrap();
    assert!(
        in_icarus(scratch).is_err_and(|error| error.to_string().contains("FAIL at")),
        "{from} became {to}"
    );
}

#[test]
fn the_correctors_bench_notices_any_column_that_is_not_repaired() {
    let corrector = core("parity2d-corrector");
    let (scratch, module) = (written(&corrector, str::to_owned), corrector.verilog_named("part").unwrap());
    for column in 0..8 {
        assert_noticed(
            &scratch,
            module.text(),
            &format!("verdict_column == 3'd{column})"),
            "verdict_column == 4'd9)",
        );
    }
    assert_noticed(&scratch, module.text(), "if (rst)", "if (1'b0)");
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn a_modbus_bench_notices_half_a_crc_an_ignored_parity_bit_an_echo_and_a_wrong_rate() {
    let modbus = core("transceiver --protocol modbus-rtu --clock-hz 12MHz --baud 19200 --half-duplex yes");
    let (scratch, module) = (written(&modbus, str::to_owned), modbus.verilog_named("part").unwrap());
    let faults = [
        ("|listener_reader_check_engine_state", "|listener_reader_check_engine_state[7:0]"),
        ("|listener_reader_check_engine_state", "|listener_reader_check_engine_state[15:1]"),
        ("rx_has_wrong_parity = ^port_rx_sampler_shift[8:0]", "rx_has_wrong_parity = 1'b0"),
        ("hears_echo <= port_was_driving", "hears_echo <= 1'b0"),
        ("tx_baud_count | 10'h190", "tx_baud_count | 10'h191"),
        ("10'h26f", "10'h26e"),
    ];
    faults.into_iter().for_each(|(from, to)| assert_noticed(&scratch, module.text(), from, to));
}

#[test]
fn a_receivers_bench_notices_a_frame_that_is_too_short_but_passes() {
    let receiver = core("receiver --protocol modbus-ascii --optimize area");
    let (scratch, module) = (written(&receiver, str::to_owned), receiver.verilog_named("part").unwrap());
    for head_start in ["text_bytes <= 3'd1;", "text_bytes <= 3'd2;"] {
        assert_noticed(&scratch, module.text(), "text_bytes <= 3'd0;", head_start);
    }
}

#[test]
fn a_mailboxs_bench_notices_a_value_that_a_wrong_check_changes() {
    let mailbox = core("mailbox --clock-hz 1152000 --protocol-file examples/mutate/mailbox.toml");
    let (scratch, module) = (written(&mailbox, str::to_owned), mailbox.verilog_named("part").unwrap());
    let careless = "if (unpacker_accepts || (data_link_listener_verdict_valid && unpacker_reading_fits \
        && !data_link_listener_reader_payload_closed_stage_0_is_bad))";
    assert_noticed(&scratch, module.text(), "if (unpacker_accepts)", careless);
}

#[test]
fn a_servers_bench_notices_a_register_that_tears_and_a_line_that_is_heard_as_it_drives() {
    let server = core("modbus-server --clock-hz 192000 --inputs 1 --max-bytes 9");
    let (scratch, module) = (written(&server, str::to_owned), server.verilog_named("part").unwrap());
    assert_noticed(&scratch, module.text(), "{service_responder_master_word[7:0],", "{input_0[7:0],");
    assert_noticed(&scratch, module.text(), "hears_echo <= data_link_port_was_driving", "hears_echo <= 1'b0");
}

#[test]
fn a_servers_bench_notices_a_reply_that_is_not_due_or_is_dropped() {
    let server = core("modbus-server --clock-hz 192000 --holding 2 --max-bytes 16");
    let (scratch, module) = (written(&server, str::to_owned), server.verilog_named("part").unwrap());
    let faults = [
        ("&& !service_responder_request_header_is_exception", ""),
        (
            "&& (service_responder_request_header_is_for_this_unit",
            "&& (service_responder_request_header_reads || service_responder_request_header_is_for_this_unit",
        ),
        ("&& !data_link_port_rx_sampler_in_start_bit;", ";"),
        ("&& data_link_listener_reader_parser_text_length_has_expired;", "&& 1'b0;"),
        (
            "<= service_responder_request_next_quantity;",
            "<= service_responder_request_next_quantity & 8'hf7;",
        ),
    ];
    faults.into_iter().for_each(|(from, to)| assert_noticed(&scratch, module.text(), from, to));
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn a_bench_grows_no_faster_than_its_messages_or_its_registers() {
    let mailbox = |count: usize| {
        let message = |nth| {
            format!(
                "[[send]]\nname = \"m{nth}\"\nvalues = [{{ is = [1, {nth}] }}, {{ name = \"v\", bytes = 1, times = 8 }}]\n"
            )
        };
        let file =
            format!("version = 3\nprotocol = \"ubx\"\n{}", (0..count).map(message).collect::<String>());
        Core::for_messages(&Messages::from_toml(&file).unwrap(), &[("clock-hz", "921600")]).unwrap()
    };
    let server =
        |count: usize| core(&format!("modbus-server --clock-hz 153600 --holding {count} --inputs {count}"));
    for pair in [[3, 12].map(mailbox), [16, 64].map(server)] {
        let [small, large] = pair.map(|core| testbench::verilog(&core, "part").unwrap().len());
        assert!(large < 4 * small, "{small} {large}");
    }
}

/// Whether some row of the bench has this remark.
fn remarks_on(bench: &str, event: &str) -> bool {
    bench
        .lines()
        .filter_map(|line| line.split_once("); // "))
        .any(|(_, remarks)| remarks.split(", ").any(|each| each == event))
}

/// So this also shows that a module's header leaves out no port that cannot pulse.
#[test]
#[ignore = "slow; `make test-full` runs it"]
fn a_bench_reaches_a_reset_and_every_pulse_that_is_not_tied_low() {
    let named = Protocol::all().into_iter().map(|each| {
        core(&format!("transceiver --protocol {} --clock-hz 1267200 --baud 115200", each.name()))
    });
    let mut missed = vec![];
    for core in cores().into_iter().chain(named) {
        let (bench, module) = (testbench::verilog(&core, "part").unwrap(), core.verilog().unwrap());
        let pulses = core
            .circuit()
            .ports()
            .into_iter()
            .filter(|port| matches!(port.role, Role::Status | Role::Strobe | Role::Alarm));
        let events =
            pulses.map(|port| port.name).filter(|name| !module.tied_low().contains(name)).chain(["reset"]);
        missed.extend(
            events.filter(|event| !remarks_on(&bench, event)).map(|event| format!("{core}: {event}")),
        );
    }
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}

#[test]
fn a_header_names_the_outputs_that_never_pulse() {
    let header = |text: &str| core(text).verilog().unwrap().text().replace("\n// ", " ");
    assert!(header("transceiver --protocol modbus-rtu").contains("tied low: status_timeout, stray_valid."));
    assert!(header("uart-rx").contains("tied low: parity_error."));
    assert!(!header("parity2d-corrector").contains("tied low"));
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn a_list_with_a_length_of_four_bytes_has_a_bench() {
    let list = "version = 3\nfields = [{ name = \"start\", is = [0xaa] }, { name = \"length\", counts = \"data\", bytes = 4 }, \
        { name = \"data\" }, { name = \"check\", check = \"xor\", covers = \"length to data\" }]";
    for (name, options) in
        [("transmitter", &[][..]), ("receiver", &[]), ("transceiver", &[("baud", "1000000")])]
    {
        let core = Core::for_protocol(name, &Protocol::from_toml(list).unwrap(), options).unwrap();
        assert!(in_icarus(&written(&core, str::to_owned)).unwrap().starts_with("PASS"), "{name}");
    }
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn a_hurried_bench_passes_at_real_rates() {
    let texts = [
        "uart-rx --idle-bits 1000 --format 7O2",
        "uart-rx --baud-port yes",
        "uart-tx",
        "fec-link --code orc --clock-hz 12MHz",
        "transceiver --protocol iec62056-21 --clock-hz 12MHz --half-duplex yes --max-bytes 40",
        "transceiver --protocol modbus-rtu --baud-port yes --clock-hz 12MHz --baud 115200 --max-bytes 20",
        "transceiver --protocol sds011 --clock-hz 12MHz --optimize speed",
    ];
    for core in texts.map(core) {
        let scratch = written(&core, str::to_owned);
        assert!(scratch.read("part_tb.v").unwrap().contains("bit_clocks = 11;"), "{core}");
        assert!(in_icarus(&scratch).unwrap_or_else(|error| panic!("{core}: {error}")).starts_with("PASS"));
    }
}

#[test]
fn a_bench_notices_a_module_that_ignores_a_stall() {
    for name in ["append", "parity2d-corrector", "transceiver --clock-hz 1152000"] {
        let deaf = |verilog: &str| verilog.replace("!m_axis_tready", "1'b0");
        assert!(in_icarus(&written(&core(name), deaf)).is_err(), "{name}");
    }
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn a_bench_runs_in_verilator_with_no_warning() {
    for core in cores() {
        let lint = written(&core, str::to_owned)
            .run(VERILATOR, &["--lint-only", "--timing", "-fno-dedup", "-Wall", "part_tb.v", "part.v"]);
        lint.unwrap_or_else(|error| panic!("{core}: {error}"));
    }
    let run = |text: &str, edit: fn(&str) -> String| {
        let scratch = written(&core(text), edit);
        scratch
            .run(
                VERILATOR,
                &["--binary", "-fno-dedup", "-Mdir", "made", "-CFLAGS", "-O0", "part_tb.v", "part.v"],
            )
            .unwrap();
        std::process::Command::new(scratch.path("made/Vpart_tb"))
            .current_dir(scratch.path("."))
            .output()
            .unwrap()
    };
    for text in ["parity2d-corrector --optimize area", "uart-rx --clock-hz 12MHz"] {
        let whole = run(text, str::to_owned);
        assert!(whole.status.success() && whole.stdout.starts_with(b"PASS"), "{text}");
    }
    let broken = run("parity2d-corrector --optimize area", |verilog| stuck(verilog, "status_corrected"));
    assert!(!broken.status.success() && broken.stdout.starts_with(b"FAIL"));
}

#[test]
fn each_headers_instantiation_lints_clean() {
    for core in cores() {
        let (scratch, module) = (Scratch::new().unwrap(), core.verilog_named("part").unwrap());
        let header = module.text().lines().skip_while(|line| *line != "// Instantiation").skip(1);
        let instance: String = header.map_while(|line| line.strip_prefix("//")).collect();
        let ports = module.text().split_once("\nmodule part (").unwrap().1.split_once(");").unwrap().0;
        scratch.write("part.v", module.text()).unwrap();
        scratch.write("top.v", format!("module top ({ports});\n{instance}\nendmodule\n")).unwrap();
        scratch
            .run(VERILATOR, &["--lint-only", "-Wall", "top.v", "part.v"])
            .unwrap_or_else(|error| panic!("{core}: {error}"));
    }
}
