//! Reads nextpnr's slowest path, and names its steps by the Rust fields that they came from.

use super::{entries, items, text};
use lrc_hdl::verilog::Module;
use serde_json::Value as Json;

/// One signal on a critical path.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PathStep {
    /// A Rust field or port, or a word in brackets for what synthesis made up.
    pub signal: String,
    /// When it arrives, in nanoseconds after the clock edge.
    pub nanoseconds: f64,
}

struct Netlist<'a> {
    flat: &'a Json,
    module: &'a Module,
}

impl Netlist<'_> {
    /// The field that the wire `bit` carries.
    fn field(&self, bit: &Json) -> Option<String> {
        let named = entries(&self.flat["netnames"]).filter_map(|(name, net)| {
            let name = name.strip_prefix("core.")?;
            let index = items(&net["bits"]).position(|each| each == bit)?;
            let field = self
                .module
                .field_of(name)
                .or(name.contains("_axis_").then_some(name).filter(|name| !name.contains("_SB_")))?;
            Some(if items(&net["bits"]).count() == 1 {
                field.to_owned()
            } else {
                format!("{field}[{index}]")
            })
        });
        named.min_by_key(|field| (field.contains("so_far"), field.contains("_axis_")))
    }

    /// The output of a cell whose input `port` is on the wire `bit`.
    fn through(&self, bit: &Json, kind: &str, ports: &[&str], output: &str) -> Vec<&Json> {
        let cells = entries(&self.flat["cells"])
            .map(|(_, cell)| cell)
            .filter(|cell| text(&cell["type"]).starts_with(kind));
        let fed = cells.filter(|cell| ports.iter().any(|port| cell["connections"][port][0] == *bit));
        fed.map(|cell| &cell["connections"][output][0]).collect()
    }

    /// A register that powers up high is stored inverted, and has its name after the inverter.
    fn register(&self, q: &Json) -> Option<String> {
        self.field(q)
            .or_else(|| self.through(q, "SB_LUT4", &["I3"], "O").into_iter().find_map(|bit| self.field(bit)))
    }

    fn wire(&self, net: &str) -> &Json {
        let (name, index) = net.strip_suffix(']').and_then(|net| net.rsplit_once('[')).unwrap_or((net, "0"));
        let whole = &self.flat["netnames"][net]["bits"][0];
        if whole.is_null() { &self.flat["netnames"][name]["bits"][index.parse().unwrap_or(0)] } else { whole }
    }

    /// The register or RAM in one of nextpnr's packed cells.
    fn end(&self, packed: &str) -> Option<String> {
        let name = ["_DFFLC", "_LC", "_RAM"].iter().find_map(|suffix| packed.strip_suffix(suffix))?;
        let cell = &self.flat["cells"][name];
        match text(&cell["type"]) {
            "SB_LUT4" => self
                .through(&cell["connections"]["O"][0], "SB_DFF", &["D"], "Q")
                .into_iter()
                .find_map(|q| self.register(q)),
            kind if kind.starts_with("SB_RAM") => Some("(block RAM)".into()),
            _ if !name.starts_with("core.") => Some("(the next core)".into()),
            _ => self.register(&cell["connections"]["Q"][0]),
        }
    }
}

pub(super) fn critical_path(report: &Json, flat: &Json, module: &Module) -> Vec<PathStep> {
    let netlist = Netlist { flat, module };
    let is_clocked =
        |path: &&Json| [&path["from"], &path["to"]].iter().all(|end| !text(end).contains("async"));
    let (mut steps, mut nanoseconds) = (vec![], 0.0);
    for hop in
        items(&report["critical_paths"]).find(is_clocked).into_iter().flat_map(|path| items(&path["path"]))
    {
        let (delay, net) = (hop["delay"].as_f64().unwrap_or(0.0), text(&hop["net"]));
        let named = match text(&hop["type"]) {
            "routing" if net.contains("$glb_") => Some(Some("(global buffer)".into())),
            "routing" if steps.is_empty() => Some(netlist.register(netlist.wire(net))),
            "routing" if delay > 0.0 => Some(netlist.field(netlist.wire(net))),
            "setup" => Some(netlist.end(text(&hop["to"]["cell"]))),
            _ => None,
        };
        let arrival = if text(&hop["type"]) == "setup" { nanoseconds + delay } else { nanoseconds };
        steps.extend(
            named.map(|signal| PathStep { signal: signal.unwrap_or("(logic)".into()), nanoseconds: arrival }),
        );
        nanoseconds += delay;
    }
    steps
}
