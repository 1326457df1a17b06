//! Orders the bytes of a frame around each payload, and judges whether the protocol can carry it.
//!
//! ```text
//!  idle ─► [sync, opener] ─► text ─► [padding] ─► tail: closer, check, terminator ─► idle
//! ```

use super::OpenerShare;
use super::check_inserter::Symbol;
use super::cursor::Cursor;
use super::shape::Shape;
use crate::cores::parts::{Control, Hint, Register, Sink, Source, Timer, constant};
use crate::model::protocol::{End, LONGEST_ATR, Rules};
use rust_hdl::prelude::*;

/// A payload byte, classified.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Offer {
    pub byte: Bits<8>,
    pub is_opener: Bit,
    pub is_closer: Bit,
    pub is_special: Bit,
    pub chains: Bit,
    pub last: Bit,
    pub marked: Bit,
}

part! {
    /// Gives one of some fixed characters, or zero.
    struct Script {
        at: Signal<In, Bits<16>>,
        octet: Signal<Out, Bits<8>>,
        chosen: Signal<Local, Bits<8>>,
        characters: Vec<Constant<Bits<8>>>,
        hint: Constant<Hint>,
    }
}

impl Script {
    fn new(characters: &[u8]) -> Self {
        assemble!(Script {
            characters: characters.iter().copied().map(constant).collect(),
            hint: Constant::new(Hint::Characters)
        })
    }
}

impl Logic for Script {
    #[hdl_gen]
    fn update(&mut self) {
        self.chosen.next = 0.into();
        for n in 0..self.characters.len() {
            if self.at.val().get_bit(n) {
                self.chosen.next = self.chosen.val() | self.characters[n].val();
            }
        }
        self.octet.next = self.chosen.val();
    }
}

part! {
    pub(super) struct Framer {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub sink: Sink<Offer>,
        /// The byte on offer is done with. It depends on the enable, but on nothing outside the core.
        pub take: Signal<Out, Bit>,
        pub source: Source<Symbol>,
        /// Once for each payload: whether it is bad.
        pub verdict: Source<Bit>,
        cursor: Cursor,
        opener: OpenerShare,
        head: Script,
        tail: Script,
        bytes: Timer,
        is_offered: Signal<Local, Bit>,
        at_opener: Signal<Local, Bit>,
        head_at: Signal<Local, Bits<16>>,
        has_byte: Signal<Local, Bit>,
        counts: Signal<Local, Bit>,
        acts: Signal<Local, Bit>,
        takes: Signal<Local, Bit>,
        octet: Signal<Local, Bits<8>>,
        is_own_closer: Signal<Local, Bit>,
        is_rejected: Signal<Local, Bit>,
        is_cut: Signal<Local, Bit>,
        is_text: Signal<Local, Bit>,
        text_so_far: Signal<Local, Bits<32>>,
        is_refused: Signal<Local, Bit>,
        is_bad: Signal<Local, Bit>,
        ends: Signal<Local, Bit>,
        ends_text: Signal<Local, Bit>,
        sent: Signal<Local, Bits<8>>,
        sends_closer: Signal<Local, Bit>,
        stops: Signal<Local, Bit>,
        finishes: Signal<Local, Bit>,
        starts_tail: Signal<Local, Bit>,
        is_idle: Register<Bit>,
        /// A bit for each character of the head that has gone.
        head_sent: Register<Bits<16>>,
        in_text: Register<Bit>,
        /// A counted byte takes two clocks: the cursor steps over it, and so tells if it should be the last.
        is_counted: Register<Bit>,
        was_covered: Register<Bit>,
        is_padding: Register<Bit>,
        /// A bit for the byte of the tail that goes next.
        tail_at: Register<Bits<16>>,
        /// A bit for each byte of text so far.
        text_sent: Register<Bits<32>>,
        own_closer: Register<Bits<8>>,
        will_chain: Register<Bit>,
        is_marked: Register<Bit>,
        is_spoiled: Register<Bit>,
        is_discarding: Register<Bit>,
        shape: Constant<Shape>,
        first_closer: Constant<Bits<8>>,
        first_closer_chains: Constant<Bit>,
        /// The payload's closer goes out as its last byte comes in.
        passes_closer: Constant<Bit>,
        /// Every byte but the check comes from the payload.
        has_bare_tail: Constant<Bit>,
        has_limit: Constant<Bit>,
        least: Constant<Bits<8>>,
        last_of_head: Constant<Bits<8>>,
        closer_at: Constant<Bits<16>>,
        first_check_at: Constant<Bits<8>>,
        check_bytes: Constant<Bits<8>>,
        last_of_tail: Constant<Bits<8>>,
    }
}

