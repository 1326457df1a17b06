//! Replays a recorded run on Verilog in Icarus, and compares every output on every clock.
//!
//! ```
//! use lrc_sim::{Bench, replay, traffic};
//!
//! let core: lrc_hdl::Core = "append --check sum".parse()?;
//! let run = Bench::new(&core).record().run(traffic::mixed(&core, 1).take(100))?;
//! replay::module(&run.trace, &core.verilog()?)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::tool::{IVERILOG, Scratch, VVP};
use crate::{Error, Mismatch, Trace};
use lrc_hdl::verilog::Module;
use lrc_hdl::{Circuit, Port, Value};
use std::fmt::Write;

/// Replays `trace` on an emitted module. Every bit must match on every clock, so an X fails.
///
/// # Errors
/// At the first difference, or if Icarus is missing or refuses the Verilog.
pub fn module(trace: &Trace, module: &Module) -> Result<(), Error> {
    Replay { top: module.name(), clock: "clk", only_when_valid: false, flags: &["-g2005"] }
        .run(trace, module.text())
}

/// Replays `trace` on another simulator of the same circuit, and compares every port on every clock.
///
/// # Errors
/// At the first difference.
#[doc(hidden)]
pub fn circuit(trace: &Trace, circuit: &mut dyn Circuit) -> Result<(), Error> {
    require_whole(trace)?;
    for (pins, clock) in trace.clocks().zip(0..) {
        // An output that the circuit left alone must not pass for the recorded one.
        let input = |(port, value): (&Port, &Value)| if port.is_input { *value } else { Value::default() };
        let mut values: Vec<Value> = pins.ports.iter().zip(pins.values).map(input).collect();
        circuit.settle(&mut values);
        circuit.rise();
        if let Some(at) = (0..values.len()).find(|at| values[*at] != pins.values[*at]) {
            return Err(Error::Mismatch(Box::new(Mismatch {
                clock,
                signal: format!("{} in the other simulator", pins.ports[at].name),
                expected: format!("{:x}", pins.values[at]),
                actual: format!("{:x}", values[at]),
                seed: trace.seed,
                vcd: None,
            })));
        }
    }
    Ok(())
}

fn require_whole(trace: &Trace) -> Result<(), Error> {
    let remedy = "this trace lacks the start of its run; call `record` on the bench";
    trace.is_whole().then_some(()).ok_or_else(|| Error::Request(remedy.into()))
}

/// How to replay on Verilog from elsewhere. Not part of the stable interface.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Replay<'a> {
    pub top: &'a str,
    pub clock: &'a str,
    /// Ignore a payload while the output that vouches for it is low.
    pub only_when_valid: bool,
    /// For `iverilog`.
    pub flags: &'a [&'a str],
}

