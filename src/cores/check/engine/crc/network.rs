//! XOR networks: a matrix over GF(2) in logic, with and without a pipeline.

use super::algebra::Map;
use super::sharing::{Shared, share};
use crate::cores::parts::{Hint, Register, constant};
use rust_hdl::prelude::*;
use std::collections::BTreeSet;

/// Each output bit is the XOR of some input bits.
#[derive(LogicBlock, Default)]
pub(super) struct Xors {
    pub operand: Signal<In, Bits<64>>,
    pub sums: Signal<Out, Bits<64>>,
    so_far: Signal<Local, Bits<64>>,
    rows: Vec<Constant<Bits<64>>>,
}

impl Xors {
    pub fn new(rows: impl IntoIterator<Item = u64>) -> Self {
        Self { rows: rows.into_iter().map(constant).collect(), ..Self::default() }
    }
}

impl Logic for Xors {
    #[hdl_gen]
    fn update(&mut self) {
        self.so_far.next = 0.into();
        for row in 0..self.rows.len() {
            self.so_far.next =
                self.so_far.val().replace_bit(row, (self.operand.val() & self.rows[row].val()).xor());
        }
        self.sums.next = self.so_far.val();
    }
}

part! {
    /// One layer of a [`SharedXors`]. Tap `n` adds term `from[n]` to sum `to[n]`.
    struct Layer {
        terms: Signal<In, Bits<448>>,
        sums: Signal<Out, Bits<192>>,
        xors: Signal<Local, Bits<192>>,
        from: Vec<Constant<Bits<16>>>,
        to: Vec<Constant<Bits<16>>>,
        hint: Constant<Hint>,
        zero: Constant<Bit>,
    }
}

impl Layer {
    fn new(sums: &[Vec<usize>], hint: Hint) -> Self {
        let taps =
            || sums.iter().enumerate().flat_map(|(sum, terms)| terms.iter().map(move |term| (*term, sum)));
        assemble!(Layer {
            from: taps().map(|(term, _)| constant(term)).collect(),
            to: taps().map(|(_, sum)| constant(sum)).collect(),
            hint: Constant::new(hint),
            zero: Constant::new(false),
        })
    }
}

impl Logic for Layer {
    #[hdl_gen]
    fn update(&mut self) {
        // Under rust-hdl's own generator, a block that reads no input never runs and stays X.
        self.xors.next = bit_cast::<192, 1>((self.terms.val().get_bit(0) && self.zero.val()).into());
        for n in 0..self.to.len() {
            self.xors.next = self.xors.val().replace_bit(
                self.to[n].val().index(),
                self.xors.val().get_bit(self.to[n].val().index())
                    ^ self.terms.val().get_bit(self.from[n].val().index()),
            );
        }
        self.sums.next = self.xors.val();
    }
}

part! {
    /// The same as [`Xors`] in fewer LUTs, since its outputs [share](super::sharing) their terms.
    pub(super) struct SharedXors {
        pub operand: Signal<In, Bits<64>>,
        /// The operand and the shared terms. They come back on `terms`, perhaps through a register.
        pub shared: Signal<Out, Bits<448>>,
        pub terms: Signal<In, Bits<448>>,
        pub sums: Signal<Out, Bits<64>>,
        first: Layer,
        second: Layer,
        outputs: Layer,
    }
}

impl SharedXors {
    /// The arguments are those of [`share`].
    pub fn new(rows: &[u64], other_terms: &[usize], layers: usize) -> Self {
        let Shared { first, second, outputs } = share(rows, other_terms, layers);
        Self::of_layers(&first, &second, &outputs)
    }

    fn of_layers(first: &[Vec<usize>], second: &[Vec<usize>], outputs: &[Vec<usize>]) -> Self {
        assemble!(SharedXors {
            first: Layer::new(first, Hint::KeepWires),
            second: Layer::new(second, Hint::KeepWires),
            outputs: Layer::new(outputs, Hint::Nothing),
        })
    }

    /// One layer of sharing, for a register that holds only what the outputs read. Those terms come back side
    /// by side; this also gives their places in `shared`.
    fn staged(rows: &[u64]) -> (Self, Vec<usize>) {
        let Shared { first, second, mut outputs } = share(rows, &vec![0; rows.len()], 1);
        let places = Vec::from_iter(outputs.iter().flatten().copied().collect::<BTreeSet<_>>());
        outputs.iter_mut().flatten().for_each(|term| *term = places.partition_point(|place| place < term));
        (Self::of_layers(&first, &second, &outputs), places)
    }
}

impl Logic for SharedXors {
    #[hdl_gen]
    fn update(&mut self) {
        self.first.terms.next = bit_cast::<448, 64>(self.operand.val());
        self.second.terms.next =
            bit_cast::<448, 64>(self.operand.val()) | (bit_cast::<448, 192>(self.first.sums.val()) << 64);
        self.shared.next = bit_cast::<448, 64>(self.operand.val())
            | (bit_cast::<448, 192>(self.first.sums.val()) << 64)
            | (bit_cast::<448, 192>(self.second.sums.val()) << 256);
        self.outputs.terms.next = self.terms.val();
        self.sums.next = bit_cast::<64, 192>(self.outputs.sums.val());
    }
}

