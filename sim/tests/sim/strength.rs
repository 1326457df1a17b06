//! The formulas against brute force, and against figures that are known.

use lrc_hdl::model::parity2d::{Code, Verdict};
use lrc_hdl::model::{Check, Parity};
use lrc_sim::strength::{self, Effort, Strength};

fn of(name: &str, bytes: usize) -> Strength {
    Strength::of(name.parse().unwrap(), bytes, Effort::default()).unwrap()
}

fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance * expected, "{actual} is not {expected}");
}

/// Calls `visit` with every choice of `count` more places below `limit`.
fn choices(limit: usize, count: usize, chosen: &mut Vec<usize>, visit: &mut dyn FnMut(&[usize])) {
    if count == 0 {
        return visit(chosen);
    }
    for place in 0..limit {
        chosen.push(place);
        choices(place, count - 1, chosen, visit);
        chosen.pop();
    }
}

/// Places count through the frame as it is sent, each byte's highest bit first.
fn is_missed(digest: &mut lrc_hdl::model::Digest, width: usize, payload: &[u8], places: &[usize]) -> bool {
    let mut check_of = |bytes: &[u8]| {
        digest.update(bytes);
        digest.finish()
    };
    let (mut damaged, mut carried) = (payload.to_vec(), check_of(payload));
    for place in places {
        match damaged.get_mut(place / 8) {
            Some(byte) => *byte ^= 0x80 >> (place % 8),
            None => carried ^= 1 << (8 * payload.len() + width - 1 - place),
        }
    }
    check_of(&damaged) == carried
}

fn brute_share(check: Check, payloads: &[Vec<u8>], weight: usize) -> f64 {
    let (mut missed, mut all, mut digest) = (0.0, 0.0, check.digest());
    for payload in payloads {
        choices(8 * payload.len() + check.width(), weight, &mut vec![], &mut |places| {
            (missed, all) =
                (missed + f64::from(is_missed(&mut digest, check.width(), payload, places)), all + 1.0);
        });
    }
    missed / all
}

#[test]
fn linear_checks_match_brute_force() {
    for name in [
        "xor", "crc-8/smbus", "crc-8/maxim-dow", "crc-10/gsm", "crc-16/arc", "crc:width=18,poly=0x201",
        "crc:width=20,poly=0x1",
    ] {
        let strength = of(name, 5);
        let shares = [1, 2, 3, 4].map(|weight| brute_share(name.parse().unwrap(), &[vec![0xa7; 5]], weight));
        for (share, brute) in strength.missed.iter().zip(shares) {
            assert!(share.is_exact);
            assert_near(share.value.unwrap(), brute, 1e-9);
        }
        assert_eq!(strength.distance, 1 + shares.iter().position(|share| *share > 0.0).unwrap(), "{name}");
    }
}

#[test]
fn the_chance_of_an_undetected_error_matches_a_sum_over_every_error() {
    for name in ["xor", "crc-8/smbus", "sum"] {
        let check: Check = name.parse().unwrap();
        let (payloads, strength): (Vec<Vec<u8>>, _) =
            ((0..if name == "sum" { 256 } else { 1 }).map(|byte| vec![byte as u8]).collect(), of(name, 1));
        let shares: Vec<f64> = (1..=16).map(|weight| brute_share(check, &payloads, weight)).collect();
        for rate in [1e-9, 1e-3, 0.3f64] {
            let ways = |weight: i32| {
                (0..weight).fold(1.0, |ways, taken| ways * f64::from(16 - taken) / f64::from(taken + 1))
            };
            let brute: f64 = shares
                .iter()
                .zip(1..)
                .map(|(share, weight)| {
                    share * ways(weight) * rate.powi(weight) * (1.0 - rate).powi(16 - weight)
                })
                .sum();
            let found = strength.undetected(rate);
            assert_near(found.value.unwrap(), brute, if found.is_exact { 1e-6 } else { 0.05 });
        }
    }
}

#[test]
fn the_closed_form_and_the_series_agree_where_they_meet() {
    let strength = of("crc-16/modbus", 256);
    let chances: Vec<f64> =
        (0..400).map(|step| strength.undetected(1e-4 * 1.02f64.powi(step)).value.unwrap()).collect();
    assert!(chances.windows(2).all(|pair| (0.95..1.1).contains(&(pair[1] / pair[0]))));
    assert_near(chances[399], 1.0 / 65536.0, 1e-6);
}

