//! Lays a netlist out as one Verilog-2005 module.

use super::expr::{Expr, Kind, NetId};
use super::names::Names;
use super::netlist::{Driver, Memory, Net, Netlist};
use super::spell::{GLUE, Speller};
use super::{Module, Storage};
use crate::Error;
use crate::circuit::Port;
use crate::seal::sealed;
use crate::text::{is_cpp_word, without_directives};
use std::collections::{BTreeMap, BTreeSet};

const COLUMNS: usize = 100;

/// Gowin's synthesis gives up on a loop at 2,000 turns, and Quartus at 5,000.
const LONGEST_LOOP: usize = 1024;

/// Verilator wants every module to have a timescale if any has. A timescale here would leak into the next file.
const TIMESCALE_WAIVER: &str =
    "// It has no delay, so it needs no timescale.\n/* verilator lint_off TIMESCALEMOD */\n";

struct Printer<'a> {
    netlist: &'a Netlist,
    names: Names,
    speller: Speller<'a>,
    text: String,
    storage: Vec<Storage>,
}

pub(super) fn print(netlist: &Netlist, name: &str, ports: &[Port], about: &str) -> Result<Module, Error> {
    let mut names = Names::new(name, ports.iter().map(|port| port.name))?;
    let name_net = |net: &Net| match net.driver {
        Driver::None => String::new(),
        Driver::Input => net.path.clone(),
        _ => names.claim(&net.path),
    };
    let net_names = netlist.nets.iter().map(name_net).collect();
    let speller =
        Speller { nets: &netlist.nets, names: net_names, variants: BTreeMap::new(), picks: BTreeMap::new() };
    let mut printer = Printer { netlist, names, speller, text: String::new(), storage: vec![] };
    printer.header(name, ports, about);
    printer.declarations();
    printer.pick_functions();
    printer.logic();
    printer.outputs();
    printer.text += "endmodule\n/* verilator lint_on TIMESCALEMOD */\n\n`default_nettype wire\n";
    let paths = netlist.nets.iter().map(|net| net.path.clone());
    let fields = printer.speller.names.into_iter().zip(paths).filter(|(name, _)| !name.is_empty()).collect();
    let tied_low = netlist.tied_low();
    Ok(Module {
        name: name.to_owned(),
        text: sealed(&without_directives(&printer.text), "//"),
        fields,
        storage: printer.storage,
        tied_low,
    })
}

fn range(width: usize) -> String {
    if width <= 1 { String::new() } else { format!("[{}:0]", width - 1) }
}

