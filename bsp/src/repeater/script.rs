//! What to send a repeater to see that it works.

use super::echo::character;
use super::{Job, Work};
use lrc_hdl::model::parity2d::Code;
use lrc_hdl::model::protocol::{Deframer, End, Event, Protocol};
use lrc_sim::traffic;

type Case = (&'static str, Vec<u32>);

/// Named cases, each a whole block or frame. With `from_host`, only those that a host's port can send.
pub(crate) fn script(job: &Job, from_host: bool) -> Vec<Case> {
    let mut cases = match &job.work {
        Work::Blocks { code, rows } => blocks(*code, *rows),
        Work::Frames { protocol } => frames(protocol, job.format.data_bits),
    };
    cases.retain(|(_, sent)| {
        !from_host || sent.iter().all(|character| job.on_line(*character as u8) == *character)
    });
    cases
}

fn blocks(code: Code, rows: usize) -> Vec<Case> {
    let (mut random, bits) = (fastrand::Rng::with_seed(1), code.data_bits);
    let cases: [(&str, &[(usize, usize)]); 6] = [
        ("clean block", &[]),
        ("one data bit flipped", &[(rows / 2, 3)]),
        ("one parity bit flipped", &[(0, bits)]),
        ("one LRC bit flipped", &[(rows, 5)]),
        ("two bits flipped", &[(0, 1), (0, 6)]),
        ("clean block after a bad one", &[]),
    ];
    let damaged = |(name, flips): (&'static str, &[(usize, usize)])| {
        let mut block = code.encode(&(0..rows).map(|_| random.u32(..1 << bits)).collect::<Vec<_>>());
        flips.iter().for_each(|(row, bit)| block[*row].flip(*bit, bits));
        (name, block.into_iter().map(|row| character(row, bits)).collect())
    };
    cases.map(damaged).into()
}

fn frames(protocol: &Protocol, data_bits: usize) -> Vec<Case> {
    let outcome = |line: &[u8]| {
        let mut deframer = Deframer::new(protocol.clone());
        let at_last =
            line.iter().map(|character| deframer.push(*character, false).last().cloned()).last().flatten();
        if protocol.end() == End::Silence { deframer.timeout().last().cloned() } else { at_last }
    };
    // A flip in the check leaves the framing alone, so the frame ends where it should.
    let with_wrong_check = |line: &Vec<u8>| {
        let flipped = |at: usize| [&line[..at], &[line[at] ^ 1], &line[at + 1..]].concat();
        (0..line.len()).rev().map(flipped).find(
            |line| matches!(outcome(line), Some(Event::End(Err(fault))) if fault.wrong_check().is_some()),
        )
    };
    let fits = |line: &Vec<u8>| {
        line.len() <= 40 && line.iter().all(|character| u32::from(*character) >> data_bits == 0)
    };
    let lines = (0..5000).filter_map(|seed| protocol.frame(&traffic::payload(protocol, seed)).ok());
    // A closer that chains would run on into the next case.
    let lines = lines.filter(|line| {
        protocol.end() == End::Silence || outcome(&line.repeat(2)) == Some(Event::End(Ok(())))
    });
    let mut pairs = lines.filter(fits).filter_map(|line| Some((with_wrong_check(&line)?, line)));
    let cases =
        [("clean frame", false), ("one check bit flipped", true), ("clean frame after a bad one", false)];
    let case =
        |(name, is_damaged)| pairs.next().map(|(bad, good)| (name, if is_damaged { bad } else { good }));
    cases
        .into_iter()
        .filter_map(case)
        .map(|(name, line)| (name, line.into_iter().map(u32::from).collect()))
        .collect()
}
