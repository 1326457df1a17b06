//! The model and the circuits both ask a layout these questions, so neither can judge the other's answer.

use super::Layout;
use crate::model::protocol::Protocol;
use std::sync::Arc;

fn layout(name: &str) -> Arc<Layout> {
    name.parse::<Protocol>().unwrap().layout
}

fn names(layout: &Layout, is_wanted: impl Fn(usize) -> bool) -> Vec<&str> {
    (0..layout.fields.len())
        .filter(|field| is_wanted(*field))
        .map(|field| &layout.fields[field].name[..])
        .collect()
}

#[test]
fn an_opener_restarts_a_frame_only_where_it_cannot_be_data() {
    let cases: [(&str, &[&str]); 8] = [
        ("iso1155", &[]),
        ("modbus-ascii", &["text", "check", "terminator"]),
        ("nmea0183", &["text", "closer", "check", "terminator"]),
        ("mbus", &["terminator"]),
        ("sds011", &["end"]),
        ("xbee-api-escaped", &["length", "data", "check"]),
        ("ld2410", &[]),
        ("dynamixel-1", &[]),
    ];
    for (name, fields) in cases {
        let layout = layout(name);
        assert_eq!(names(&layout, |field| field > 0 && layout.restarts_at(field, 0)), fields, "{name}");
    }
}

#[test]
fn a_frame_can_be_spoiled_once_a_check_or_a_plain_end_follows_its_payload() {
    let cases: [(&str, &[&str]); 5] = [
        ("iso1155", &["check"]),
        ("sds011", &["check", "end"]),
        ("bacnet-mstp", &["check"]),
        ("iso7816-atr", &["check"]),
        ("ld2410", &["end"]),
    ];
    for (name, fields) in cases {
        let layout = layout(name);
        assert_eq!(names(&layout, |field| layout.can_be_spoiled(field)), fields, "{name}");
    }
}

#[test]
fn only_a_raw_check_before_a_mark_keeps_its_top_bit() {
    for (name, bits) in
        [("roland-sysex", 0x7f), ("omron-hostlink", u64::MAX), ("modbus-rtu", u64::MAX), ("sds011", u64::MAX)]
    {
        let layout = layout(name);
        assert_eq!(layout.spoilable_bits(layout.checks().next().unwrap().0), bits, "{name}");
    }
}

#[test]
fn a_limit_on_the_payload_lowers_each_length_by_the_bytes_that_it_does_not_count() {
    // In turn: a class, an id and a length are not counted; the check is; and the limit of 62 is already lower.
    for (name, max_bytes, highest) in
        [("ubx", 100, 96), ("plantower", 30, 30), ("crsf", 20, 19), ("crsf", 256, 62), ("mbus", 20, 19)]
    {
        let layout = layout(name).within(max_bytes);
        assert_eq!(
            (0..layout.fields.len()).find_map(|field| layout.length(field)).unwrap().max,
            highest,
            "{name}"
        );
    }
}