impl<'a> Printer<'a> {
    /// Writes `text` after `lead`, breaking at spaces and going on after `hang`.
    fn wrapped(&mut self, lead: &str, hang: &str, text: &str) {
        let options = textwrap::Options::new(COLUMNS).initial_indent(lead).subsequent_indent(hang);
        let options = options.break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation);
        for line in textwrap::wrap(text, options) {
            self.text += line.replace(GLUE, " ").trim_end();
            self.text.push('\n');
        }
    }

    fn line(&mut self, depth: usize, text: &str) {
        let indent = "    ".repeat(depth);
        self.wrapped(&indent, &format!("{indent}    "), text);
    }

    fn header(&mut self, name: &str, ports: &[Port], about: &str) {
        for line in format!("{name}\n\n{about}\n\nPorts").lines() {
            // An indented line is a command, and stays whole so that it can be copied.
            if line.is_empty() || line.starts_with(' ') {
                self.text += &format!("//{line}\n");
            } else {
                self.wrapped("// ", "// ", line);
            }
        }
        let clock = Port::input("clk", 1, "Everything happens on its rising edge.");
        let ports: Vec<&Port> = [&clock].into_iter().chain(ports).collect();
        let longest = ports.iter().map(|port| port.name.len()).max().unwrap_or(0);
        for port in &ports {
            let direction = if port.is_input { "in" } else { "out" };
            let lead = format!("//   {:longest$}  {direction:3} {:3}  ", port.name, port.width);
            self.wrapped(&lead, &format!("{:1$}", "//", lead.len()), port.about);
        }
        let tied_low = self.netlist.tied_low();
        if !tied_low.is_empty() {
            self.text += "//\n";
            self.wrapped(
                "// ",
                "// ",
                &format!(
                    "With these options, these outputs never pulse, and are tied low: {}.",
                    tied_low.join(", ")
                ),
            );
        }
        let connect = |port: &&Port| format!("//       .{0}({0})", port.name);
        let connections = ports.iter().map(connect).collect::<Vec<_>>().join(",\n");
        self.text += &format!("//\n// Instantiation\n//   {name} core_0 (\n{connections}\n//   );\n");
        self.text += &format!("\n`default_nettype none\n\n{TIMESCALE_WAIVER}module {name} (\n");
        let kind =
            |port: &Port| format!("{}{}", if port.is_signed { "signed " } else { "" }, range(port.width));
        let widest = ports.iter().map(|port| kind(port).len()).max().unwrap_or(0);
        let declare = |port: &&Port| {
            let direction = if port.is_input { "input " } else { "output" };
            format!("    {direction} wire {:widest$} {}", kind(port), port.name)
        };
        let declared = ports.iter().map(declare).collect::<Vec<_>>().join(",\n");
        // Verilator gives such a port another name in its C++, which does no harm.
        self.text += &match ports.iter().any(|port| is_cpp_word(port.name)) {
            true => format!(
                "    /* verilator lint_off SYMRSVDWORD */\n{declared}\n    /* verilator lint_on SYMRSVDWORD */"
            ),
            false => declared,
        };
        self.text += "\n);\n";
    }

    fn nets_of(&self, paragraph: usize) -> Vec<(NetId, &'a Net)> {
        let is_logic = |net: &Net| net.paragraph == paragraph && net.driver.data().is_some();
        self.netlist.nets.iter().enumerate().filter(|(_, net)| is_logic(net)).collect()
    }

    fn declarations(&mut self) {
        let mut variants = BTreeMap::new();
        for expr in self.netlist.exprs() {
            expr.walk(&mut |node| {
                if let Kind::Constant(value, Some(variant)) = &*node.kind
                    && !variant.starts_with('"')
                {
                    variants.insert(variant.clone(), Expr::constant(node.width, value.clone()));
                }
            });
        }
        let mut lines = vec![];
        for (variant, value) in variants {
            let name = self.names.claim(&variant.to_uppercase());
            lines.push(format!(
                "localparam {:6} {name} = {};",
                range(value.width),
                self.speller.spell(&value)
            ));
            self.speller.variants.insert(variant, name);
        }
        let (mut block, mut power_up) = ("", vec![]);
        let nets: Vec<_> =
            (0..self.netlist.paragraphs.len()).flat_map(|paragraph| self.nets_of(paragraph)).collect();
        for (id, net) in nets {
            let owner = &self.netlist.paragraphs[net.paragraph].block;
            if std::mem::replace(&mut block, owner) != owner && !lines.is_empty() {
                lines.push(String::new());
            }
            let declared = format!("{:6} {}", range(net.width), self.speller.names[id]);
            if matches!(net.driver, Driver::Register { .. } | Driver::Memory(_)) {
                self.storage.push(Storage {
                    name: self.speller.names[id].clone(),
                    width: net.width,
                    words: None,
                    read_and_collision: None,
                });
            }
            match &net.driver {
                Driver::None | Driver::Input => {}
                Driver::Wire(_) if net.is_kept => lines.push(format!("(* keep *) wire {declared};")),
                Driver::Wire(_) => lines.push(format!("wire {declared};")),
                Driver::Memory(_) => lines.push(format!("reg  {declared};")),
                Driver::Register { init, .. } => {
                    let init = self.speller.spell(&Expr::constant(net.width, init.clone()));
                    let attribute = if net.is_kept { "(* ASYNC_REG = \"TRUE\" *) " } else { "" };
                    lines.push(format!("{attribute}reg  {declared};"));
                    power_up.push(format!("{} = {init};", self.speller.names[id]));
                }
            }
        }
        lines.iter().for_each(|line| self.line(1, line));
        // Verilator warns about a value in a register's declaration, and its older versions refuse the waiver.
        if !power_up.is_empty() {
            self.text += "\n    // The state at power-up.\n    initial begin\n";
            power_up.iter().for_each(|line| self.line(2, line));
            self.line(1, "end");
        }
    }

    fn pick_functions(&mut self) {
        let mut widths = BTreeSet::new();
        for expr in self.netlist.exprs() {
            expr.walk(&mut |node| widths.extend(matches!(*node.kind, Kind::Pick(..)).then_some(node.width)));
        }
        if widths.is_empty() {
            return;
        }
        self.text.push('\n');
        let why = "test ? yes : no, in a form that synthesis keeps in a LUT. It would otherwise make a \
            gated clock enable of it, which is much slower.";
        self.wrapped("    // ", "    // ", why);
        let [test, yes, no] = ["test", "yes", "no"].map(|argument| self.names.claim(argument));
        for width in widths {
            let name = self.names.claim(&if width == 1 { "pick".to_owned() } else { format!("pick{width}") });
            let bits = if width == 1 { String::new() } else { range(width) + " " };
            let spread = |bit: String| if width == 1 { bit } else { format!("{{{width}{{{bit}}}}}") };
            self.line(
                1,
                &format!("function {bits}{name}(input {test}, input {bits}{yes}, input {bits}{no});"),
            );
            self.line(
                2,
                &format!(
                    "{name} = ({} & {yes}) | ({} & {no});",
                    spread(test.clone()),
                    spread(format!("!{test}"))
                ),
            );
            self.line(1, "endfunction");
            self.speller.picks.insert(width, name);
        }
    }

    fn logic(&mut self) {
        let netlist = self.netlist;
        let mut block = "";
        for (index, paragraph) in netlist.paragraphs.iter().enumerate() {
            let nets = self.nets_of(index);
            if nets.is_empty() {
                continue;
            }
            self.text.push('\n');
            if paragraph.block != block {
                block = &paragraph.block;
                self.text += &format!("    // {:-<1$}\n", format!("---- {block} "), COLUMNS - 7);
            }
            if !paragraph.comment.is_empty() {
                self.wrapped("    // ", "    // ", &paragraph.comment.join(" "));
            }
            let mut registers = vec![];
            for (id, net) in nets {
                match &net.driver {
                    Driver::Wire(expr) => self.assign(&self.speller.names[id].clone(), expr),
                    Driver::Register { next, .. } => registers.push((id, next.clone())),
                    Driver::Memory(memory) => self.memory(id, memory),
                    Driver::None | Driver::Input => {}
                }
            }
            if !registers.is_empty() {
                self.line(1, "always @(posedge clk) begin");
                self.updates(2, registers);
                self.line(1, "end");
            }
        }
    }

    fn assign(&mut self, name: &str, expr: &Expr) {
        self.line(1, &format!("assign {name} = {};", self.speller.spell(expr)));
    }

    /// Registers that branch on one condition share its `if`.
    fn updates(&mut self, depth: usize, mut pending: Vec<(NetId, Expr)>) {
        while let Some((id, next)) = pending.first().cloned() {
            if matches!(*next.kind, Kind::Mux(..)) {
                self.branch(depth, "", &mut pending);
                self.line(depth, "end");
            } else {
                self.line(depth, &format!("{} <= {};", self.speller.names[id], self.speller.spell(&next)));
                pending.remove(0);
            }
        }
    }

    /// Prints the first pending condition but for its last `end`, and takes its registers out.
    fn branch(&mut self, depth: usize, lead: &str, pending: &mut Vec<(NetId, Expr)>) {
        let test_of = |next: &Expr| match &*next.kind {
            Kind::Mux(test, ..) => Some(test.clone()),
            _ => None,
        };
        let mut test = test_of(&pending[0].1).expect("the caller found a branch");
        let (mut if_yes, mut if_no) = (vec![], vec![]);
        for (id, next) in pending.extract_if(.., |(_, next)| test_of(next).as_ref() == Some(&test)) {
            for (side, value) in [&mut if_yes, &mut if_no].into_iter().zip(&next.operands()[1..]) {
                if **value != self.netlist.whole(id) {
                    side.push((id, (*value).clone()));
                }
            }
        }
        if if_yes.is_empty() {
            (test, if_yes, if_no) = (test.not(), if_no, vec![]);
        }
        self.line(depth, &format!("{lead}if ({}) begin", self.speller.spell(&test)));
        self.updates(depth + 1, if_yes);
        let Some(next_test) = if_no.first().map(|(_, next)| test_of(next)) else { return };
        if next_test.is_some() && if_no.iter().all(|(_, next)| test_of(next) == next_test) {
            self.branch(depth, "end else ", &mut if_no);
        } else {
            self.line(depth, "end else begin");
            self.updates(depth + 1, if_no);
        }
    }

    fn memory(&mut self, id: NetId, memory: &Memory) {
        let (net, word) = (&self.netlist.nets[id], self.speller.names[id].clone());
        let cells = self.names.claim(net.path.trim_end_matches(".word"));
        let index = self.names.claim(&format!("{cells}.index"));
        let depth = 1usize << memory.write_address.width;
        let step = format!("{index} = {index} + 1").replace(' ', GLUE);
        let spell = |expr| self.speller.spell(expr);
        let [writes, write_address, read_address] =
            [&memory.write_enable, &memory.write_address, &memory.read_address].map(spell);
        let collision = format!("({writes}) && ({write_address}) == ({read_address})");
        let read_and_collision =
            Some([spell(&memory.read_enable), collision].map(|text| text.replace(GLUE, " ")));
        self.storage.push(Storage {
            name: cells.clone(),
            width: net.width,
            words: Some(depth),
            read_and_collision,
        });
        let zero = Expr::zero(net.width);
        let zero = spell(&zero);
        let write = format!("{cells}[{}] <= {};", spell(&memory.write_address), spell(&memory.write_data));
        let read = format!("{word} <= {cells}[{}];", spell(&memory.read_address));
        let zeroes = (0..depth).step_by(LONGEST_LOOP).flat_map(|start| {
            let end = depth.min(start + LONGEST_LOOP);
            [
                (2, format!("for ({index} = {start}; {index} < {end}; {step})")),
                (3, format!("{cells}[{index}] = {zero};")),
            ]
        });
        let opening = [
            (1, "// A word read while it is written is never used, so no bypass is needed.".to_owned()),
            (1, format!("(* no_rw_check *) reg {} {cells} [0:{}];", range(net.width), depth - 1)),
            (1, format!("integer {index};")),
            (1, "initial begin".to_owned()),
        ];
        let closing = [
            (0, "`ifndef SYNTHESIS".to_owned()),
            (2, "// Never used, but it keeps X out of simulations.".to_owned()),
            (2, format!("{word} = {zero};")),
            (0, "`endif".to_owned()),
            (1, "end".to_owned()),
            (1, "always @(posedge clk) begin".to_owned()),
            (2, format!("if ({})", spell(&memory.write_enable))),
            (3, write),
            (2, format!("if ({})", spell(&memory.read_enable))),
            (3, read),
            (1, "end".to_owned()),
        ];
        let lines: Vec<_> = opening.into_iter().chain(zeroes).chain(closing).collect();
        lines.iter().for_each(|(depth, line)| self.line(*depth, line));
    }

    fn outputs(&mut self) {
        self.text.push('\n');
        self.netlist.outputs.iter().for_each(|(port, expr)| self.assign(port, expr));
        let unread = Expr::concat(self.netlist.unread_bits());
        let is_clocked = self
            .netlist
            .nets
            .iter()
            .any(|net| matches!(net.driver, Driver::Register { .. } | Driver::Memory(_)));
        let unread = [
            (unread.width > 0).then(|| self.speller.spell(&unread)),
            (!is_clocked).then(|| "clk".to_owned()),
        ];
        let unread: Vec<String> = unread.into_iter().flatten().collect();
        if !unread.is_empty() {
            self.line(1, "// Nothing depends on these bits.");
            let name = self.names.claim("unused");
            self.line(1, &format!("wire {name} = &{{1'b0, {}}};", unread.join(", ")));
        }
    }
}
