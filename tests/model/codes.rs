use lrc_hdl::model::parity2d::{Code, Verdict};
use lrc_hdl::model::{Parity, Row, bip, orc};

#[test]
fn the_classroom_block_gets_its_parity_bits_and_its_lrc_row() {
    let data = [0b1100111, 0b1011101, 0b0111001, 0b0101001];
    let even = [(data[0], true), (data[1], true), (data[2], false), (data[3], true), (0b0101010, true)];
    for (parity, is_odd) in [(Parity::Even, false), (Parity::Odd, true)] {
        let expected = even.map(|(data, bit)| Row { data, parity: bit != is_odd });
        assert_eq!(Code::new(7, parity).unwrap().encode(&data), expected);
    }
}

#[test]
fn any_one_flip_is_corrected_any_two_are_bad_and_so_is_a_block_with_no_data() {
    let code = Code::new(4, Parity::Odd).unwrap();
    for data in [&[0x9][..], &[0x1, 0xe, 0x7]] {
        let sent = code.encode(data);
        let places = || (0..sent.len()).flat_map(|row| (0..=4).map(move |bit| (row, bit)));
        for (row, bit) in places() {
            let mut block = sent.clone();
            block[row].flip(bit, 4);
            for other in places().filter(|other| *other != (row, bit)) {
                let mut twice = block.clone();
                twice[other.0].flip(other.1, 4);
                assert_eq!(code.correct(&mut twice), Verdict::Bad);
            }
            assert_eq!((code.correct(&mut block), &block), (Verdict::Corrected { row, bit }, &sent));
        }
    }
    assert_eq!(code.correct(&mut code.encode(&[])), Verdict::Bad);
}

#[test]
fn three_corners_of_a_rectangle_are_miscorrected_and_four_pass() {
    let code = Code::new(8, Parity::Even).unwrap();
    let mut block = code.encode(&[1, 2, 3]);
    [(0, 1), (0, 4), (2, 1)].into_iter().for_each(|(row, bit)| block[row].flip(bit, 8));
    assert_eq!(code.correct(&mut block), Verdict::Corrected { row: 2, bit: 4 });
    assert_eq!(code.correct(&mut block), Verdict::Good);
    assert_ne!(block, code.encode(&[1, 2, 3]));
}

#[test]
fn the_orc_repairs_every_error_in_one_track_and_any_named_pair() {
    let sent = orc::encode(*b"Patel&H");
    for (track, pattern) in (0..9).flat_map(|track| (1..=255).map(move |pattern| (track, pattern))) {
        let mut group = sent;
        orc::damage(&mut group, track, pattern);
        for other in 0..track {
            let (mut both, tracks) = (group, (1 << track) | (1 << other));
            orc::damage(&mut both, other, pattern.rotate_left(3) | 1);
            assert_eq!((orc::correct(&mut both, tracks), both), (orc::Verdict::Corrected { tracks }, sent));
        }
        assert_eq!(
            (orc::correct(&mut group, 0), group),
            (orc::Verdict::Corrected { tracks: 1 << track }, sent)
        );
    }
    assert_eq!(orc::correct(&mut sent.clone(), 0b111), orc::Verdict::Bad);
    assert_eq!(orc::correct(&mut sent[..7].to_vec(), 0), orc::Verdict::Bad);
}

#[test]
fn bip_is_compared_with_the_right_frame() {
    let mut monitor = bip::Monitor::new(2);
    let errors =
        [(0x0f, 0xaa), (0xff, 0xaa), (0, 0x0e), (0, 0x00)].map(|(bip, carried)| monitor.frame(bip, carried));
    assert_eq!(errors, [None, None, Some(1), Some(8)]);
}
