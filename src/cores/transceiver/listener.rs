//! Turns a line's characters into the payloads of good frames, and says what became of each frame.

use super::history::Heard;
use super::search::Search;
use crate::cores::parts::{FrameStore, FreeRunning, Pace, Register, Source, StoredByte, Stream, Supply};
use crate::cores::protocol::{Character, FrameReader, Tempo};
use crate::model::protocol::Endpoint;
use crate::{Error, Optimize};
use rust_hdl::prelude::*;

/// At most one is high.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Status {
    pub good: Bit,
    pub wrong_check: Bit,
    pub character_error: Bit,
    pub syntax_error: Bit,
    pub timeout: Bit,
    pub no_room: Bit,
}

part! {
    pub(super) struct Listener {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub heard: Heard,
        /// A beat stays on offer until `tready`.
        pub source: Source<StoredByte>,
        pub tready: Signal<In, Bit>,
        pub status: Signal<Out, Status>,
        pub stray: Source<Character>,
        free: FreeRunning,
        search: Search,
        reader: FrameReader,
        store: FrameStore,
        gives_up: Signal<Local, Bit>,
        is_wrong_check: Signal<Local, Bit>,
        is_too_long: Signal<Local, Bit>,
        is_silent: Signal<Local, Bit>,
        is_bad: Signal<Local, Bit>,
        is_malformed: Signal<Local, Bit>,
        reported: Register<Status>,
        rescans: Constant<Bit>,
        /// A length that the reader finds too great is so only for want of room.
        limits_lengths: Constant<Bit>,
        can_be_malformed: Constant<Bit>,
        no_status: Constant<Status>,
        _pace: Option<usize>,
    }
}

impl Listener {
    pub fn new(optimize: Optimize, endpoint: &Endpoint) -> Result<Self, Error> {
        let (layout, max_bytes) = (&*endpoint.protocol().layout, endpoint.max_bytes());
        let supply = if endpoint.is_bounded() { Supply::BoundedLine } else { Supply::Line };
        let store = FrameStore::new(optimize, max_bytes, max_bytes, supply)?;
        let limited = if endpoint.rescans() { layout.within(max_bytes) } else { layout.clone() };
        let headers = if endpoint.rescans() { limited.header_checks() } else { Default::default() };
        let reader = FrameReader::new(&limited, headers, optimize, Tempo::Line)?;
        let (latency, limits_lengths) = (reader.latencies()[1], limited != *layout);
        Ok(assemble!(Listener {
            search: Search::new(endpoint, latency),
            rescans: Constant::new(endpoint.rescans()),
            reader,
            store,
            limits_lengths: Constant::new(limits_lengths),
            can_be_malformed: Constant::new(layout.can_be_malformed(!limits_lengths)),
            no_status: Constant::new(Status::default()),
            _pace: endpoint.rescans().then(|| Search::pace(endpoint, latency)),
        }))
    }

    /// If it searches again: the clocks that it spends on a character each time that it reads it.
    pub fn pace(&self) -> Option<usize> {
        self._pace
    }

    /// The most clocks from a frame's last character to its status, if it has no backlog.
    pub fn latency(&self) -> usize {
        self._pace.map_or(self.reader.latencies()[1], |pace| pace + 1) + 2
    }
}

impl Logic for Listener {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, search, reader, store);
        dff_setup!(self, clock, reported);
        self.store.rst.next = self.rst.val();
        Pace::join(&mut self.free.pace, &mut self.reader.control);

        Heard::link(&mut self.heard, &mut self.search.heard);
        self.search.rst.next = self.rst.val();
        self.search.passes.next = self.reader.passes.val();
        Stream::join(&mut self.reader.verdict, &mut self.search.verdict);
        self.search.is_wrong_check.next = self.reader.is_wrong_check.val();
        self.search.header_fails.next = self.reader.header_fails.val();

        comment!("The reader never stalls. It reads the line itself, or else");
        comment!("what the search hands it.");
        if self.rescans.val() {
            self.reader.valid.next =
                self.search.source.valid.val() && !self.search.source.beat.val().is_silence;
            self.reader.octet.next = self.search.source.beat.val().octet;
            self.reader.has_error.next = self.search.source.beat.val().has_error;
            self.reader.timeout.next =
                self.search.source.valid.val() && self.search.source.beat.val().is_silence;
        } else {
            self.reader.valid.next = self.heard.character.valid.val();
            self.reader.octet.next = self.heard.character.beat.val();
            self.reader.has_error.next = self.heard.has_error.val();
            self.reader.timeout.next = self.heard.timeout.val();
        }
        self.free.rst.next = self.rst.val() || (self.rescans.val() && self.search.resets.val());
        self.gives_up.next = self.rescans.val() && self.search.gives_up.val();
        self.is_wrong_check.next = self.reader.is_wrong_check.val()
            || (self.reader.header_fails.val()
                && self.gives_up.val()
                && !self.reader.verdict.beat.val().is_doomed);
        self.is_too_long.next = (self.rescans.val() && self.search.overflows.val())
            || (self.limits_lengths.val() && self.reader.verdict.beat.val().is_too_long);
        self.is_silent.next =
            self.rescans.val() && self.search.is_false_start.val() && self.reader.verdict.beat.val().is_bad;
        self.stray.valid.next =
            self.reader.stray.valid.val() && !(self.rescans.val() && self.search.hides_strays.val());
        self.stray.beat.next = self.reader.stray.beat.val();

        self.store.sink.valid.next = self.reader.source.valid.val();
        self.store.sink.beat.next = self.reader.source.beat.val().byte;
        self.store.verdict.valid.next = self.reader.verdict.valid.val() || self.gives_up.val();
        self.store.verdict.beat.next = self.reader.verdict.beat.val().is_bad;
        self.store.tready.next = self.tready.val();
        Source::<StoredByte>::link(&mut self.source, &mut self.store.source);

        comment!("One fault leads to others, so report the likeliest cause.");
        self.is_bad.next = self.store.fate.val().is_bad && !self.is_too_long.val() && !self.is_silent.val();
        self.is_malformed.next = self.is_bad.val()
            && !self.is_wrong_check.val()
            && !self.reader.verdict.beat.val().had_character_error;
        self.reported.d.next.good = self.store.fate.val().is_passed;
        self.reported.d.next.no_room = !self.is_silent.val()
            && (self.store.fate.val().is_lost || (self.store.fate.val().is_bad && self.is_too_long.val()));
        self.reported.d.next.character_error =
            self.is_bad.val() && self.reader.verdict.beat.val().had_character_error;
        self.reported.d.next.timeout = self.is_malformed.val() && self.reader.verdict.beat.val().timed_out;
        self.reported.d.next.syntax_error = self.can_be_malformed.val()
            && self.is_malformed.val()
            && !self.reader.verdict.beat.val().timed_out;
        self.reported.d.next.wrong_check = self.is_bad.val()
            && self.is_wrong_check.val()
            && !self.reader.verdict.beat.val().had_character_error;
        self.status.next = self.reported.q.val();
        if self.rst.val() {
            self.reported.d.next = self.no_status.val();
        }
    }
}