/// How a [`Network`] trades cells for speed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Staging {
    /// A register after every LUT.
    EveryLut,
    /// Shared terms in one register, and the product in another.
    Twice,
    /// Shared terms, and one register at the end.
    Once,
    /// Shared terms, and no register.
    Never,
}

/// A LUT's inputs. Each stage of a [`Network`] XORs no more terms than this.
const FAN_IN: usize = 4;

part! {
    /// A pipelined [`Xors`]. The identity takes no clocks.
    pub(super) struct Network {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub operand: Signal<In, Bits<64>>,
        pub product: Signal<Out, Bits<64>>,
        nibble: Vec<Xors>,
        of_nibble: Vec<Register<Bits<64>>>,
        of_word: Vec<Register<Bits<64>>>,
        joined: Signal<Local, Bits<64>>,
        total: Register<Bits<64>>,
        shared: Vec<SharedXors>,
        /// With two stages: where each term is that the second one needs, and the register that holds them.
        place: Vec<Constant<Bits<16>>>,
        gathered: Signal<Local, Bits<256>>,
        terms: Register<Bits<256>>,
        is_twice: Constant<Bit>,
        stages: Constant<Bits<8>>,
        ends_in_register: Constant<Bit>,
        is_identity: Constant<Bit>,
    }
}

impl Network {
    pub fn new(map: &Map, outputs: usize, staging: Staging) -> Self {
        let is_shared = staging != Staging::EveryLut && !map.is_identity();
        let words = if map.is_identity() || is_shared { 0 } else { map.inputs().div_ceil(FAN_IN * FAN_IN) };
        let stages = match staging {
            _ if map.is_identity() => 0,
            Staging::EveryLut => 1 + words.min(2),
            Staging::Twice => 2,
            Staging::Once => 1,
            Staging::Never => 0,
        };
        let rows = map.rows(outputs);
        let nibble = |n: usize| Xors::new(rows.iter().map(|row| row & (0xf << (n * FAN_IN))));
        let (shared, places) = match staging {
            _ if !is_shared => (None, vec![]),
            Staging::Twice => {
                let (shared, places) = SharedXors::staged(&rows);
                (Some(shared), places)
            }
            _ => (Some(SharedXors::new(&rows, &vec![0; outputs], 1)), vec![]),
        };
        assemble!(Network {
            nibble: (0..words * FAN_IN).map(nibble).collect(),
            of_nibble: (0..words * FAN_IN).map(|_| Register::default()).collect(),
            of_word: (0..words).map(|_| Register::default()).collect(),
            shared: shared.into_iter().collect(),
            place: places.into_iter().map(constant).collect(),
            is_twice: Constant::new(staging == Staging::Twice),
            stages: constant(stages),
            ends_in_register: Constant::new(if is_shared { stages > 0 } else { stages == 3 }),
            is_identity: Constant::new(map.is_identity()),
        })
    }

    pub fn latency(&self) -> usize {
        self.stages.val().index()
    }
}

impl Logic for Network {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, terms, total);
        comment!("XOR each input nibble's share of the product.");
        for n in 0..self.nibble.len() {
            self.nibble[n].operand.next = self.operand.val();
            self.of_nibble[n].clock.next = self.clock.val();
            if self.enable.val() {
                self.of_nibble[n].d.next = self.nibble[n].sums.val();
            } else {
                self.of_nibble[n].d.next = self.of_nibble[n].q.val();
            }
        }

        comment!("Join the shares, four at a time.");
        self.joined.next = 0.into();
        for n in 0..self.of_word.len() {
            self.of_word[n].clock.next = self.clock.val();
            if self.enable.val() {
                self.of_word[n].d.next = self.of_nibble[4 * n].q.val()
                    ^ self.of_nibble[4 * n + 1].q.val()
                    ^ self.of_nibble[4 * n + 2].q.val()
                    ^ self.of_nibble[4 * n + 3].q.val();
            } else {
                self.of_word[n].d.next = self.of_word[n].q.val();
            }
            self.joined.next = self.joined.val() ^ self.of_word[n].q.val();
        }
        self.gathered.next = 0.into();
        for n in 0..self.place.len() {
            self.gathered.next = self
                .gathered
                .val()
                .replace_bit(n, self.shared[0].shared.val().get_bit(self.place[n].val().index()));
        }
        for n in 0..self.shared.len() {
            self.shared[n].operand.next = self.operand.val();
            if self.is_twice.val() {
                self.shared[n].terms.next = bit_cast::<448, 256>(self.terms.q.val());
            } else {
                self.shared[n].terms.next = self.shared[n].shared.val();
            }
            self.joined.next = self.shared[n].sums.val();
        }
        if self.enable.val() {
            self.terms.d.next = self.gathered.val();
            self.total.d.next = self.joined.val();
        }
        if self.is_identity.val() {
            self.product.next = self.operand.val();
        } else if self.ends_in_register.val() {
            self.product.next = self.total.q.val();
        } else {
            self.product.next = self.joined.val();
        }
    }
}
