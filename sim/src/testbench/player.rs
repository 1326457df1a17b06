//! The tasks that a bench's scenes call, and the player that then goes through their rows.
//!
//! The scenes only fill a table. If each row took time itself, Verilator's C++ would take many minutes to compile.

use super::act::Act;
use super::hurry::Timer;
use lrc_hdl::Port;
use lrc_hdl::model::Parity;
use lrc_hdl::model::uart::Line;

pub(super) fn range(port: &Port) -> String {
    if port.width == 1 { String::new() } else { format!("[{}:0] ", port.width - 1) }
}

/// The parts of a bench that depend on its core.
#[derive(Default)]
pub(super) struct Player {
    pub declarations: String,
    pub tasks: String,
    /// What a row holds: a width, what the scenes store there, and where the player puts it.
    columns: Vec<(usize, String, String)>,
    /// Statements for before the first row, and for after each row has been stored.
    pub first: String,
    pub stored: String,
    /// Statements for the start of each row, and for before and after each clock edge.
    pub loaded: String,
    pub before_edge: String,
    pub after_edge: String,
}

impl Player {
    /// `ports` has the inputs first.
    pub fn new(ports: &[Port], listed: &[Port], line: Option<Line>, acts: &[Act]) -> Self {
        let mut this = Self::default();
        this.setting("scene_number", 8);
        if let Some(line) = line {
            this.setting("bit_clocks", 32);
            for port in ports.iter().filter(|port| ["rxd", "txd"].contains(&port.name)) {
                this.shifter(line, port.is_input);
            }
        }
        if acts.iter().any(|act| !act.staging.timers.is_empty()) {
            this.setting("act", 2);
            this.hurry(acts);
        }
        ports.iter().for_each(|port| this.port(port));
        if !listed.is_empty() {
            let steps = acts.iter().flat_map(|act| &act.scenes).flat_map(|(_, steps)| steps);
            this.changes(listed, steps.map(|step| step.changes.len()).sum());
        }
        this
    }

    pub fn width(&self) -> usize {
        self.columns.iter().map(|(width, ..)| width).sum()
    }

    pub fn sources(&self) -> String {
        self.columns.iter().map(|(_, source, _)| format!(",\n                {source}")).collect()
    }

    pub fn targets(&self) -> String {
        self.columns.iter().map(|(.., target)| format!(",\n                {target}")).collect()
    }

    /// A value that the scenes set, and that each later row takes along.
    fn setting(&mut self, name: &str, width: usize) {
        self.declarations += &format!("    reg  [{}:0] {name}, row_{name};\n", width - 1);
        self.first += &format!("        {name} = 0;\n");
        self.columns.push((width, name.to_owned(), format!("row_{name}")));
    }

    fn port(&mut self, port: &Port) {
        let name = port.name;
        let held = if port.is_input && name != "rxd" { name.to_owned() } else { format!("row_{name}") };
        self.declarations.extend((held != name).then(|| format!("    reg  {}{held};\n", range(port))));
        self.columns.push((port.width, format!("its_{name}"), held.clone()));
        if !port.is_input {
            self.compare(port);
        }
    }

