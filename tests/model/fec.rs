//! The wire format of `fec-link`.

use lrc_hdl::model::fec::{Code, Decoder, Received};

fn decode(code: Code, max_bytes: usize, line: impl IntoIterator<Item = (u8, bool)>) -> Vec<Received> {
    let mut decoder = Decoder::new(code, max_bytes);
    line.into_iter().filter_map(|(character, parity_error)| decoder.push(character, parity_error)).collect()
}

/// 906e is the catalogue's check value for this CRC. 36 is the ORC's published check byte for those seven.
#[test]
fn the_format_is_made_of_published_parts() {
    assert_eq!(Code::Parity2d.encode(b"123456789"), b"\xfe123456789\x6e\x90\xcf\xfe");
    assert_eq!(Code::Orc.encode(&[0, 3, 1, 3, 2, 3, 3])[..9], [0xff, 0, 3, 1, 3, 2, 3, 3, 0x36]);
    assert_eq!(Code::Parity2d.encode(&[0xfe, 0x7d, 0xff])[..6], [0xfe, 0x7d, 0x9e, 0x7d, 0x1d, 0xff]);
}

#[test]
fn any_one_flip_is_survived_and_no_two_give_a_wrong_frame() {
    for code in [Code::Parity2d, Code::Orc] {
        let (payload, line) = (b"HAL 9000".to_vec(), code.encode(b"HAL 9000"));
        let hit = |places: &[usize]| {
            let mut line: Vec<(u8, bool)> = line.iter().map(|character| (*character, false)).collect();
            for place in places {
                let (character, parity_error) = &mut line[place / 9];
                (*character, *parity_error) = (*character ^ (1u16 << (place % 9)) as u8, !*parity_error);
            }
            decode(code, 8, line)
        };
        let (places, last_row) = (9 * line.len(), 9 * (line.len() - 1));
        for place in 0..places {
            let verdict = if (9..last_row).contains(&place) { Received::Corrected } else { Received::Good };
            assert_eq!(hit(&[place]), [verdict(payload.clone())], "{code} {place}");
            let is_wrong = |frame: &Received| matches!(frame, Received::Good(bytes) | Received::Corrected(bytes) if *bytes != payload);
            assert!((0..place).all(|other| !hit(&[place, other]).iter().any(is_wrong)));
        }
        let clean = |line: &[u8]| line.iter().map(|character| (*character, false)).collect::<Vec<_>>();
        assert_eq!(decode(code, 7, clean(&line)), [Received::Overlong]);
        assert_eq!(decode(code, 8, clean(&code.encode(&[]))), [Received::Bad]);
        assert_eq!(decode(code, 8, clean(&[code.flag(), 0x41, code.flag()])), []);
    }
}