#[test]
fn sums_match_brute_force_over_random_data() {
    let mut random = fastrand::Rng::with_seed(1);
    let payloads: Vec<Vec<u8>> = (0..400).map(|_| (0..4).map(|_| random.u8(..)).collect()).collect();
    for name in ["sum", "sum-mod-128", "internet", "fletcher16"] {
        let strength = of(name, 4);
        for weight in 1..=3 {
            let (share, brute) =
                (strength.missed[weight - 1], brute_share(name.parse().unwrap(), &payloads, weight));
            assert!(
                0.95 * share.low <= brute && brute <= 1.05 * share.high,
                "{name}, {weight} bits: {brute} and {share:?}"
            );
            assert_eq!(brute == 0.0, weight < strength.distance, "{name}");
        }
    }
}

#[test]
fn bursts_match_brute_force() {
    for name in ["xor", "crc-8/smbus", "sum", "fletcher16"] {
        let (check, longest) = (name.parse::<Check>().unwrap(), of(name, 2).longest_burst);
        let mut digest = check.digest();
        let mut some_burst_passes = |length: usize| {
            let mut bursts = (0..=16 + check.width() - length)
                .flat_map(|start| (1..1usize << length).map(move |bits| (start, bits)));
            bursts.any(|(start, bits)| {
                let places: Vec<usize> =
                    (0..length).filter(|bit| bits >> bit & 1 == 1).map(|bit| start + bit).collect();
                (0..=255).step_by(15).any(|byte| {
                    [0, 0xff, byte]
                        .iter()
                        .any(|other| is_missed(&mut digest, check.width(), &[byte, *other], &places))
                })
            })
        };
        assert!(!some_burst_passes(longest) && some_burst_passes(longest + 1), "{name}: {longest}");
    }
}

#[test]
fn two_dimensional_parity_matches_brute_force() {
    let code = Code::new(4, Parity::Odd).unwrap();
    let sent = code.encode(&[3, 9, 14]);
    for (fates, weight) in strength::parity2d_flips(code, 3).into_iter().zip(1..) {
        let mut counts = [0.0; 4];
        choices(20, weight, &mut vec![], &mut |places| {
            let mut block = sent.clone();
            places.iter().for_each(|place| block[place / 5].flip(place % 5, 4));
            counts[match code.correct(&mut block) {
                Verdict::Corrected { .. } if block == sent => 0,
                Verdict::Bad => 1,
                Verdict::Corrected { .. } => 2,
                Verdict::Good => 3,
            }] += 1.0;
        });
        assert_eq!([fates.corrected, fates.flagged, fates.miscorrected, fates.missed], counts);
        assert_eq!((fates.miscorrected > 0.0, fates.missed > 0.0), (weight == 3, weight == 4));
    }
}

#[test]
fn the_known_figures_come_out() {
    for (k, words) in [(8, 10), (32, 7), (32, 4096), (8, 16384), (64, 3)] {
        let n = (k * (words + 1)) as f64;
        assert_near(
            Strength::of_xor(k, words).unwrap().missed[1].value.unwrap(),
            (n - k as f64) / (k as f64 * (n - 1.0)),
            1e-9,
        );
    }
    assert_near(of("sum", 4096).missed[1].value.unwrap(), 0.0703, 1e-3);
    assert_eq!(
        ["xor", "crc-16/modbus", "internet", "adler32"].map(|name| of(name, 64).longest_burst),
        [8, 16, 15, 16]
    );
    let [one_track, two_tracks] = strength::orc_tracks();
    assert_eq!((one_track.corrected, one_track.total()), (2295.0, 2295.0));
    assert_near(two_tracks.miscorrected / two_tracks.total(), 0.0275, 2e-3);
    // CRC-32's distance falls from 5 to 4 beyond 2974 data bits.
    assert_eq!([371, 372].map(|bytes| of("crc-32/iso-hdlc", bytes).distance), [5, 4]);
}

#[test]
fn no_miss_seen_is_not_zero() {
    let share = Strength::of(Check::Adler32, 64, Effort { samples: Some(10), seed: 1 }).unwrap().missed[3];
    assert!(share.value.is_none() && !share.is_exact && share.high > 0.2);
}
