//! The properties of a mailbox's unpacker and packer. Each is printed alone, so that any payload can reach it.
//!
//! Where each bit belongs is found by trying the model, and so owes nothing to the circuit.

use super::property::{Property, property};
use crate::Error;
use lrc_hdl::cores::mailbox_layer;
use lrc_hdl::model::message::{Direction, Message, Messages};
use lrc_hdl::{Core, Port};

/// A bit's number in a payload, counting from the lowest of its first byte.
type Bit = usize;

fn set_bits(payload: &[u8]) -> impl Iterator<Item = Bit> {
    (0..8 * payload.len()).filter(|bit| payload[bit / 8] >> (bit % 8) & 1 == 1)
}

/// The payload whose values are all zero, and where each bit of each value goes in it.
fn survey(message: &Message) -> Result<(Vec<u8>, Vec<Bit>), Error> {
    let zeros = vec![0; message.values().count()];
    let (blank, mut places) = (message.pack(&zeros)?, vec![]);
    for (nth, value) in message.values().enumerate() {
        for bit in 0..value.bits {
            let mut numbers = zeros.clone();
            numbers[nth] = value.from_port(1 << bit);
            let changes: Vec<u8> =
                message.pack(&numbers)?.iter().zip(&blank).map(|(byte, was)| byte ^ was).collect();
            places.extend(set_bits(&changes));
        }
    }
    Ok((blank, places))
}

/// A Verilog vector of these parts, the first lowest.
fn vector(parts: impl DoubleEndedIterator<Item = String>) -> String {
    format!("{{{}}}", parts.rev().collect::<Vec<_>>().join(", "))
}

/// The same, under the spare top bit that keeps a vector of values from being empty.
fn of_values(parts: impl DoubleEndedIterator<Item = String>) -> String {
    vector(parts.chain(["1'b0".to_owned()]))
}

/// When `payload` and `size` are `message`.
fn is_received(message: &Message) -> String {
    let example = &message.example()[..message.payload_bytes()];
    let is_constant = |bit: &Bit| {
        let mut changed = message.example().to_vec();
        changed[bit / 8] ^= 1 << (bit % 8);
        message.unpack(&changed).is_none()
    };
    let test = |bit: Bit| format!(" && payload[{bit}] == {}", example[bit / 8] >> (bit % 8) & 1);
    let constants: String = (0..8 * example.len()).filter(is_constant).map(test).collect();
    format!("size {} {}{constants}", if message.may_be_longer() { ">=" } else { "==" }, example.len())
}

/// When `octet` and `last` are those at `place` in a payload whose values begin at bit `first` of `taken`.
fn is_sent((blank, places): &(Vec<u8>, Vec<Bit>), first: usize) -> String {
    let bit = |bit: Bit| match places.iter().position(|place| *place == bit) {
        Some(nth) => format!("taken[{}]", first + nth),
        None => format!("1'b{}", blank[bit / 8] >> (bit % 8) & 1),
    };
    let byte = |at: usize| format!("(place == {at} && octet == {})", vector((8 * at..8 * at + 8).map(bit)));
    format!(
        "last == (place == {}) && ({})",
        blank.len() - 1,
        (0..blank.len()).map(byte).collect::<Vec<_>>().join(" || ")
    )
}

/// Joins the layer's numbered ports to the property's vectors.
fn connections(ports: &[Port]) -> String {
    let mut first = 0;
    let connect = |port: &Port| match port.name.split_once('_')? {
        ("value", _) => {
            first += port.width;
            Some(format!(", .{}(values[{}:{}])", port.name, first - 1, first - port.width))
        }
        (flag @ ("valid" | "ready"), nth) => Some(format!(", .{}({flag}[{nth}])", port.name)),
        _ => None,
    };
    ports.iter().filter_map(connect).collect()
}

fn layer(core: &Core, messages: &Messages, direction: Direction) -> Result<Property, Error> {
    let can_repeat = core.kind().line().is_some_and(|line| messages.can_be_refused(line.format.data_bits));
    let (module, ports) = mailbox_layer(messages, direction, can_repeat)?;
    let all: Vec<&Message> = messages.going(direction).collect();
    let surveys = all.iter().map(|message| survey(message)).collect::<Result<Vec<_>, _>>()?;
    let bits_before = |nth: usize| surveys[..nth].iter().map(|(_, places)| places.len()).sum::<usize>();
    let spread = surveys.iter().enumerate().filter(|(_, (_, places))| !places.is_empty());
    let (name, claim, source, fits) = match direction {
        Direction::Receive => (
            "unpacker",
            "values change only with their valid, exactly after a good frame that matches, and to that frame's values",
            include_str!("../../proofs/unpacker.sv"),
            vector(all.iter().map(|message| is_received(message))),
        ),
        Direction::Send => (
            "packer",
            "each message that is taken goes out once, with the values that it had then, and none is passed over twice",
            include_str!("../../proofs/packer.sv"),
            vector(surveys.iter().enumerate().map(|(nth, survey)| is_sent(survey, bits_before(nth)))),
        ),
    };
    let defines: [(_, &dyn ToString); 10] = [
        ("MESSAGES", &all.len()),
        ("BYTES", &all.iter().map(|message| message.payload_bytes()).max().unwrap_or(1)),
        ("VALUE_BITS", &bits_before(all.len())),
        ("ALL_HAVE_VALUES", &u8::from(surveys.iter().all(|(_, places)| !places.is_empty()))),
        ("FIXED_SIZE", &messages.fixed_size().unwrap_or(0)),
        ("CAN_REPEAT", &u8::from(can_repeat)),
        ("CONNECTIONS", &connections(&ports)),
        ("FITS", &fits),
        (
            "CARRIED",
            &of_values(surveys.iter().flat_map(|(_, places)| places).map(|bit| format!("payload[{bit}]"))),
        ),
        (
            "FOR_EACH_BIT(flags)",
            &of_values(spread.map(|(nth, (_, places))| format!("{{{}{{flags[{nth}]}}}}", places.len()))),
        ),
    ];
    Ok(Property { layer: Some(module), ..property(name, claim, &[], source, &defines) })
}

pub(super) fn layers(core: &Core) -> Result<Vec<Property>, Error> {
    let Some(messages) = core.kind().messages() else { return Ok(vec![]) };
    let directions =
        [Direction::Receive, Direction::Send].into_iter().filter(|direction| messages.any_go(*direction));
    directions.map(|direction| layer(core, messages, direction)).collect()
}
