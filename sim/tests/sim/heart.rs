//! The XOR accumulator and 2D parity: every kind of damage, in both profiles, in rust-hdl's own simulator.

use crate::support::{BUSY, both_profiles, frames, through_rust_hdl, through_verilog};
use lrc_hdl::Core;
use lrc_hdl::model::parity2d::{Code, DATA_BITS};
use lrc_hdl::model::{Parity, Row};
use lrc_sim::{Beat, Input, Stress};

/// Each width, with a parity, its options, and the rows of a block.
fn codes() -> impl Iterator<Item = (Code, String, Vec<u32>)> {
    let (even, odd) = ((Parity::Even, "even"), (Parity::Odd, "odd"));
    let sizes = DATA_BITS.into_iter().flat_map(move |bits| [(bits, even, even, 1), (bits, odd, even, 3)]);
    sizes.chain([(7, odd, odd, 2), (8, even, odd, 3)]).map(|(bits, parity, columns, rows)| {
        let data = [0x9e37_79b9u32, 0x7f4a_7c15, 0xf39c_c060].map(|row| row >> (32 - bits));
        (
            Code::new(bits, parity.0).unwrap().with_columns(columns.0),
            format!("--data-bits {bits} --parity {} --columns {}", parity.1, columns.1),
            data[..rows].to_vec(),
        )
    })
}

fn correctors(options: &str) -> [Core; 2] {
    both_profiles(&format!("parity2d-corrector --max-rows 3 {options}"))
}

fn flipped(code: Code, block: &[Row], places: &[(usize, usize)]) -> Vec<Row> {
    let mut block = block.to_vec();
    places.iter().for_each(|(row, bit)| block[*row].flip(*bit, code.data_bits));
    block
}

/// Each case is a block as it arrives, its status, and the rows that must come out.
fn judge(options: &str, cases: &[(Vec<Row>, &str, Vec<Row>)]) {
    let inputs: Vec<Input> = cases.iter().flat_map(|(block, ..)| Input::block(block)).collect();
    let statuses: Vec<&str> = cases.iter().map(|(_, status, _)| *status).collect();
    let rows: Vec<u32> =
        cases.iter().flat_map(|(.., rows)| &rows[..rows.len() - 1]).map(|row| row.data).collect();
    for core in correctors(options) {
        let output = through_rust_hdl(&core, BUSY, inputs.clone());
        assert_eq!(output.statuses, statuses, "{core}");
        assert_eq!(output.beats.iter().map(|beat| beat.row().data).collect::<Vec<_>>(), rows, "{core}");
    }
}

#[test]
fn the_accumulator_shows_every_flip_and_every_pair_but_those_in_one_column() {
    let (mut damaged, mut checks) = (vec![b"123456789".to_vec()], vec![0x31]);
    for (one, other) in (0..72).flat_map(|one| (0..=one).map(move |other| (one, other))) {
        let (mut frame, mut check) = (damaged[0].clone(), 0x31);
        for place in if one == other { vec![one] } else { vec![one, other] } {
            frame[place / 8] ^= 1 << (place % 8);
            check ^= 1 << (place % 8);
        }
        damaged.push(frame);
        checks.push(check);
    }
    for (lanes, stress) in [(1, Stress::NONE), (4, BUSY)] {
        for core in both_profiles(&format!("accumulator --lanes {lanes}")) {
            assert_eq!(through_rust_hdl(&core, stress, frames(&damaged, lanes)).checks, checks, "{core}");
        }
    }
}

#[test]
fn the_encoder_codes_each_block_and_a_mark_on_any_row_spoils_it() {
    for (code, options, data) in codes() {
        for core in both_profiles(&format!("parity2d-encoder {options}")) {
            for marked in 0..=data.len() {
                let beat =
                    |(at, row): (usize, &u32)| Beat::word(*row, at + 1 == data.len()).with_user(at == marked);
                let output = through_rust_hdl(
                    &core,
                    BUSY,
                    data.iter().enumerate().map(beat).map(Input::Beat).collect(),
                );
                let block: Vec<Row> = output.beats.iter().map(Beat::row).collect();
                if marked == data.len() {
                    assert_eq!(block, code.encode(&data), "{core}");
                } else {
                    judge(&options, &[(block.clone(), "bad", block)]);
                }
            }
        }
    }
}

#[test]
fn the_corrector_repairs_every_flip_and_flags_every_pair() {
    for (code, options, data) in codes() {
        let sent = code.encode(&data);
        let places: Vec<_> =
            (0..sent.len()).flat_map(|row| (0..=code.data_bits).map(move |bit| (row, bit))).collect();
        let mut cases = vec![(sent.clone(), "good", sent.clone())];
        for (at, one) in places.iter().enumerate() {
            cases.push((flipped(code, &sent, &[*one]), "corrected", sent.clone()));
            let pairs = places[..at].iter().map(|other| flipped(code, &sent, &[*one, *other]));
            cases.extend(pairs.map(|block| (block.clone(), "bad", block)));
        }
        judge(&options, &cases);
    }
}

