//! Scenes for a Modbus server. It says nothing of a bad frame, so each fault is put into a request that it would otherwise answer.

use super::traffic::{self, ending, header, most, runs, serving, usual_requests, words, write_many};
use crate::Input;
use crate::stimulus::scenes::checks::edits;
use crate::stimulus::scenes::line::{FarEnd, RESET, glimpse};
use crate::stimulus::scenes::{Scene, scene};
use crate::stimulus::serial::rest;
use lrc_hdl::model::modbus::{Entry, Map, Server, Table};
use lrc_hdl::model::protocol::{Endpoint, Framer};
use lrc_hdl::model::uart::Line;
use std::ops::Range;

/// Numbers in which each bit is set and is clear, as far as a range allows, and in which no two registers agree.
fn pattern(entry: Option<&Entry>, address: usize, is_inverted: bool) -> i128 {
    let byte = |at: usize| (0x35 + 0x47 * at + at / 256) as u8 ^ if is_inverted { 0xff } else { 0 };
    let bits = (2 * address..2 * address + 8).rfold(0, |bits, at| bits << 8 | i128::from(byte(at)));
    entry.map_or(bits, |Entry { range, table, .. }| match table.has_bits() {
        true => i128::from((address.count_ones() % 2 == 1) != is_inverted),
        false => range.start() + bits % (range.end() - range.start() + 1),
    })
}

/// Each table's addresses, in pieces that one request can write and that split no value. A bus has only a few.
fn pieces(server: &Server, table: Table) -> Vec<Range<usize>> {
    let Some(map) = server.map() else { return Vec::from_iter((!table.has_bits()).then_some(0..3)) };
    let mut values: Vec<Range<usize>> = map.of(table).map(|entry| entry.addresses.clone()).collect();
    values.sort_by_key(|addresses| addresses.start);
    let mut pieces: Vec<Range<usize>> = vec![];
    for value in values {
        let most = most(server, table, true);
        match pieces.last_mut().filter(|piece| piece.end == value.start && value.end - piece.start <= most) {
            Some(piece) => piece.end = value.end,
            None => pieces.push(value),
        }
    }
    pieces
}

/// Requests at the ends of each run of addresses, of each wide value and of each range.
fn edges(server: &Server) -> [Vec<Vec<u8>>; 3] {
    let unit = server.unit();
    let write = |table: Table, addresses: Range<usize>| {
        let words =
            words(server, table, addresses.clone(), &mut |entry, address| pattern(entry, address, false));
        (!table.is_input()).then(|| traffic::write(unit, table, addresses.start, &words, true))
    };
    let both = |table: Table, addresses: Range<usize>| {
        [traffic::read(unit, table, addresses.start, addresses.len())]
            .into_iter()
            .chain(write(table, addresses))
    };
    let ends = Table::ALL.into_iter().flat_map(|table| {
        let runs =
            Some(runs(server, table)).filter(|runs| !runs.is_empty()).unwrap_or(Vec::from_iter(Some(0..0)));
        let starts = runs
            .into_iter()
            .flat_map(|run| [run.start.checked_sub(1), run.end.checked_sub(2), Some(run.end.max(1) - 1)]);
        starts.flatten().flat_map(move |start| both(table, start..start + 2))
    });
    let entries = || server.map().into_iter().flat_map(Map::entries);
    let parts =
        entries().filter(|entry| entry.addresses.len() > 1).flat_map(|Entry { table, addresses, .. }| {
            [addresses.start..addresses.end - 1, addresses.start + 1..addresses.end]
                .into_iter()
                .flat_map(|part| both(*table, part))
        });
    let limits = entries().filter(|entry| entry.is_limited()).flat_map(|entry| {
        let (least, most) = entry.range.clone().into_inner();
        let sign = 1 << (entry.bits() - 1);
        [least - 1, least, most + 1, most, most ^ sign].map(|number| {
            traffic::write(
                unit,
                entry.table,
                entry.addresses.start,
                &entry.words(entry.to_port(number)),
                number == most + 1,
            )
        })
    });
    [ends.collect(), parts.collect(), limits.collect()]
}

