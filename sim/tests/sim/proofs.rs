//! A proof must be able to fail, and must never pass for the wrong reason.

use crate::support::core;
use lrc_sim::prove::{Outcome, Property, properties};
use std::time::Duration;

const AMPLE: Duration = Duration::from_secs(300);

fn property(text: &str, name: &str) -> Property {
    properties(&core(text)).unwrap().into_iter().find(|property| property.name == name).unwrap()
}

#[test]
fn each_property_fails_on_verilog_that_breaks_it() {
    let small = "parity2d-corrector --data-bits 4 --max-rows 4";
    let cases = [
        ("accumulator", "definition", "_kept ^ ", "_kept | "),
        ("append", "stream", "outlet_offers_older ? outlet_older_data : ", ""),
        (
            "append",
            "progress",
            "assign s_axis_tready = intake_ready",
            "assign s_axis_tready = intake_ready && !outlet_older_last",
        ),
        ("verify", "link", "compared_bad || differs", "compared_bad"),
        (small, "link", "store_joined_row_data ^ flips", "store_joined_row_data"),
        (small, "link", "examiner_rows_two || examiner_failed", "examiner_failed"),
        ("orc-corrector", "link", "flagged_data ^ failure_flips", "flagged_data"),
    ];
    for (text, name, from, to) in cases {
        let outcome =
            property(text, name).prove_edited(AMPLE, |module| module.text().replace(from, to)).unwrap();
        assert!(
            matches!(&outcome, Outcome::Fails(waveform) if waveform.contains("s_axis_tdata")),
            "{text}, {name}: {outcome:.80?}"
        );
    }
}

/// At depth 1 the bounded search sees nothing, so only induction could pass these.
#[test]
fn induction_proves_nothing_of_verilog_with_a_deep_fault() {
    let small = "parity2d-corrector --data-bits 4 --max-rows 4";
    let cases = [
        // The last address that the pointers come to.
        (
            small,
            "link",
            "{examiner_stored_data,",
            "{examiner_stored_data ^ {3'd0, store_queue_writer_address == 16},",
        ),
        (small, "link", "has_room = !store_queue_level[4]", "has_room = 1"),
        (small, "progress", "examiner_rows_just_ended || examiner_rows_too_many", "examiner_rows_just_ended"),
        ("orc-corrector", "progress", "store_queue_took && !waiting_live_4", "store_queue_took"),
        ("verify", "link", "next_differs = |difference", "next_differs = |difference[6:0]"),
    ];
    for (text, name, from, to) in cases {
        let mut property = property(text, name);
        property.depth = Some(1);
        let outcome = property.prove_edited(AMPLE, |module| module.text().replace(from, to)).unwrap();
        assert!(matches!(&outcome, Outcome::Unknown(why) if why.contains("cover")), "{from}: {outcome:.80?}");
    }
}

#[test]
fn a_core_that_never_moves_proves_nothing() {
    let outcome = property("verify", "stream")
        .prove_edited(AMPLE, |module| module.text().replace("tvalid = outlet_offering", "tvalid = 0"));
    assert!(matches!(outcome.unwrap(), Outcome::Unknown(why) if why.contains("cover")));
}

#[test]
fn running_out_of_time_is_unknown() {
    let outcome = property("verify", "link").prove(Duration::ZERO).unwrap();
    assert!(matches!(outcome, Outcome::Unknown(why) if why.contains("timed out")));
}
