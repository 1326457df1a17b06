//! Works out a CRC engine's XOR networks, as matrices over GF(2).

use crate::model::Crc;

/// A linear map: entry `i` is what input bit `i` adds to the output.
#[derive(Clone, PartialEq)]
pub(super) struct Map(Vec<u64>);

impl Map {
    fn identity(width: usize) -> Self {
        Self((0..width).map(|bit| 1 << bit).collect())
    }

    pub fn apply(&self, input: u64) -> u64 {
        self.0
            .iter()
            .enumerate()
            .filter(|(bit, _)| input >> bit & 1 == 1)
            .fold(0, |sum, (_, column)| sum ^ column)
    }

    fn then(&self, next: &Self) -> Self {
        Self(self.0.iter().map(|column| next.apply(*column)).collect())
    }

    fn inverse(&self) -> Self {
        let mut span = Span::default();
        self.0.iter().for_each(|column| span.add(*column));
        Self((0..self.0.len()).map(|bit| span.reduce(1 << bit).1).collect())
    }

    pub fn inputs(&self) -> usize {
        self.0.len()
    }

    pub fn is_identity(&self) -> bool {
        *self == Self::identity(self.0.len())
    }

    /// For each output bit, the input bits that it XORs.
    pub fn rows(&self, outputs: usize) -> Vec<u64> {
        let row =
            |output| self.0.iter().enumerate().map(|(input, column)| (column >> output & 1) << input).sum();
        (0..outputs).map(row).collect()
    }
}

/// Independent vectors in echelon form, each with the added vectors that sum to it.
#[derive(Default)]
struct Span(Vec<(u64, u64)>);

impl Span {
    /// What is left of `vector` outside the span, and the added vectors that were taken off it.
    fn reduce(&self, vector: u64) -> (u64, u64) {
        self.0.iter().fold((vector, 0), |(rest, used), (pivot, makeup)| {
            if rest ^ pivot < rest { (rest ^ pivot, used ^ makeup) } else { (rest, used) }
        })
    }

    fn add(&mut self, vector: u64) {
        let (rest, used) = self.reduce(vector);
        self.0.push((rest, used ^ (1 << self.0.len())));
    }
}

/// `value` with its lowest `width` bits in reverse order.
pub(super) fn reflected(value: u64, width: usize) -> u64 {
    value.reverse_bits() >> (64 - width)
}

/// Multiplies a remainder by x^`bits`.
fn shift(crc: Crc, bits: usize) -> Map {
    let times_x = Map((1..crc.width).map(|bit| 1 << bit).chain([crc.poly]).collect());
    (0..bits).fold(Map::identity(crc.width), |map, _| map.then(&times_x))
}

/// What each of `bits` message bits adds to the remainder, the earliest first.
fn shares(crc: Crc, bits: usize) -> Vec<u64> {
    let times_x = shift(crc, 1);
    let latest_first: Vec<u64> =
        std::iter::successors(Some(crc.poly), |share| Some(times_x.apply(*share))).take(bits).collect();
    latest_first.into_iter().rev().collect()
}

/// Where a beat's `bit` comes in the order of division. It is its own inverse.
pub(super) fn turn_of(crc: Crc, bit: usize) -> usize {
    if crc.refin { bit } else { bit ^ 7 }
}

/// From the bits that a beat divides out, the earliest lowest, to the reflected remainder.
pub(super) fn reflected_division(crc: Crc, lanes: usize) -> Map {
    Map(shares(crc, 8 * lanes).into_iter().map(|share| reflected(share, crc.width)).collect())
}

/// The remainder that a frame and its check leave, followed by each count of zero bytes. The check
/// cancels all of the remainder but `xorout`, which is then divided like any other bits.
pub(super) fn residues(crc: Crc, paddings: usize) -> impl Iterator<Item = u64> {
    let left = if crc.refout { reflected(crc.xorout, crc.width) } else { crc.xorout };
    (0..paddings).map(move |padding| shift(crc, crc.width + 8 * padding).apply(left))
}

/// The maps of an engine that keeps its state in another basis.
///
/// A beat takes the remainder `r` to `A r + B d`. The data's share `B d` can be pipelined, but `A` is in
/// a loop, and is dense: for CRC-32 on four lanes, each bit depends on up to 17 others. Keeping
/// `s = T⁻¹ r` instead makes the loop `T⁻¹ A T`. If the columns of `T` are `v, A v, A² v, ...`, then that
/// takes each basis vector to the next, and only the last one to a sum of others. So the loop is a
/// shift register with one feedback bit, and the dense maps `T⁻¹ B` and `T` both lie outside it.
/// The method is known as Derby's state-space transformation.
pub(super) struct Plan {
    pub seed: u64,
    /// From one beat's state to the next.
    pub feedback: Map,
    /// From a beat's data to its share of the next state.
    pub from_data: Map,
    pub to_remainder: Map,
    pub from_remainder: Map,
    /// Entry `n` takes back 2^n bytes of zero padding.
    pub unpad: Vec<Map>,
}

/// Feedback this narrow already fits one LUT with its mask and the data, and needs no other basis.
const NARROW: u32 = 2;

impl Plan {
    pub fn new(crc: Crc, lanes: usize) -> Self {
        let (width, step, shares) = (crc.width, shift(crc, 8 * lanes), shares(crc, 8 * lanes));
        let data = Map((0..8 * lanes).map(|bit| shares[turn_of(crc, bit)]).collect());
        let is_narrow = step.rows(width).iter().all(|row| row.count_ones() <= NARROW);
        let basis = if is_narrow { Map::identity(width) } else { shift_register_basis(&step) };
        let into_basis = basis.inverse();
        Self {
            seed: into_basis.apply(crc.init),
            feedback: basis.then(&step).then(&into_basis),
            from_data: data.then(&into_basis),
            to_remainder: basis,
            from_remainder: into_basis,
            unpad: (0..lanes.ilog2()).map(|n| shift(crc, 8 << n).inverse()).collect(),
        }
    }
}

/// The basis v, step(v), step(step(v)), ..., in which `step` is a shift register with one feedback
/// tap a bit. A polynomial with a repeated factor needs more than one such run.
fn shift_register_basis(step: &Map) -> Map {
    let (mut span, mut basis) = (Span::default(), vec![]);
    for bit in 0..step.inputs() {
        let mut vector = 1 << bit;
        while span.reduce(vector).0 != 0 {
            span.add(vector);
            basis.push(vector);
            vector = step.apply(vector);
        }
    }
    Map(basis)
}
