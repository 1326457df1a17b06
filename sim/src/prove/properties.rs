//! Which properties each core has.

use super::layers::layers;
use super::lemmas::Induction;
use super::link::link;
use super::modbus;
use super::property::{Property, property};
use super::values::values;
use crate::Error;
use crate::rig::{Holdup, Rig};
use lrc_hdl::{Core, Kind, Optimize, Port, Role, Side, StreamSignal};

/// The properties of `core`. One that needs a partner, as `append` needs `verify`, includes it.
///
/// # Errors
/// If there is none: a tap has no stream rules to keep, and not every check has a definition here.
pub fn properties(core: &Core) -> Result<Vec<Property>, Error> {
    let has_ram = core.verilog()?.storage().iter().any(|storage| storage.words.is_some());
    let ports = core.circuit().ports();
    let has_ready = |side| ports.iter().any(|port| port.role == Role::Stream(side, StreamSignal::Ready));
    let (rig, mut all) = (Rig::of(core), vec![]);
    if has_ready(Side::Input) || has_ready(Side::Output) {
        all.push(stream(core, &ports, has_ram));
    }
    if has_ready(Side::Input) {
        all.extend(progress(core, &rig, has_ready(Side::Output), has_ram));
    }
    all.extend(values(core, &rig)?);
    all.extend(link(core, &rig)?);
    all.extend(layers(core)?);
    if let Kind::ModbusServer { server, .. } = core.kind() {
        all.extend(modbus::properties(server)?);
        if all.is_empty() {
            return Err(Error::Request(
                "a server with no holding register has no write to prove anything of. Use `lrc sim`".into(),
            ));
        }
    }
    if all.is_empty() {
        return Err(Error::Request(format!(
            "{core} has no property to prove: of the taps, only XOR, sum and CRC accumulators do. Use `lrc sim`"
        )));
    }
    Ok(all)
}

fn stream(core: &Core, ports: &[Port], has_ram: bool) -> Property {
    let count = |role: Role| ports.iter().filter(|port| port.role == role).count();
    let (valid, ready) = (
        count(Role::Stream(Side::Output, StreamSignal::Valid)),
        count(Role::Stream(Side::Input, StreamSignal::Ready)),
    );
    let in_reset = match (valid, ready) {
        (0, _) => "s_axis_tready is low in reset",
        (_, 0) => "m_axis_tvalid is low in reset",
        _ => "handshakes are low in reset",
    };
    let claim = match (valid, count(Role::Status)) {
        (0, _) => in_reset.to_owned(),
        (_, 0) => format!("a beat holds until it moves, and {in_reset}"),
        _ => format!("a beat holds until it moves, {in_reset}, and one status pulses at a time"),
    };
    let source = include_str!("../../proofs/stream.sv");
    let plain = property("stream", &claim, std::slice::from_ref(core), source, &[]);
    // PDR is slow beside a large RAM.
    Property { induction: has_ram.then_some(Induction::of_control("status.vh", 3)), ..plain }
}

fn progress(core: &Core, rig: &Rig, has_sink: bool, has_ram: bool) -> Option<Property> {
    let wait = rig.longest_wait?;
    let condition = if has_sink { "with the sink ready, " } else { "" };
    let claim = format!("{condition}the clocks in a row on which no input is taken are at most {wait}");
    let max_rows = if let Some(Holdup::Store { max_rows, .. }) = rig.holdup { max_rows } else { 0 };
    let max_bytes = if let Some(Holdup::Frames(max_bytes)) = rig.holdup { max_bytes } else { 0 };
    let defines: [(_, &dyn ToString); 6] = [
        ("WAIT", &wait),
        ("MAX_ROWS", &max_rows),
        ("IS_CORRECTOR", &u8::from(max_rows > 0)),
        ("IS_FILTER", &u8::from(max_bytes > 0)),
        ("MAX_BYTES", &max_bytes),
        ("CLOCKS_PER_BIT", &core.kind().line().map_or(0, |line| line.clocks_per_bit)),
    ];
    let source = include_str!("../../proofs/progress.sv");
    let plain = property("progress", &claim, std::slice::from_ref(core), source, &defines);
    // PDR does not find how a FIFO's level follows from its pointers.
    let (file, clocks) = match rig.holdup {
        // The small store's lemmas say how long the input has yet to wait, so one clock is enough.
        Some(Holdup::Store { lemmas: Some(lemmas), .. }) if core.optimize() == Optimize::Area => (lemmas, 1),
        Some(Holdup::Store { lemmas: Some(lemmas), .. }) => (lemmas, wait + 2),
        Some(Holdup::Withheld) if has_ram => ("withheld.vh", wait + 2),
        Some(Holdup::Frames(_)) => ("frame_store.vh", wait + 2),
        // Nor does it count well.
        Some(Holdup::BitTimer) => {
            return Some(Property { induction: Some(Induction::of_control("uart_tx.vh", 1)), ..plain });
        }
        _ => return Some(plain),
    };
    Some(Property { depth: Some(2 * wait), induction: Some(Induction::of_control(file, clocks)), ..plain })
}