impl Framer {
    pub fn new(rules: &Rules) -> Self {
        let head = if rules.sync.is_empty() {
            vec![rules.openers.first().copied().unwrap_or(0)]
        } else {
            rules.sync.clone()
        };
        let (first_closer, check) = (rules.closers.first().copied(), vec![0; rules.check.bytes()]);
        let passes_closer = rules.closer_in_payload && !rules.check_comes_first();
        // A closer from the payload is kept in a register, and is no part of the script.
        let closer: Vec<u8> = first_closer
            .filter(|_| !passes_closer)
            .map(|closer| if rules.closer_in_payload { 0 } else { closer })
            .into_iter()
            .collect();
        let (closer_at, first_check_at, fields) = match rules.check_comes_first() {
            true => (check.len(), 0, [&check[..], &closer].concat()),
            false => (0, closer.len(), [&closer[..], &check].concat()),
        };
        let tail = [&fields[..], &rules.terminator].concat();
        let most = if rules.end == End::Atr { Some(LONGEST_ATR - 1) } else { rules.most_text() };
        let (limit, least) =
            (most.map_or(0, |most| most - 1), if rules.end.is_counted() { 0 } else { rules.least_text() });
        assemble!(Framer {
            cursor: Cursor::new(rules),
            opener: OpenerShare::new(rules),
            head: Script::new(&head),
            tail: Script::new(&tail),
            bytes: Timer::new(limit),
            is_idle: Register::starting_at(true),
            head_sent: Register::narrow(head.len() - 1, 0),
            tail_at: Register::narrow(tail.len(), 0),
            text_sent: Register::narrow(least, 0),
            shape: Shape::of(rules),
            first_closer: constant(first_closer.unwrap_or(0)),
            first_closer_chains: Constant::new(first_closer.is_some() && first_closer == rules.chains()),
            passes_closer: Constant::new(passes_closer),
            has_bare_tail: Constant::new(
                rules.opener_in_payload
                    && tail.len() == check.len()
                    && (rules.withhold || !rules.end.is_counted())
            ),
            has_limit: Constant::new(most.is_some()),

            least: constant(least),
            last_of_head: constant(head.len() - 1),
            closer_at: constant(closer.len() << closer_at),
            first_check_at: constant(first_check_at),
            check_bytes: constant(crate::model::mask(check.len())),
            last_of_tail: constant(tail.len() - 1),
        })
    }

    /// Clocks from a payload's first byte to its frame's first.
    pub fn latency(&self) -> usize {
        usize::from(self.shape.val().is_counted && self.shape.val().opener_in_payload)
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, cursor, bytes);
        dff_setup!(self, clock, is_idle, head_sent, in_text, is_counted, was_covered, is_padding, tail_at);
        dff_setup!(self, clock, text_sent, own_closer, will_chain, is_marked, is_spoiled, is_discarding);

        comment!("What this clock has to send.");
        self.is_offered.next = self.sink.valid.val() && !self.is_discarding.q.val();
        self.at_opener.next = self.is_idle.q.val() && self.shape.val().opener_in_payload;
        self.head_at.next = (self.head_sent.q.val() << 1).replace_bit(
            0,
            self.is_idle.q.val() && self.is_offered.val() && !self.shape.val().opener_in_payload,
        );
        self.has_byte.next = self.is_padding.q.val()
            || (self.is_offered.val() && (self.at_opener.val() || self.in_text.q.val()));
        self.counts.next = self.has_byte.val() && self.shape.val().is_counted && !self.is_counted.q.val();
        self.acts.next = self.has_byte.val() && (!self.shape.val().is_counted || self.is_counted.q.val());
        self.takes.next = self.acts.val() && !self.is_padding.q.val();
        self.take.next = self.is_discarding.q.val() || (self.control.enable.val() && self.takes.val());
        self.octet.next = self.sink.beat.val().byte;
        if self.is_padding.q.val() {
            self.octet.next = 0.into();
        }

