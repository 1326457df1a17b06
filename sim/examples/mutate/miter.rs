//! The original beside its mutant, and ways to make that circuit small enough for a proof.

use lrc_hdl::Port;
use std::collections::{BTreeSet, HashMap};

/// Bits of registers, by their names inside a core.
pub type Bits = BTreeSet<String>;

/// Both cores on the same inputs, with an output that is high when they differ in anything that counts.
pub fn verilog(ports: &[Port]) -> String {
    let (inputs, outputs): (Vec<&Port>, Vec<&Port>) = ports.iter().partition(|port| port.is_input);
    let list = |ports: &[&Port], each: &dyn Fn(&str, usize) -> String| {
        ports.iter().map(|port| each(port.name, port.width - 1)).collect::<String>()
    };
    let instance = |module: &str| {
        let connections = list(&inputs, &|name, _| format!(", .{name}({name})"))
            + &list(&outputs, &|name, _| format!(", .{name}({module}_{name})"));
        list(&outputs, &|name, top| format!("wire [{top}:0] {module}_{name};\n"))
            + &format!("{module} the_{module} (.clk(clk){connections});\n")
    };
    let differs = |name: &str, _| {
        format!(
            " || ({} && core_{name} != mutant_{name})",
            ports
                .iter()
                .find(|port| port.name == name)
                .and_then(|port| port.qualifiers().first())
                .map_or("1".into(), |valid| format!("core_{valid}"))
        )
    };
    let head = list(&inputs, &|name, top| format!(", input [{top}:0] {name}"));
    format!(
        "module miter (input clk{head}, output differs);\n{}{}assign differs = 0{};\nendmodule\n",
        instance("core"),
        instance("mutant"),
        list(&outputs, &differs)
    )
}

/// The register or the RAM that a bit is part of.
pub fn register(bit: &str) -> &str {
    bit.split_once('[').map_or(bit, |(register, _)| register)
}

/// A bit's place in its register, or its word's in its RAM.
pub fn index(bit: &str) -> usize {
    bit.split(['[', ']']).nth(1).and_then(|index| index.parse().ok()).unwrap_or(0)
}

pub fn is_in_ram(bit: &str) -> bool {
    bit.contains("][")
}

/// Of a line of BLIF: the flip-flop that it declares.
fn latch(line: &str) -> Option<&str> {
    line.strip_prefix(".latch ")?.split(' ').nth(1)
}

/// The flip-flops of `the_core.` or `the_mutant.`.
pub fn bits_of(blif: &str, instance: &str) -> Bits {
    blif.lines().filter_map(|line| latch(line)?.strip_prefix(instance)).map(str::to_owned).collect()
}

/// The miter in BLIF, where the mutant has only its `own` registers and reads the original's for the rest. Each of
/// those gets an output, which is high if the mutant would have given it another value.
pub fn sharing(blif: &str, own: &Bits) -> String {
    let (mut outputs, mut text) = (String::from(".outputs differs"), String::new());
    let latches = blif.lines().filter_map(|line| line.strip_prefix(".latch ")?.split_once(' '));
    let inputs: HashMap<&str, &str> = latches.map(|(input, latch)| (latch, input)).collect();
    for line in blif.lines() {
        let shared = line.strip_prefix(".latch ").and_then(|latch| {
            let (next, (name, rest)) = latch
                .split_once(" the_mutant.")
                .and_then(|(next, rest)| Some((next, rest.split_once(' ')?)))?;
            let twin = format!("the_core.{name} {rest}");
            Some((name, next, inputs.get(&*twin).filter(|_| !own.contains(name))?))
        });
        match shared {
            Some((name, next, original)) => {
                outputs += &format!(" differs.{name}");
                text += &format!(
                    ".names the_core.{name} the_mutant.{name}\n1 1\n.names {original} {next} differs.{name}\n01 1\n10 1\n"
                );
            }
            None => text += &format!("{line}\n"),
        }
    }
    text.replace(".outputs differs", &outputs)
}

/// Makes inputs of some flip-flops, in both cores. What then holds, holds in any real state too.
pub fn freeing(blif: &str, is_freed: impl Fn(&str) -> bool) -> String {
    let freed = |line: &str| {
        let name = latch(line)?;
        is_freed(name.split_once('.')?.1).then(|| format!(".inputs {name}"))
    };
    blif.lines().map(|line| freed(line).unwrap_or_else(|| line.to_owned()) + "\n").collect()
}

/// The shared bit that the `nth` output watches. The first output is for the ports.
pub fn watched_by(shared: &str, nth: usize) -> Option<&str> {
    let outputs = shared.lines().find_map(|line| line.strip_prefix(".outputs "))?;
    outputs.split(' ').nth(nth)?.strip_prefix("differs.")
}

/// Each gate's inputs and then its output, and whether it is the constant 0.
fn gates(swept: &str) -> Vec<(Vec<String>, bool)> {
    let swept = swept.replace("\\\n", "");
    let gate = |(pins, table): (&str, &str)| {
        let pins: Vec<String> = pins.split_whitespace().map(str::to_owned).collect();
        let is_zero = pins.len() == 1 && !table.trim().starts_with('1');
        (pins, is_zero)
    };
    swept.split(".names").skip(1).filter_map(|text| text.split_once('\n')).map(gate).collect()
}

/// The shared bits that differ in some state, reachable or not. A sweep has made constants of the other outputs.
pub fn may_differ(swept: &str) -> Bits {
    let may_rise = gates(swept).into_iter().filter(|(_, is_zero)| !is_zero);
    may_rise.filter_map(|(pins, _)| Some(pins.last()?.strip_prefix("differs.")?.to_owned())).collect()
}

/// Of a miter with no flip-flop left: the bits on which an output depends.
pub fn read_by_outputs(swept: &str) -> Bits {
    let in_a_core = |pin: String| Some(pin.strip_prefix("the_")?.split_once('.')?.1.to_owned());
    gates(swept).into_iter().flat_map(|(pins, _)| pins).filter_map(in_a_core).collect()
}