impl Replay<'_> {
    pub fn run(&self, trace: &Trace, verilog: &str) -> Result<(), Error> {
        self.run_as(trace, verilog, false)
    }

    /// The same with X on a beat's inputs between beats. Lanes that an output does not keep are not compared.
    pub fn run_with_unknown_idle_inputs(&self, trace: &Trace, verilog: &str) -> Result<(), Error> {
        self.run_as(trace, verilog, true)
    }

    fn run_as(&self, trace: &Trace, verilog: &str, is_idle_unknown: bool) -> Result<(), Error> {
        let scratch = self.compile(trace, verilog, is_idle_unknown)?;
        let output = scratch.run(VVP, &["-n", "bench.vvp"])?;
        difference(trace, &output)?.map_or(Ok(()), |mismatch| {
            Err(Error::Mismatch(Box::new(Mismatch { vcd: trace.keep_as_vcd(), ..mismatch })))
        })
    }

    fn compile(&self, trace: &Trace, verilog: &str, is_idle_unknown: bool) -> Result<Scratch, Error> {
        require_whole(trace)?;
        let scratch = Scratch::new()?;
        for port in &trace.ports {
            let column = trace.clocks().fold(String::new(), |mut text, pins| {
                let _ = writeln!(text, "{:x}", pins.value(port.name));
                text
            });
            scratch.write(&format!("{}.hex", port.name), column)?;
        }
        scratch.write("design.v", verilog)?;
        scratch.write("bench.v", self.test_bench(&trace.ports, trace.clocks().len(), is_idle_unknown))?;
        scratch.run(
            IVERILOG,
            &[self.flags, &["-s", "replay_bench", "-o", "bench.vvp", "bench.v", "design.v"]].concat(),
        )?;
        Ok(scratch)
    }

    /// A user may have named the ports, so the bench's own names have a `$`.
    fn test_bench(&self, ports: &[Port], clocks: usize, is_idle_unknown: bool) -> String {
        let (mut declare, mut connect, mut drive, mut check) =
            (String::new(), String::new(), String::new(), String::new());
        for port @ Port { name, is_input, width, .. } in ports {
            let kind = if *is_input { "reg" } else { "wire" };
            declare += &format!(
                "{kind} [{width}-1:0] {name};\nreg [{width}-1:0] all${name} [0:{clocks}-1];\n\
                 initial $readmemh(\"{name}.hex\", all${name});\n"
            );
            // rust-hdl's own generator names a port after its Rust field.
            let pin = if self.clock == "clock" { port.field.replace('.', "$") } else { (*name).to_owned() };
            connect += &format!(", .{pin}({name})");
            if *is_input {
                let valid = port
                    .qualifiers()
                    .first()
                    .filter(|_| is_idle_unknown)
                    .map_or("1".into(), |valid| format!("all${valid}[now]"));
                drive += &format!("{name} = {valid} ? all${name}[now] : 'bx;\n");
            } else {
                let valid = port
                    .qualifiers()
                    .first()
                    .filter(|_| self.only_when_valid)
                    .map_or("1".into(), |valid| format!("all${valid}[now]"));
                let is_masked = is_idle_unknown
                    && *name == "m_axis_tdata"
                    && ports.iter().any(|port| port.name == "m_axis_tkeep");
                let lanes =
                    (0..width / 8).rev().map(|lane| format!("{{8{{all$m_axis_tkeep[now][{lane}]}}}}"));
                let kept = if is_masked {
                    format!("{{{}}}", lanes.collect::<Vec<_>>().join(", "))
                } else {
                    format!("{{{width}{{1'b1}}}}")
                };
                check += &format!(
                    "if ({valid} && ({name} & {kept}) !== (all${name}[now] & {kept})) begin\n\
                     $display(\"DIFFERS %0d {name} %0h %0h\", now, all${name}[now], {name}); $finish; end\n"
                );
            }
        }
        let Self { top, clock, .. } = self;
        format!(
            "module replay_bench;\nreg replay$clock;\ninteger now;\n{declare}\
             {top} under$test(.{clock}(replay$clock){connect});\n\
             initial begin\nfor (now = 0; now < {clocks}; now = now + 1) begin\n\
             #1 replay$clock = 0;\n{drive}#1;\n{check}replay$clock = 1;\nend\n\
             $display(\"MATCHED\"); $finish;\nend\nendmodule\n"
        )
    }
}

fn difference(trace: &Trace, output: &str) -> Result<Option<Mismatch>, Error> {
    let verdict = output.lines().find(|line| line.starts_with("DIFFERS") || *line == "MATCHED");
    match verdict.unwrap_or_default().split(' ').collect::<Vec<_>>()[..] {
        ["MATCHED"] => Ok(None),
        [_, clock, signal, expected, actual] => Ok(Some(Mismatch {
            clock: clock.parse().unwrap_or_default(),
            signal: format!("{signal} in the Verilog"),
            expected: expected.to_owned(),
            actual: actual.to_owned(),
            seed: trace.seed,
            vcd: None,
        })),
        _ => Err(Error::Tool(format!("vvp failed: the replay stopped without a verdict:\n{output}"))),
    }
}