/// Quantities, byte counts and values that are wrong for coils.
fn wrong_bits(server: &Server) -> Vec<Vec<u8>> {
    let (unit, first) = (server.unit(), |table| runs(server, table).first().map(|run| (table, run.start)));
    let reads = [Table::Coil, Table::Discrete].into_iter().filter_map(first).flat_map(|(table, address)| {
        [0, 1, server.most_bits_read(), server.most_bits_read() + 1, 0x801]
            .map(|count| traffic::read(unit, table, address, count))
    });
    let writes = first(Table::Coil).into_iter().flat_map(|(table, address)| {
        let levels = (0..16)
            .map(|bit| 0xff00 ^ 1 << bit)
            .chain([0xff00, 0])
            .map(move |level| header(unit, 5, address, level));
        let many = |count: usize| traffic::write(unit, table, address, &vec![1; count], false);
        let (one, most) = (many(1), server.most_bits_written());
        let misfits = [one[..7].to_vec(), [&one[..], &[0]].concat(), [&one[..6], &[2, 0, 0]].concat()];
        levels.chain([0, 1, 8, 9, most, most + 1].map(many)).chain(misfits)
    });
    reads.chain(writes).collect()
}

pub(super) fn all(endpoint: &Endpoint, server: &Server, line: Line, latest: usize) -> Vec<Scene> {
    let (far, unit, protocol) = (FarEnd(line), server.unit(), endpoint.protocol());
    let has_bus = server.map().is_none();
    let readings: Vec<&Entry> = server.map().into_iter().flat_map(Map::readings).collect();
    let framed = |request: &[u8]| protocol.frame(request).unwrap_or_default();
    let served = |request: &[u8]| rest(serving(endpoint, server, line, request));
    let ended = |frame: &[u8]| {
        [far.says(frame), vec![rest(ending(endpoint, line).saturating_sub(far.bits(1)) + 1)]].concat()
    };
    let ask =
        |request: Vec<u8>| [ended(&framed(&request)), vec![served(&request), rest(far.bits(2))]].concat();
    let asking = |title: &str, requests: Vec<Vec<u8>>| scene(title, requests.into_iter().flat_map(ask));
    let ([write, read], [broadcast, broadcast_read]) =
        (usual_requests(server, unit), usual_requests(server, 0));
    let (frame, first) = (framed(&write), runs(server, Table::Holding).first().map_or(0, |run| run.start));
    let read_all = || {
        let own = move |table| {
            pieces(server, table)
                .into_iter()
                .map(move |piece| traffic::read(unit, table, piece.start, piece.len()))
        };
        Table::ALL.into_iter().flat_map(own)
    };

    let mut scenes = vec![glimpse(2 * frame.len() + 7, scene("A register is written", ask(write.clone())))];
    let (most_read, most_written) = (server.most_read(), server.most_written());
    for is_inverted in [false, true] {
        let number = |entry: Option<&Entry>, address: usize| pattern(entry, address, is_inverted);
        let writes = [Table::Holding, Table::Coil].into_iter().flat_map(|table| {
            let write = move |piece: Range<usize>| {
                traffic::write(
                    unit,
                    table,
                    piece.start,
                    &words(server, table, piece.clone(), &mut { number }),
                    false,
                )
            };
            pieces(server, table).into_iter().map(write)
        });
        let set = |entry: &&Entry| {
            Input::Set(entry.port, entry.to_port(number(Some(entry), entry.addresses.start + 7)))
        };
        let inputs = readings
            .iter()
            .map(set)
            .chain(has_bus.then(|| Input::Set("wb_dat_i", number(None, 0) as u16 as u64)));
        scenes.push(scene(
            "Registers are written and read back",
            inputs.chain(writes.chain(read_all()).flat_map(ask)),
        ));
    }
    scenes
        .push(scene("Registers are read after a reset", [RESET].into_iter().chain(read_all().flat_map(ask))));
    let flipped = |request: &[u8], bits: std::ops::Range<usize>| -> Vec<Vec<u8>> {
        bits.map(|bit| {
            request.iter().enumerate().map(|(at, byte)| byte ^ u8::from(at == bit / 8) << (bit % 8)).collect()
        })
        .collect()
    };
    let (one, most) =
        (write_many(unit, first, &[1, 2]), write_many(unit, first, &vec![0x35; 2 * most_written]));
    let sizes = [
        &read[..5],
        &[&read[..], &[0]].concat(),
        &write[..2],
        &one[..8],
        &[&one[..], &[0, 0]].concat(),
        &[&most[..], &[0]].concat(),
    ]
    .map(<[u8]>::to_vec);
    let [ends, parts, limits] = edges(server);
    scenes.extend([
        asking(
            "Other units, and broadcasts",
            [
                flipped(&write, 0..8),
                flipped(&read, 1..2),
                vec![broadcast.clone(), broadcast_read, vec![0, 7]],
            ]
            .concat(),
        ),
        asking(
            "Each bit of the function is flipped",
            [flipped(&read, 8..16), flipped(&write, 8..16), flipped(&one, 8..16)].concat(),
        ),
        asking("Each bit of the address is flipped", flipped(&write, 16..32)),
        asking("The first and the last registers, and one more", ends),
        asking("Only part of a value", parts),
        asking("Values at the ends of their ranges, and past them", limits),
        asking("Wrong quantities and levels of bits", wrong_bits(server)),
        asking("Wrong quantities and byte counts", [flipped(&read, 32..48), flipped(&one, 48..56)].concat()),
        asking(
            "The most registers at once, and one more",
            vec![
                header(unit, 3, first, most_read),
                header(unit, 3, first, most_read + 1),
                most.clone(),
                write_many(unit, first, &vec![0x35; 2 * most_written + 2]),
            ],
        ),
        asking("Requests that are too short or too long", sizes.into()),
    ]);
    let widest = readings.iter().filter(|entry| !entry.table.has_bits()).max_by_key(|entry| entry.bits());
    let (port, addresses) = widest.map_or(("wb_dat_i", 0..1), |entry| (entry.port, entry.addresses.clone()));
    let changing = |clock: u64| {
        [
            Input::Set(port, ((0x35 + clock % 199) * 0x0101_0101_0101_0101) >> (64 - 16 * addresses.len())),
            Input::Pause(1),
        ]
    };
    let changes = (0..far.bits(3) + latest as u64).flat_map(changing);
    let input = header(unit, 4, addresses.start, addresses.len());
    let torn = ended(&framed(&input)).into_iter().chain(changes).chain([served(&input)]);
    // The second starts just before the reply to the first would.
    let before_reply = rest(endpoint.gap().length(line).saturating_sub(far.bits(3)).max(1));
    // The server is ready for a request again while its reply's last characters still go out.
    let (unknown, refusal) = (vec![unit, 7], [unit, 0x87, 1]);
    let head_start = framed(&refusal).len().saturating_sub(framed(&unknown).len()) as u64;
    let within_reply = rest(endpoint.gap().length(line) + head_start * line.clocks_per_character());
    scenes.extend([
        scene("A value changes on every clock as it is read", torn.filter(|_| has_bus || widest.is_some())),
        scene(
            "A request comes before the reply to the last has begun",
            [far.says(&frame), vec![before_reply], ask(read.clone())].concat(),
        ),
        scene(
            "False starts come before a reply has begun",
            [ended(&framed(&read)), vec![rest(far.bits(2))], far.false_starts(), vec![served(&read)]]
                .concat(),
        ),
        scene(
            "A request comes while a reply goes out",
            [
                ended(&framed(&read)),
                vec![rest(endpoint.gap().length(line) + far.bits(4))],
                ask(broadcast.clone()),
            ]
            .concat(),
        ),
        scene(
            "A whole request comes within the end of a reply",
            [far.says(&framed(&unknown)), vec![within_reply], ask(unknown)].concat(),
        ),
    ]);
    let as_unit = |unit: u8| {
        let requests = [unit, unit ^ 0x80, 0].map(|asked| [&[asked], &read[1..]].concat());
        let heard = requests.into_iter().flat_map(|request| [ask(request), vec![served(&read)]].concat());
        [Input::Set("unit", unit.into())].into_iter().chain(heard)
    };
    let units = [0x5a, 0xa5, 0, unit].into_iter().filter(|_| server.has_unit_port());
    scenes.push(scene("The unit changes", units.flat_map(as_unit)));
    if has_bus {
        // The bus answers this many clocks after the request has ended, and so just in time and just too late.
        let start = far.bits(1) / 2 + latest as u64;
        let slowly = |(port, clocks): (&'static str, u64), request: Vec<u8>| {
            let answer = [
                Input::Pause(clocks),
                Input::Set(port, 1),
                Input::Pause(1),
                Input::Set(port, 0),
                Input::Set("wb_ack_i", 1),
            ];
            [
                &[Input::Set("wb_ack_i", 0)],
                &ended(&framed(&request))[..],
                &answer,
                &[served(&request), rest(far.bits(2))],
            ]
            .concat()
        };
        let answers = [
            ("wb_ack_i", start + 60),
            ("wb_err_i", start + 60),
            ("wb_ack_i", far.bits(Server::BUS_PATIENCE as u64 - 2)),
            ("wb_ack_i", start + far.bits(Server::BUS_PATIENCE as u64 + 2)),
        ];
        let exchanges = answers
            .into_iter()
            .flat_map(|answer| [header(unit, 4, 7, 2), one.clone()].map(|request| slowly(answer, request)));
        scenes.push(scene("The bus is slow, refuses, or does not answer", exchanges.flatten()));
    }
    let wrong_check = |(nth, check)| {
        edits(check)
            .into_iter()
            .filter_map(move |edit| Framer::new(protocol.clone()).with_wrong_check(&[unit, 7], nth, edit))
    };
    // Each of these waits as long as the refusal of its function would take.
    let awaited = |frame: Vec<u8>| [ended(&frame), vec![served(&[unit, 7])]].concat();
    scenes.push(scene(
        "Each bit of the check is wrong in turn",
        protocol.checks().into_iter().enumerate().flat_map(wrong_check).flat_map(awaited),
    ));
    // A server that took the overlong one would say that it does not know the function.
    let (longest, lenient) = (protocol.max_payload().unwrap_or(0), protocol.without_limits());
    let unknown =
        |bytes: usize| [unit, 7].into_iter().chain(std::iter::repeat(0x35)).take(bytes).collect::<Vec<_>>();
    // A frame with a length may be unable to give one of these sizes.
    let sized = [longest, longest + 1, 1]
        .into_iter()
        .filter_map(|bytes| lenient.as_ref()?.frame(&unknown(bytes)).ok());
    scenes
        .push(scene("The longest frame, and frames whose only fault is their size", sized.flat_map(awaited)));
    scenes.extend(far.line_faults(&framed(&broadcast), endpoint.timeout().length(line)));
    let cut_off = |late: u64| [ended(&framed(&one)), vec![rest(late), RESET, rest(far.bits(3))]].concat();
    let lates = (1..latest as u64 + far.bits(2))
        .step_by(3)
        .chain([endpoint.gap().length(line) + 2 * line.clocks_per_character()]);
    scenes.push(scene("Resets as a request is served", lates.flat_map(cut_off).chain(ask(read))));
    scenes
}
