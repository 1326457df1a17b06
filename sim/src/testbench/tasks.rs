//! The tasks that a bench's scenes call.

use super::act::Act;
use super::hurry::Timer;
use lrc_hdl::Port;
use lrc_hdl::model::Parity;
use lrc_hdl::model::uart::Line;

pub(super) fn range(port: &Port) -> String {
    if port.width == 1 { String::new() } else { format!("[{}:0] ", port.width - 1) }
}

/// A character on a line that is low is `name`, which `starts` loads and each bit time shifts.
fn shifter(line: Line, name: &str, about: &str, starts: &str, damage: &str) -> String {
    let format = line.format;
    let parity =
        format.parity.map_or("", |parity| if parity == Parity::Odd { "~^data, " } else { "^data, " });
    let (top, data_top, stop_bits) = (format.bit_times() - 1, format.data_bits - 1, format.stop_bits);
    let flips = if damage.is_empty() { "" } else { " ^ flips" };
    format!(
        "    // {about}
    reg [{top}:0] {name};
    integer {name}_for;
    task {starts}(input [{data_top}:0] data{damage});
        begin
            {name} = {{{{{stop_bits}{{1'b1}}}}, {parity}data, 1'b0}}{flips};
            {name}_for = 0;
        end
    endtask

"
    )
}

fn shift(name: &str) -> String {
    format!(
        "                {name}_for = {name}_for + 1;
                if ({name}_for == bit_clocks) begin
                    {name} = ~(~{name} >> 1);
                    {name}_for = 0;
                end
"
    )
}

/// A timer tests only the one bits of its limit, so a count of all ones makes any of them expire.
fn hurry(acts: &[Act]) -> String {
    let cut_short = |Timer { name, limit }: &Timer| {
        let count = format!("under_test.{name}_count");
        format!("            if ({count} == {limit}) begin force {count} = ~0; release {count}; end\n")
    };
    let of_act = |(at, act): (usize, &Act)| {
        format!(
            "        if (act == {}) begin\n{}        end\n",
            at + 1,
            act.staging.timers.iter().map(cut_short).collect::<String>()
        )
    };
    let [opening, closing] =
        if acts[0].staging.timers.is_empty() { ["`ifndef TRUE_RATE\n", "`endif\n"] } else { [""; 2] };
    let acts: String =
        acts.iter().enumerate().filter(|(_, act)| !act.staging.timers.is_empty()).map(of_act).collect();
    format!(
        "    // Makes each timer expire early.\n    integer act;\n    task hurry;\n        begin\n{opening}{}{closing}        end\n    endtask\n\n",
        acts.lines().map(|line| format!("    {line}\n")).collect::<String>()
    )
}

/// `ports` has the inputs first.
pub(super) fn tasks(ports: &[Port], line: Option<Line>, acts: &[Act]) -> String {
    let has = |name: &str| ports.iter().any(|port| port.name == name);
    let (mut text, mut before, mut after) = (String::new(), String::new(), String::new());
    if let Some(line) = line {
        text += "    integer bit_clocks;\n\n";
        if has("rxd") {
            let damage = format!(", input [{}:0] flips", line.format.bit_times() - 1);
            text += &shifter(
                line,
                "heard",
                "The levels that are left of the character on rxd. `flips` inverts some.",
                "hear",
                &damage,
            );
            before += "                rxd = give_rxd && heard[0];\n";
            after += &shift("heard");
        }
        if has("txd") {
            text += &shifter(
                line,
                "sent",
                "The levels that are left of the character on txd.",
                "expect_sent",
                "",
            );
            after += &shift("sent");
        }
    }
    if acts.iter().any(|act| !act.staging.timers.is_empty()) {
        text += &hurry(acts);
        after += "                hurry;\n";
    }
    let (inputs, outputs): (Vec<&Port>, Vec<&Port>) = ports.iter().partition(|port| port.is_input);
    let argument = |port: &Port| {
        format!(
            ",\n        input {}{}_{}",
            range(port),
            if port.is_input { "give" } else { "want" },
            port.name
        )
    };
    let drive = |port: &&Port| format!("            {0} = give_{0};\n", port.name);
    let compare = |port: &&Port| {
        let when: String =
            port.qualifiers().iter().map(|qualifier| format!("want_{qualifier} && ")).collect();
        let (name, shifted) = (port.name, if port.name == "txd" { " & sent[0]" } else { "" });
        format!(
            "                if ({when}{name} !== (want_{name}{shifted})) begin\n                    \
             $display(\"FAIL at clock %0d: {name} is %h, but should be %h\", now, {name}, want_{name}{shifted});\n                    \
             fail;\n                end\n"
        )
        .replace(&format!("(want_{name})"), &format!("want_{name}"))
    };
    text + &format!(
        "    // Holds the inputs for some clocks, and checks the outputs just before each rising edge.\n    \
         task row(\n        input integer clocks{}\n    );\n        begin\n{}            repeat (clocks) begin\n{before}                #5;\n{}                \
         clk = 1'b1;\n                #5 clk = 1'b0;\n                now = now + 1;\n{after}            end\n        end\n    endtask\n",
        ports.iter().map(argument).collect::<String>(),
        inputs.iter().filter(|port| port.name != "rxd").map(drive).collect::<String>(),
        outputs.iter().map(compare).collect::<String>(),
    )
}
