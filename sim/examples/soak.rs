//! A long run through encoder, noisy channel and corrector, with stalls and resets. `make soak`.

use lrc_hdl::cores::{Parity2dCorrector, Parity2dEncoder};
use lrc_hdl::model::parity2d::{Code, Verdict};
use lrc_hdl::model::{Parity, Row};
use lrc_sim::{Beat, Bench, Error, Expect, Input, Pins, Reference, Run, Seen, Stress, traffic};
use rust_hdl::prelude::*;
use std::cell::Cell;
use std::collections::VecDeque;

const CLOCKS: u64 = 100_000_000;

lrc_hdl::ports! {
    /// The ports are the encoder's input and the corrector's output.
    #[derive(LogicBlock)]
    struct Chain {
        standard rst,
        pub s_axis_tdata: Signal<In, Bits<8>>,
        standard s_axis,
        pub s_axis_tlast: Signal<In, Bit>,
        /// The track to flip in a row that crosses now. Most values name none.
        pub noise: Signal<In, Bits<6>>,
        pub crosses: Signal<Out, Bit>,
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        standard m_axis,
        pub m_axis_tlast: Signal<Out, Bit>,
        pub m_axis_tuser: Signal<Out, Bit>,
        pub status_good: Signal<Out, Bit>,
        pub status_corrected: Signal<Out, Bit>,
        pub status_bad: Signal<Out, Bit>,
        ..
        encoder: Parity2dEncoder,
        corrector: Parity2dCorrector,
    }
}

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, encoder, corrector);
        self.encoder.rst.next = self.rst.val();
        self.encoder.s_axis_tdata.next = self.s_axis_tdata.val();
        self.encoder.s_axis_tvalid.next = self.s_axis_tvalid.val();
        self.encoder.s_axis_tlast.next = self.s_axis_tlast.val();
        self.encoder.s_axis_tuser.next = false;
        self.encoder.m_axis_tready.next = self.corrector.s_axis_tready.val();
        self.s_axis_tready.next = self.encoder.s_axis_tready.val();

        self.crosses.next = self.encoder.m_axis_tvalid.val() && self.corrector.s_axis_tready.val();
        self.corrector.rst.next = self.rst.val();
        self.corrector.s_axis_tdata.next =
            self.encoder.m_axis_tdata.val() ^ (bits::<8>(1) << self.noise.val());
        self.corrector.s_axis_tuser.next = self.encoder.m_axis_tuser.val() ^ (self.noise.val() == 8);
        self.corrector.s_axis_tvalid.next = self.encoder.m_axis_tvalid.val();
        self.corrector.s_axis_tlast.next = self.encoder.m_axis_tlast.val();
        self.corrector.m_axis_tready.next = self.m_axis_tready.val();

        self.m_axis_tdata.next = self.corrector.m_axis_tdata.val();
        self.m_axis_tvalid.next = self.corrector.m_axis_tvalid.val();
        self.m_axis_tlast.next = self.corrector.m_axis_tlast.val();
        self.m_axis_tuser.next = self.corrector.m_axis_tuser.val();
        self.status_good.next = self.corrector.status_good.val();
        self.status_corrected.next = self.corrector.status_corrected.val();
        self.status_bad.next = self.corrector.status_bad.val();
    }
}

#[derive(Default)]
struct Model {
    /// The block that is going in, and the whole ones that have yet to cross.
    data: Vec<u32>,
    sent: VecDeque<Vec<u32>>,
    /// What the noise did to each row of the block that is crossing.
    flips: Vec<Option<usize>>,
}

impl Reference for Model {
    fn reset(&mut self) {
        *self = Self::default();
    }

    fn beat(&mut self, beat: &Beat, _: &mut Expect) {
        self.data.push(beat.row().data);
        self.sent.extend(beat.last.then(|| std::mem::take(&mut self.data)));
    }

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        expect.gap(u64::MAX);
        self.flips.extend(
            pins.is_high("crosses")
                .then(|| Some(pins.value("noise").low() as usize).filter(|track| *track <= 8)),
        );
        if self.sent.front().is_none_or(|data| data.len() >= self.flips.len()) {
            return;
        }
        let code = Code::new(8, Parity::Even).expect("a supported width");
        let mut block: Vec<Row> = code.encode(&self.sent.pop_front().unwrap_or_default());
        block
            .iter_mut()
            .zip(self.flips.drain(..))
            .for_each(|(row, flip)| flip.into_iter().for_each(|track| row.flip(track, 8)));
        let status = match code.correct(&mut block) {
            Verdict::Good => "status_good",
            Verdict::Corrected { .. } => "status_corrected",
            Verdict::Bad => "status_bad",
        };
        expect.pulse(status, &[], None);
        for (at, row) in block[..block.len() - 1].iter().enumerate() {
            let last = at + 2 == block.len();
            expect.beat(Beat::word(row.data, last).with_user(last && status == "status_bad"), None);
        }
    }

    fn is_busy(&self) -> bool {
        !self.sent.is_empty()
    }
}

fn soak(seed: u64, clocks: u64) -> Result<Run, Error> {
    let chain = lrc_hdl::assemble!(Chain {
        encoder: Parity2dEncoder::new(Parity::Even),
        corrector: Parity2dCorrector::new(Parity::Even, 256)?,
    });
    let (mut random, elapsed) = (fastrand::Rng::with_seed(seed), Cell::new(0));
    let inputs = traffic::mixed(&"parity2d-encoder".parse()?, seed)
        .take_while(|_| elapsed.get() < clocks)
        .map(|input| match input {
            Input::Beat(beat) => Input::Beat(beat.with_side("noise", random.u64(..64))),
            other => other,
        });
    // Rare resets leave time for a long stall to fill the store.
    let bench =
        Bench::custom(chain, Model::default()).seed(seed).stress(Stress { reset: 0.0002, ..Stress::HEAVY });
    bench.watch(inputs, |seen| elapsed.set(elapsed.get() + u64::from(matches!(seen, Seen::Clock(_)))))
}

fn main() -> Result<(), Error> {
    let halves = [1, 2].map(|seed| std::thread::spawn(move || soak(seed, CLOCKS / 2)));
    for half in halves {
        let run = half.join().expect("the bench does not panic")?;
        let [good, corrected, bad] =
            ["status_good", "status_corrected", "status_bad"].map(|port| run.pulses(port));
        println!(
            "{} clocks matched the model: {good} good blocks, {corrected} corrected, {bad} bad",
            run.clocks
        );
    }
    Ok(())
}
