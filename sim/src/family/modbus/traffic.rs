//! A Modbus client, which waits for each reply; and a bus that answers when it likes.

use crate::Input;
use crate::stimulus::serial::rest;
use crate::stimulus::{brief, bytes, flip_a_bit, line, one_in, protocol};
use fastrand::Rng;
use lrc_hdl::model::modbus::{Entry, Map, Server, Table};
use lrc_hdl::model::protocol::{End, Endpoint};
use lrc_hdl::model::uart::Line;
use std::ops::Range;

pub(super) fn header(unit: u8, function: u8, address: usize, quantity: usize) -> Vec<u8> {
    [[unit, function], (address as u16).to_be_bytes(), (quantity as u16).to_be_bytes()].concat()
}

pub(super) fn write_many(unit: u8, address: usize, values: &[u8]) -> Vec<u8> {
    [&header(unit, 16, address, values.len() / 2), &[values.len() as u8][..], values].concat()
}

/// The clocks from a request's last stop bit until it has ended.
pub(super) fn ending(endpoint: &Endpoint, line: Line) -> u64 {
    if endpoint.protocol().end() == End::Silence { endpoint.timeout().length(line) } else { 0 }
}

/// The clocks from then until it has been served, on a bus that answers at once, and its reply has gone.
/// Where no reply is due it still waits for one to begin, because the next request would make a server drop it.
pub(super) fn serving(endpoint: &Endpoint, server: &Server, line: Line, request: &[u8]) -> u64 {
    let mut accesses = 0;
    let reply = server.answer(request, |_| {
        accesses += 1;
        Ok(0)
    });
    let characters =
        reply.and_then(|reply| endpoint.protocol().frame(&reply).ok()).map_or(0, |frame| frame.len());
    64 + 4 * accesses + endpoint.gap().length(line) + (characters as u64 + 1) * line.clocks_per_character()
}

/// The runs of addresses in a table.
pub(super) fn runs(server: &Server, table: Table) -> Vec<Range<usize>> {
    server.map().map_or(Vec::from_iter((!table.has_bits()).then_some(0..1 << 16)), |map| map.runs(table))
}

/// The most addresses of `table` that one request may read, or write.
pub(super) fn most(server: &Server, table: Table, is_write: bool) -> usize {
    match (table.has_bits(), is_write) {
        (false, false) => server.most_read(),
        (false, true) => server.most_written(),
        (true, false) => server.most_bits_read(),
        (true, true) => server.most_bits_written(),
    }
}

pub(super) fn read(unit: u8, table: Table, address: usize, quantity: usize) -> Vec<u8> {
    header(unit, [3, 4, 1, 2][table as usize], address, quantity)
}

/// With function 15 or 16, unless it `is_single`.
pub(super) fn write(unit: u8, table: Table, address: usize, words: &[u16], is_single: bool) -> Vec<u8> {
    match (table.has_bits(), words) {
        (true, [level]) if is_single => header(unit, 5, address, usize::from(level & 1) * 0xff00),
        (false, [word]) if is_single => header(unit, 6, address, (*word).into()),
        (false, _) => {
            write_many(unit, address, &Vec::from_iter(words.iter().flat_map(|word| word.to_be_bytes())))
        }
        (true, _) => {
            // The spare bits of the last byte must not matter.
            let bytes = words
                .chunks(8)
                .map(|levels| levels.iter().rfold(0xff, |byte, level| byte << 1 | *level as u8 & 1));
            [header(unit, 15, address, words.len()), vec![words.len().div_ceil(8) as u8], bytes.collect()]
                .concat()
        }
    }
}

/// The words for these addresses, where each value in a map has the `number` that it is given.
pub(super) fn words(
    server: &Server,
    table: Table,
    addresses: Range<usize>,
    number: &mut dyn FnMut(Option<&Entry>, usize) -> i128,
) -> Vec<u16> {
    let mut words = vec![];
    while words.len() < addresses.len() {
        let address = addresses.start + words.len();
        match server.map().and_then(|map| map.at(table, address)) {
            Some(entry) => {
                let all = entry.words(entry.to_port(number(Some(entry), address)));
                words.extend(&all[address - entry.addresses.start..]);
            }
            None => words.push(number(None, address) as u16),
        }
    }
    words.truncate(addresses.len());
    words
}

/// A write that is in order if anything can be written, and a read that is.
pub(super) fn usual_requests(server: &Server, unit: u8) -> [Vec<u8>; 2] {
    let (first, setting) =
        (server.map().map(|map| &map.entries()[0]), server.map().and_then(|map| map.settings().next()));
    let (table, addresses) =
        setting.map_or((Table::Holding, 0..1), |entry| (entry.table, entry.addresses.clone()));
    let mut number = |entry: Option<&Entry>, _| {
        entry.map_or(0xa55a, |entry| 0xa55a.min(*entry.range.end()).max(*entry.range.start()))
    };
    [
        write(unit, table, addresses.start, &words(server, table, addresses.clone(), &mut number), true),
        read(
            unit,
            first.map_or(Table::Holding, |entry| entry.table),
            first.map_or(0, |entry| entry.addresses.start),
            1,
        ),
    ]
}