        comment!("A payload with no opener is dropped. A byte that a receiver");
        comment!("would act on cuts the text short, and the check is spoiled.");
        self.is_own_closer.next = self.sink.beat.val().last && self.shape.val().closer_in_payload;
        self.is_rejected.next =
            self.at_opener.val() && (!self.sink.beat.val().is_opener || self.is_own_closer.val());
        if self.is_own_closer.val() {
            self.is_cut.next = self.in_text.q.val() && !self.sink.beat.val().is_closer;
        } else {
            self.is_cut.next = self.in_text.q.val()
                && !self.shape.val().is_counted
                && (self.sink.beat.val().is_special || (self.has_limit.val() && self.bytes.expired.val()));
        }
        self.is_text.next = self.is_padding.q.val()
            || (self.in_text.q.val() && !self.is_own_closer.val() && !self.is_cut.val());
        self.text_so_far.next = (self.text_sent.q.val() << 1) | 1;
        if self.is_text.val() {
            self.text_so_far.next = (self.text_so_far.val() << 1) | 1;
        }
        self.is_refused.next = self.is_rejected.val()
            || self.is_cut.val()
            || (self.sink.beat.val().last
                && self.least.val().any()
                && !self.text_so_far.val().get_bit(self.least.val().index()))
            || (self.shape.val().is_counted
                && ((self.cursor.complete.val() != self.sink.beat.val().last)
                    || self.cursor.faulty.val()
                    || (self.has_limit.val() && self.bytes.expired.val())));
        self.is_bad.next = self.is_refused.val() || self.is_marked.q.val() || self.sink.beat.val().marked;
        self.ends.next = self.takes.val() && (self.sink.beat.val().last || self.is_refused.val());
        self.verdict.valid.next = self.ends.val();
        self.verdict.beat.next = self.is_bad.val();

        comment!("A frame of the wrong length could pass by chance. It is");
        comment!("withheld, or else padded to the length that it gave.");
        self.ends_text.next = self.ends.val() && !self.is_rejected.val();
        self.stops.next = self.ends_text.val()
            && self.shape.val().withholds
            && (self.is_refused.val() || !self.cursor.has_check.val());
        self.starts_tail.next = (self.ends_text.val() || (self.is_padding.q.val() && self.acts.val()))
            && !self.stops.val()
            && (!self.shape.val().is_counted || self.shape.val().withholds || self.cursor.complete.val());
        self.finishes.next = self.tail_at.q.val().get_bit(self.last_of_tail.val().index());
        self.cursor.sink.rewind.next =
            self.control.enable.val() && self.is_idle.q.val() && !self.is_counted.q.val();
        self.cursor.sink.step.next = self.control.enable.val()
            && (self.counts.val() || (self.acts.val() && !self.shape.val().is_counted));
        self.cursor.sink.octet.next = self.octet.val();
        self.cursor.is_payload.next = true;
        self.bytes.clear.next = self.is_idle.q.val();
        self.bytes.step.next = self.control.enable.val()
            && (self.counts.val() || (self.acts.val() && !self.shape.val().is_counted));

