//! The protocols that have names. Each is only a description.

use super::{CheckPosition, Coding, Description, End};
use crate::model::{ByteOrder, Check};

const SOH: u8 = 0x01;
const STX: u8 = 0x02;
const ETX: u8 = 0x03;
const EOT: u8 = 0x04;
const ACK: u8 = 0x06;
const NAK: u8 = 0x15;
const SYN: u8 = 0x16;
const ETB: u8 = 0x17;
const ITB: u8 = 0x1f;
const CR_LF: &[u8] = b"\r\n";

pub(super) fn named() -> Vec<(&'static str, Description)> {
    let between = |openers: &[u8], closers: &[u8]| Description::new().openers(openers).closers(closers);
    let text = |openers: &[u8], closers: &[u8]| {
        between(openers, closers).opener_restarts(true).check_coding(Coding::Hex)
    };
    let hex_line =
        || Description::new().openers(b":").opener_in_payload(false).coding(Coding::Hex).check(Check::Sum);
    let counted = || Description::new().length_offset(2).opener_covered(true);
    let df1 = || between(&[STX], &[ETX]).coding(Coding::Doubled).fillers(&[ACK, NAK]);
    let crc = |name: &str| name.parse::<Check>().expect("it is in the catalogue");
    let format = |name: &str| name.parse().expect("it is a format");
    vec![
        ("iso1155", between(&[SOH, STX], &[ETX, ETB])),
        ("iec62056-21", between(&[SOH, STX], &[ETX, EOT]).usual_format(format("7E1"))),
        ("bisync", between(&[SOH, STX], &[ETX, ETB, ITB]).fillers(&[SYN]).chaining_closer(&[ITB])),
        ("modbus-ascii", hex_line().terminator(CR_LF).min_payload(2).max_payload(254)),
        (
            "nmea0183",
            text(b"$!", b"*")
                .closer_covered(false)
                .closer_in_payload(false)
                .reserved(CR_LF)
                .terminator(CR_LF)
                .cr_optional(true),
        ),
        ("iso7816-t1", counted().length_max(254)),
        ("iso7816-atr", Description::new().openers(&[0x3b, 0x3f]).end(End::Atr)),
        ("access-bus", counted().length_mask(0x7f)),
        ("ddc-ci", counted().length_mask(0x7f).reply_stand_in(&[0x50])),
        ("rfc914", counted().openers(&[0xff]).opener_in_payload(false).length_mask(0xf8)),
        ("mitsubishi-fx", text(&[STX], &[ETX]).check(Check::SumMod256).usual_format(format("7E1"))),
        ("astm-e1381", text(&[STX], &[ETX, ETB]).check(Check::SumMod256).terminator(CR_LF)),
        (
            "omron-hostlink",
            text(b"@", b"*")
                .opener_covered(true)
                .check_position(CheckPosition::BeforeCloser)
                .terminator(b"\r")
                .usual_format(format("7E2")),
        ),
        (
            "dsmr-p1",
            text(b"/", b"!")
                .opener_covered(true)
                .check(crc("crc-16/arc"))
                .byte_order(ByteOrder::Big)
                .terminator(CR_LF),
        ),
        ("intel-hex", hex_line().length_offset(1).length_adjust(3).terminator(b"\n").cr_optional(true)),
        ("df1", df1().closer_covered(false).check(Check::Sum)),
        ("df1-crc", df1().check(crc("crc-16/arc"))),
        (
            "modbus-rtu",
            Description::new()
                .end(End::Silence)
                .opener_covered(true)
                .check(crc("crc-16/modbus"))
                .min_payload(2)
                .max_payload(254)
                .usual_format(format("8E1")),
        ),
        (
            "mbus",
            Description::new()
                .openers(&[0x10, 0x68])
                .end(End::Ft12)
                .check(Check::SumMod256)
                .terminator(&[0x16])
                .usual_format(format("8E1")),
        ),
        (
            "ubx",
            Description::new()
                .sync(&[0xb5, 0x62])
                .length_offset(4)
                .length_bytes(2)
                .length_order(ByteOrder::Little)
                .check(Check::FletcherMod256),
        ),
    ]
}