    fn compare(&mut self, port: &Port) {
        let (name, held) = (port.name, format!("row_{}", port.name));
        let when: String = port.qualifiers().iter().map(|qualifier| format!("row_{qualifier} && ")).collect();
        let wanted = if name == "txd" { "(row_txd & sent[0])" } else { &held };
        self.before_edge += &format!(
            "                if ({when}{name} !== {wanted}) begin
                    $display(\"FAIL at clock %0d: {name} is %h, but should be %h\", now, {name}, {wanted});
                    fail;
                end
"
        );
    }

    /// A table of so many `changes` to the `listed` ports. Each row says how many of them have been made by then.
    fn changes(&mut self, listed: &[Port], changes: usize) {
        let held =
            |port: &Port| if port.is_input { port.name.to_owned() } else { format!("row_{}", port.name) };
        let outputs = || listed.iter().filter(|port| !port.is_input);
        let top = listed.iter().map(|port| port.width - 1).max().unwrap_or(0);
        self.setting("made", 32);
        self.declarations += &format!(
            "    reg  [{}:0] changes [0:{}];\n    reg  [{top}:0] level;\n    integer played, which;\n",
            top + 32,
            changes - 1
        );
        self.declarations.extend(outputs().map(|port| format!("    reg  {}{};\n", range(port), held(port))));
        self.first += "        played = 0;\n";
        self.tasks += &format!(
            "    // From the next row on, the port with this number has this value, or should have.
    task change(input integer number, input [{top}:0] value);
        begin
            changes[made] = {{number, value}};
            made = made + 1;
        end
    endtask

"
        );
        let case = |(nth, port): (usize, &Port)| {
            format!("                    {nth}: {} = level[{}:0];\n", held(port), port.width - 1)
        };
        self.loaded += &format!(
            "            while (played < row_made) begin
                {{which, level}} = changes[played];
                played = played + 1;
                case (which)
{}                    default: ;
                endcase
            end
",
            listed.iter().enumerate().map(case).collect::<String>()
        );
        // A simulator works a wire out only when something changes, so this costs little on each clock.
        let differs: String =
            outputs().map(|port| format!("\n        || {} !== {}", port.name, held(port))).collect();
        self.declarations += &format!("    wire differs = 1'b0{differs};\n");
        let others = std::mem::take(&mut self.before_edge);
        outputs().for_each(|port| self.compare(port));
        let compared: String = self.before_edge.lines().map(|line| format!("    {line}\n")).collect();
        self.before_edge =
            format!("{others}                if (differs) begin\n{compared}                end\n");
    }

    /// The character that is under way on `rxd` or on `txd`. It shifts on each bit time, and ones follow it.
    fn shifter(&mut self, line: Line, is_heard: bool) {
        let format = line.format;
        let parity =
            format.parity.map_or("", |parity| if parity == Parity::Odd { "~^data, " } else { "^data, " });
        let (top, data_top, stop_bits) = (format.bit_times() - 1, format.data_bits - 1, format.stop_bits);
        let (name, task, argument, flips, about) = match is_heard {
            true => (
                "heard",
                "hear",
                format!(", input [{top}:0] flips"),
                " ^ flips",
                "on rxd, with some of its levels inverted",
            ),
            false => ("sent", "expect_sent", String::new(), "", "on txd"),
        };
        self.setting(&format!("next_{name}"), top + 1);
        self.declarations += &format!("    reg  [{top}:0] {name};\n    integer {name}_for;\n");
        self.tasks += &format!(
            "    // The next row starts a character {about}.
    task {task}(input [{data_top}:0] data{argument});
        next_{name} = ~({{{stop_bits}'b{}, {parity}data, 1'b0}}{flips});
    endtask

",
            "1".repeat(stop_bits)
        );
        self.first += &format!("        {name} = ~0;\n        {name}_for = 0;\n");
        self.stored += &format!("            next_{name} = 0;\n");
        self.loaded += &format!(
            "            if (row_next_{name} != 0) begin\n                {name} = ~row_next_{name};\n                {name}_for = 0;\n            end\n"
        );
        self.after_edge += &format!(
            "                {name}_for = {name}_for + 1;
                if ({name}_for == row_bit_clocks) begin
                    {name} = {{1'b1, {name}[{top}:1]}};
                    {name}_for = 0;
                end
"
        );
        self.before_edge
            .insert_str(0, if is_heard { "                rxd = row_rxd && heard[0];\n" } else { "" });
    }

    /// A timer tests only the one bits of its limit, so a count of all ones makes any of them expire.
    fn hurry(&mut self, acts: &[Act]) {
        let cut_short = |Timer { count, limit, forced }: &Timer| {
            let count = format!("under_test.{count}");
            format!(
                "                if ({count} == {limit}) begin
                    force {count} = {forced};
                    release {count};
                end
"
            )
        };
        let of_act = |(at, act): (usize, &Act)| {
            let timers: String = act.staging.timers.iter().map(cut_short).collect();
            format!("            if (row_act == {}) begin\n{timers}            end\n", at + 1)
        };
        let [opening, closing] =
            if acts[0].staging.timers.is_empty() { ["`ifndef TRUE_RATE\n", "`endif\n"] } else { [""; 2] };
        let acts: String =
            acts.iter().enumerate().filter(|(_, act)| !act.staging.timers.is_empty()).map(of_act).collect();
        self.tasks += &format!(
            "    // Makes each timer expire early.\n    task hurry;\n        begin\n{opening}{acts}{closing}        end\n    endtask\n\n"
        );
        self.after_edge += "                hurry;\n";
    }
}