#[test]
fn the_corrector_is_fooled_only_by_a_rectangle_and_refuses_empty_and_overlong_blocks() {
    for (code, options, data) in codes() {
        let sent = code.encode(&data);
        let corners = [(0, 0), (0, 2), (1, 0), (1, 2)];
        let (rectangle, in_a_row) =
            (flipped(code, &sent, &corners), flipped(code, &sent, &[(0, 0), (0, 1), (0, 2)]));
        let overlong = |rows: usize| code.encode(&data.repeat(rows)[..rows]);
        let cases = [
            (flipped(code, &sent, &corners[..3]), "corrected", rectangle.clone()),
            (rectangle.clone(), "good", rectangle),
            (in_a_row.clone(), "bad", in_a_row),
            (code.encode(&[]), "bad", code.encode(&[])),
            (overlong(4), "overflow", overlong(4)),
            (overlong(50), "overflow", overlong(50)),
            (sent.clone(), "good", sent),
        ];
        judge(&options, &cases);
    }
}

#[test]
fn odd_columns_show_merged_blocks_and_a_dead_bus_which_even_ones_pass() {
    for (columns, word, lrc, status) in
        [(Parity::Even, "even", 0x33, "good"), (Parity::Odd, "odd", 0xcc, "bad")]
    {
        let block = Code::new(8, Parity::Even).unwrap().with_columns(columns).encode(&[0x11, 0x22]);
        assert_eq!(block[2].data, lrc);
        let inputs = [&block[..], &block.repeat(2), &[Row::default(); 3]].map(Input::block).concat();
        for core in both_profiles(&format!("parity2d-corrector --columns {word}")) {
            assert_eq!(through_verilog(&core, inputs.clone()).statuses, ["good", status, status], "{core}");
        }
    }
}

#[test]
fn a_reset_in_mid_block_leaves_nothing_behind() {
    let block = Input::block(&Code::new(8, Parity::Even).unwrap().encode(&[1, 2, 3]));
    for (core, cut) in correctors("").iter().flat_map(|core| (1..block.len()).map(move |cut| (core, cut))) {
        let inputs = [&block[..cut], &[Input::Pulse("rst")], &block].concat();
        for output in [through_rust_hdl(core, Stress::NONE, inputs.clone()), through_verilog(core, inputs)] {
            assert_eq!((output.statuses, output.frames), (vec!["good"], vec![vec![1, 2, 3]]));
        }
    }
}

/// Each way in which one fault can strike `beats` at `at`.
fn single_faults(beats: &[Beat], at: usize) -> Vec<Vec<Beat>> {
    let (beat, row) = (beats[at], beats[at].row());
    let flip = |bit: usize| {
        let mut row = row;
        row.flip(bit, 8);
        vec![Beat::of_row(row, beat.last)]
    };
    let faults = (0..=8).map(flip).chain([vec![Beat::of_row(row, !beat.last)], vec![], vec![beat; 2]]);
    faults.map(|fault| [&beats[..at], &fault, &beats[at + 1..]].concat()).collect()
}

#[test]
fn with_exact_rows_no_single_fault_passes_wrong_data() {
    let code = Code::new(8, Parity::Even).unwrap();
    let sent = [[0x11u8, 0x11, 0x44], [0x0f, 0xf0, 0x00], [0x21, 0x43, 0x65]];
    let beats =
        |data: &[u8; 3]| code.encode(&data.map(u32::from)).into_iter().zip([false, false, false, true]);
    let beats: Vec<Beat> = sent.iter().flat_map(beats).map(|(row, last)| Beat::of_row(row, last)).collect();
    let inputs: Vec<Input> =
        (0..4).flat_map(|at| single_faults(&beats, at)).flatten().map(Input::Beat).collect();
    let wrong_blocks = |core: &Core| {
        let output = through_verilog(core, inputs.clone());
        let marks = output.beats.iter().filter(|beat| beat.last).map(|beat| beat.user);
        let passed: Vec<_> = output.frames.iter().zip(marks).filter(|(_, is_marked)| !is_marked).collect();
        assert!(passed.len() > 100, "{core}");
        passed.into_iter().filter(|(block, _)| sent.iter().all(|each| each != &block[..])).count()
    };
    for (exact, trusting) in
        both_profiles("parity2d-corrector --exact-rows 3").iter().zip(both_profiles("parity2d-corrector"))
    {
        assert!(wrong_blocks(exact) == 0 && wrong_blocks(&trusting) > 0, "{exact}");
    }
}