/// Mostly a request that is in order, and otherwise one that is just out of it.
fn request(server: &Server, random: &mut Rng) -> Vec<u8> {
    let unit = random
        .choice([server.unit(), server.unit(), server.unit(), server.unit(), 0, server.unit() ^ 1])
        .unwrap_or(0);
    let tables = [
        Table::Holding,
        Table::Holding,
        Table::Holding,
        Table::Input,
        Table::Coil,
        Table::Coil,
        Table::Discrete,
    ];
    let is_any = one_in(20, random);
    let table =
        random.choice(Vec::from_iter(tables.into_iter().filter(|table| is_any || server.serves(*table))));
    let table = table.unwrap_or(Table::Holding);
    let (is_write, run) =
        (!table.is_input() && !one_in(4, random), random.choice(runs(server, table)).unwrap_or(0..1));
    let (most, usual) = (most(server, table, is_write), if table.has_bits() { 20 } else { 6 });
    let quantity = match random.u32(..40) {
        0 => most,
        1 => 0,
        2 if !is_write || most < 123 => most + 1,
        3..12 => 1,
        _ => random.usize(1..=run.len().min(most).min(usual)),
    };
    let last = run.end.saturating_sub(quantity).max(run.start);
    let address = [last, last + 1, run.start.saturating_sub(1), random.usize(..1 << 16)]
        .get(random.usize(..12))
        .copied()
        .unwrap_or_else(|| random.usize(run.start..=last));
    // Most requests keep to whole values.
    let entry_at = |address: usize| server.map()?.at(table, address).map(|entry| entry.addresses.clone());
    let addresses = match entry_at(address).zip(entry_at((address + quantity).saturating_sub(1))) {
        Some((first, last)) if quantity > 0 && !one_in(4, random) => first.start..last.end,
        _ => address..address + quantity,
    };
    let is_single = random.bool();
    let mut number =
        |entry: Option<&Entry>, _| match (entry.map(|entry| entry.range.clone()), random.u32(..16)) {
            (None, _) => random.i128(..),
            (Some(range), edge @ ..4) => {
                [range.start() - 1, *range.start(), *range.end(), range.end() + 1][edge as usize]
            }
            (Some(_), 4) => random.i128(..),
            (Some(range), _) => random.i128(range),
        };
    let mut request = match is_write {
        true => write(
            unit,
            table,
            addresses.start,
            &words(server, table, addresses.clone(), &mut number),
            is_single,
        ),
        false => read(unit, table, addresses.start, addresses.len()),
    };
    let header_bytes = request.len().min(7);
    match random.u32(..12) {
        0 | 1 => flip_a_bit(&mut request[..header_bytes], random),
        2 => request.truncate(random.usize(2..request.len())),
        3 => request.extend(bytes(random.usize(1..3), random)),
        _ => {}
    }
    request.truncate(254);
    request
}

/// What a bus does for a while. It ends by answering at once again.
fn bus(line: Line, random: &mut Rng) -> Vec<Input> {
    let mut inputs = vec![];
    for _ in 0..8 {
        let patience = Server::BUS_PATIENCE as u64 * u64::from(line.clocks_per_bit);
        let wait =
            if one_in(60, random) { random.u64(patience - 24..patience + 76) } else { random.u64(1..14) };
        let answer = if one_in(20, random) { "wb_err_i" } else { "wb_ack_i" };
        inputs.extend([
            Input::Set("wb_dat_i", random.u64(..1 << 16)),
            Input::Pause(wait),
            Input::Set(answer, 1),
            Input::Pause(1),
            Input::Set(answer, 0),
        ]);
    }
    inputs.push(Input::Set("wb_ack_i", 1));
    inputs
}

pub(super) fn mixed(endpoint: &Endpoint, server: &Server, random: &mut Rng) -> Vec<Input> {
    let unit =
        server.has_unit_port().then(|| [0, 255].get(random.usize(..12)).copied().unwrap_or(random.u8(..)));
    let server = &unit.map_or(server.clone(), |unit| server.clone().with_unit_port(unit));
    let (request, line, has_bus) = (request(server, random), endpoint.line(), server.map().is_none());
    let readings: Vec<&Entry> = server.map().into_iter().flat_map(Map::readings).collect();
    let changed =
        |_| random.choice(&readings).map(|entry| Input::Set(entry.port, entry.to_port(random.i128(..))));
    let mut inputs: Vec<Input> = (0..6).filter_map(changed).collect();
    inputs.extend(has_bus.then_some(Input::Set("wb_ack_i", 0)));
    inputs.extend(unit.map(|unit| Input::Set("unit", unit.into())));
    inputs.extend(line::heard(endpoint, None, random, |random| {
        // The bus must be at work when the request ends, so the silence that ends it comes later.
        let mut burst = protocol::line_with(endpoint.protocol(), &request, random);
        burst
            .truncate(burst.iter().rposition(|input| matches!(input, Input::Beat(_))).map_or(0, |at| at + 1));
        burst
    }));
    inputs.push(rest(ending(endpoint, line).saturating_sub(line.clocks_per_bit.into()) + 1));
    inputs.extend(if has_bus { bus(line, random) } else { vec![] });
    inputs.push(rest(serving(endpoint, server, line, &request) + line.clocks_per_character()));
    inputs
}

/// A write, a read, and a request for another function.
pub(super) fn brief(endpoint: &Endpoint, server: &Server) -> Vec<Input> {
    let (unit, line) = (server.unit(), endpoint.line());
    let exchange = |request: Vec<u8>| {
        let heard = brief::on_line(line, &endpoint.protocol().frame(&request).unwrap_or_default(), &[]);
        heard.into_iter().chain([rest(ending(endpoint, line) + serving(endpoint, server, line, &request))])
    };
    usual_requests(server, unit).into_iter().chain([vec![unit, 7]]).flat_map(exchange).collect()
}