        comment!("The byte to send, and what the check makes of it.");
        self.head.at.next = self.head_at.val();
        self.tail.at.next = self.tail_at.q.val();
        self.sends_closer.next = (self.tail_at.q.val() & self.closer_at.val()).any()
            || (self.passes_closer.val() && self.in_text.q.val() && !self.is_text.val());
        self.source.valid.next = self.head_at.val().any()
            || self.tail_at.q.val().any()
            || (self.acts.val()
                && !self.is_rejected.val()
                && (self.is_text.val() || self.at_opener.val() || self.passes_closer.val()));
        self.sent.next = self.head.octet.val() | self.tail.octet.val();
        if self.passes_closer.val() && self.in_text.q.val() && self.is_refused.val() {
            self.sent.next = self.first_closer.val();
        } else if self.at_opener.val() || self.in_text.q.val() || self.has_bare_tail.val() {
            self.sent.next = self.sink.beat.val().byte;
        } else if self.shape.val().closer_in_payload && self.sends_closer.val() {
            self.sent.next = self.own_closer.q.val();
        }
        self.opener.character.next = self.sent.val();
        self.opener.is_opener.next = self.at_opener.val();
        self.source.beat.next.byte = self.sent.val();
        self.source.beat.next.covered = self.opener.share.val();
        self.source.beat.next.is_covered = ((self.head_at.val().any() || self.at_opener.val())
            && self.shape.val().opener_covered)
            || (self.sends_closer.val() && self.shape.val().closer_covered)
            || (self.is_text.val()
                && ((self.shape.val().is_counted && self.was_covered.q.val())
                    || (!self.shape.val().is_counted && self.cursor.covers.val())));
        self.source.beat.next.is_text = self.is_text.val();
        self.source.beat.next.is_control =
            self.head_at.val().any() || self.at_opener.val() || self.sends_closer.val();
        self.source.beat.next.check_byte =
            self.tail_at.q.val().get_bits::<8>(self.first_check_at.val().index()) & self.check_bytes.val();
        self.source.beat.next.is_spoiled = self.is_spoiled.q.val();
        self.source.beat.next.stops = self.stops.val();
        self.source.beat.next.last = self.finishes.val() || self.stops.val();
        self.source.beat.next.is_withheld = self.stops.val() && self.is_bad.val();

        comment!("Move on, and drop the rest of a refused payload.");
        self.is_discarding.d.next = ((self.control.enable.val() && self.ends.val())
            || self.is_discarding.q.val())
            && !(self.sink.valid.val() && self.sink.beat.val().last);
        if self.control.enable.val() {
            self.is_idle.d.next = self.stops.val()
                || (self.finishes.val() && !self.will_chain.q.val())
                || (self.is_idle.q.val()
                    && !self.head_at.val().any()
                    && (!self.acts.val() || self.is_rejected.val()));
            self.head_sent.d.next = self.head_at.val();
            self.in_text.d.next = self.head_at.val().get_bit(self.last_of_head.val().index())
                || (self.finishes.val() && self.will_chain.q.val())
                || ((self.in_text.q.val() || self.takes.val()) && !self.ends.val());
            self.is_counted.d.next = self.counts.val();
            self.was_covered.d.next = self.cursor.covers.val();
            self.is_padding.d.next = self.shape.val().is_counted
                && !self.shape.val().withholds
                && (self.ends_text.val() || self.is_padding.q.val())
                && !self.starts_tail.val();
            self.tail_at.d.next = (self.tail_at.q.val() << 1).replace_bit(0, self.starts_tail.val());
            self.is_marked.d.next = (self.is_marked.q.val()
                || (self.takes.val() && self.sink.beat.val().marked))
                && !self.ends.val();
            if self.finishes.val() {
                self.text_sent.d.next = 0.into();
            } else if self.takes.val() && self.in_text.q.val() {
                self.text_sent.d.next = (self.text_sent.q.val() << 1) | 1;
            }
            if self.takes.val() {
                self.is_spoiled.d.next = self.is_bad.val();
                self.will_chain.d.next = (self.is_refused.val() && self.first_closer_chains.val())
                    || (!self.is_refused.val() && self.sink.beat.val().chains);
                if self.is_refused.val() {
                    self.own_closer.d.next = self.first_closer.val();
                } else {
                    self.own_closer.d.next = self.sink.beat.val().byte;
                }
            }
        }

        if self.control.rst.val() {
            self.is_idle.d.next = true;
            self.head_sent.d.next = 0.into();
            self.in_text.d.next = false;
            self.is_counted.d.next = false;
            self.is_padding.d.next = false;
            self.tail_at.d.next = 0.into();
            self.text_sent.d.next = 0.into();
            self.is_marked.d.next = false;
            self.is_discarding.d.next = false;
        }
    }
}
