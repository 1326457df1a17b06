//! Descriptions of cores: their names, their refusals, and the source that they come from.

use lrc_hdl::Core;
use lrc_hdl::model::Check;
use std::collections::HashMap;
use std::path::Path;

fn refusal(text: &str) -> String {
    text.parse::<Core>().unwrap_err().to_string()
}

#[test]
fn different_configurations_have_different_names_and_print_as_they_parse() {
    let mut texts: Vec<String> = Check::all().map(|check| format!("accumulator --check {check}")).collect();
    texts.extend(Core::all().iter().map(Core::to_string));
    texts.extend(
        [
            "append --check internet",
            "append --check internet --byte-order little",
            "append --check crc:width=9,poly=0x11,init=0x1",
            "append --check crc:width=9,poly=0x1,init=0x11",
            "append --check crc:width=9,poly=0x1,init=0x11,refin=true",
            "receiver --openers 01",
            "receiver --closers 01",
            "receiver --opener-covered yes",
            "receiver --closer-covered no",
            "receiver --check sum-mod-128",
            "receiver --protocol nmea0183 --openers 2a --closers 24",
            "receiver --optimize area",
            "receiver --check crc-16/modbus",
            "receiver --protocol iso1155 --terminator 0d",
            "receiver --protocol iso1155 --terminator 0a",
            "receiver --protocol custom --sync aa,55 --length-offset 2",
            "verify --check internet --lanes 2",
            "verify --check internet --lanes 2 --tkeep no",
            "uart-rx --idle-bits 41",
            "bip-monitor --total-bits 17",
        ]
        .map(str::to_owned),
    );
    let mut named = HashMap::new();
    for text in texts {
        let core: Core = text.parse().unwrap();
        assert_eq!(core.to_string().parse(), Ok(core.clone()));
        assert!(core.module_name().starts_with("lrc_"));
        assert_eq!(named.entry(core.module_name()).or_insert(core.clone()), &core);
    }
}

#[test]
fn a_refusal_names_the_remedy() {
    let cases = [
        ("acumulator", "Did you mean accumulator?"),
        ("accumulator --check crc-16/modbuss", "Did you mean crc-16/modbus?"),
        ("accumulator --check sum --lanes 16", "[1, 2, 4, 8]"),
        ("accumulator --lanes 3", "[1, 2, 4, 8, 16, 32, 64]"),
        ("append --lanes 16", "[1, 2, 4, 8]"),
        ("verify --check adler32 --lanes 2", "[1]"),
        ("accumulator --lanes x", "whole number"),
        ("accumulator --lanes 2 --lanes 4", "twice"),
        ("accumulator --baud 9600", "it takes --check, --lanes"),
        ("orc-encoder --lanes 1", "takes no options"),
        ("parity2d-encoder --data-bits 5", "[4, 6, 7, 8, 16, 32]"),
        ("parity2d-corrector --max-rows 0", "1 to 4096"),
        ("parity2d-corrector --max-rows 4097", "1 to 4096"),
        ("append --check crc-16/modbus --lanes 4 --tkeep no", "--tkeep"),
        ("append --optimize size", "area"),
        ("receiver --protocol custom", "give closers"),
        ("receiver --protocol ubx --length-offset 1", "the first byte that it can name is 2"),
        ("receiver --escape 1b", "applies only to the doubled and escaped codings"),
        ("receiver --protocol iso7816-t1 --closers 03", "no closer"),
        ("receiver --protocol modbus-ascii --openers 41", "already has a meaning"),
        ("receiver --openers 2", "pairs of hex digits"),
        ("uart-tx --format 8X1", "like 8N1"),
        ("bip-monitor --delay 3", "choose 1"),
    ];
    for (text, remedy) in cases {
        assert!(refusal(text).contains(remedy), "{text}: {}", refusal(text));
    }
}

#[test]
fn a_module_name_must_be_an_identifier_of_its_own() {
    let core: Core = "accumulator".parse().unwrap();
    for name in ["", "9lives", "a b", "x;endmodule", "module", "logic", "clk", "check", "é", &"x".repeat(200)]
    {
        assert!(core.verilog_named(name).is_err(), "{name}");
    }
    let module = core.verilog_named("engine_fold_columns").unwrap();
    assert_eq!(module.field_of("engine_fold_columns_2"), Some("engine.fold.columns"));
    assert_eq!(module.field_of("engine_fold_clock"), None, "a net that is tidied away has no name");
}

#[test]
fn a_circuits_comments_reach_its_verilog() {
    let module = "accumulator".parse::<Core>().unwrap().verilog().unwrap();
    assert!(module.text().contains(
        "    // Masking the old and new terms, rather than clearing and enabling the register, fits"
    ));
}

#[test]
fn the_header_says_how_to_make_the_same_file_again() {
    for core in Core::all() {
        let module = core.verilog().unwrap();
        let command = module.text().lines().find_map(|line| line.strip_prefix("//   lrc verilog ")).unwrap();
        assert_eq!(command.parse::<Core>().unwrap().verilog().unwrap(), module);
        for port in core.circuit().ports() {
            assert!(
                !port.about.is_empty() && module.text().contains(&format!("//   {} ", port.name)),
                "{core}: {}",
                port.name
            );
        }
    }
}

fn sources(folder: &Path) -> Vec<(String, String)> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: std::path::PathBuf| match std::fs::read_to_string(&path) {
        Ok(text) => vec![(path.display().to_string(), text)],
        Err(_) => sources(&path),
    };
    entries.flat_map(read).collect()
}

/// These leave no trace in rust-hdl's syntax tree, so only the source can show them.
#[test]
fn no_circuit_has_an_inclusive_loop_or_a_match_guard() {
    let mut checked = 0;
    for (path, text) in ["src/cores", "bsp/src"].into_iter().flat_map(|folder| sources(Path::new(folder))) {
        for update in text.split("#[hdl_gen]\n").skip(1).map(|rest| rest.split("\n}").next().unwrap()) {
            let has_guard = update
                .lines()
                .any(|line| line.split_once("=>").is_some_and(|(pattern, _)| pattern.contains(" if ")));
            assert!(!update.contains("..=") && !has_guard, "{path}");
            checked += 1;
        }
    }
    assert!(checked > 40);
}

#[test]
fn the_model_owes_nothing_to_the_circuits() {
    for (path, text) in sources(Path::new("src/model")) {
        assert!(!text.contains("rust_hdl") && !text.contains("cores::"), "{path}");
    }
}
