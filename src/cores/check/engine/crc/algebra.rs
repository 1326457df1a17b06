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

/// The engine keeps its state in a basis in which a beat's feedback is shallow.
pub(super) struct Plan {
    pub seed: u64,
    /// From one beat's state to the next.
    pub feedback: Map,
    /// From a beat's data to its share of the next state.
    pub intake: Map,
    /// From the state to the remainder.
    pub to_remainder: Map,
    /// Entry `n` takes back 2^n bytes of zero padding.
    pub unpad: Vec<Map>,
}

/// Feedback this narrow already fits one LUT with its mask and the data, and needs no other basis.
const NARROW: u32 = 2;

impl Plan {
    pub fn new(crc: Crc, lanes: usize) -> Self {
        let width = crc.width;
        let times_x = Map((1..width).map(|bit| 1 << bit).chain([crc.poly]).collect());
        let shift = |bits: usize| (0..bits).fold(Map::identity(width), |map, _| map.then(&times_x));
        let step = shift(8 * lanes);
        let bits_after =
            |input: usize| 8 * (lanes - 1 - input / 8) + if crc.refin { 7 - input % 8 } else { input % 8 };
        let data = Map((0..8 * lanes).map(|input| shift(bits_after(input)).apply(crc.poly)).collect());
        let is_narrow = step.rows(width).iter().all(|row| row.count_ones() <= NARROW);
        let basis = if is_narrow { Map::identity(width) } else { shift_register_basis(&step) };
        let into_basis = basis.inverse();
        Self {
            seed: into_basis.apply(crc.init),
            feedback: basis.then(&step).then(&into_basis),
            intake: data.then(&into_basis),
            to_remainder: basis,
            unpad: (0..lanes.ilog2()).map(|n| shift(8 << n).inverse()).collect(),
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
