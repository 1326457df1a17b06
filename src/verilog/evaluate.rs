//! Simulates a netlist as a flat list of operations on 64-bit words.
//!
//! rust-hdl's simulator passes over every signal until none changes, and keeps one of more than 32 bits
//! as an array of `bool`. The netlist has only the bits that matter, in an order that settles in one pass.
//! Little of a core on a serial line changes on any one clock, so only what reads a changed word is worked out again.

use super::expr::{Expr, Kind, Op, spans};
use super::netlist::{Driver, Netlist};
use crate::circuit::{Circuit, Port, Value};
use rust_hdl::prelude::{Block, Logic, Probe};

const WORD: usize = 64;

/// An index into the evaluator's words.
type Slot = usize;

#[derive(Clone, Copy)]
enum Action {
    Binary(Op),
    Parity,
    /// `a` if this word is not zero, and otherwise `b`.
    Choose(Slot),
    /// `a`, with `b` shifted up this far.
    Join(u32),
    /// `a`, shifted down this far.
    Take(u32),
}

#[derive(Clone, Copy)]
struct Operation {
    action: Action,
    a: Slot,
    b: Slot,
    mask: u64,
    result: Slot,
}

/// Up to 64 bits of a RAM's width.
struct Ram {
    cells: Vec<u64>,
    /// The enable and address of the write port, and of the read port.
    controls: [Slot; 4],
    written: Slot,
    read: Slot,
}

/// Every value, and the tasks that have yet to see its latest change. The operations are the first tasks, and loading
/// each register is another.
#[derive(Default)]
struct Words {
    values: Vec<u64>,
    /// For each word, the tasks that read it, as some bits of `pending` and the place of those.
    readers: Vec<Vec<(usize, u64)>>,
    pending: Vec<u64>,
}

impl Words {
    fn add_reader(&mut self, slot: Slot, task: usize) {
        let (at, bit) = (task / WORD, 1 << (task % WORD));
        self.pending.resize(at + 1, 0);
        self.pending[at] |= bit;
        match self.readers[slot].last_mut() {
            Some((last, bits)) if *last == at => *bits |= bit,
            _ => self.readers[slot].push((at, bit)),
        }
    }

    #[inline]
    fn set(&mut self, slot: Slot, value: u64) {
        if std::mem::replace(&mut self.values[slot], value) != value {
            self.readers[slot].iter().for_each(|(at, bits)| self.pending[*at] |= bits);
        }
    }

    /// Takes the first of the pending tasks that have their bits at `at`.
    #[inline]
    fn next_task(&mut self, at: usize) -> Option<usize> {
        let bits = Some(self.pending[at]).filter(|bits| *bits != 0)?;
        self.pending[at] = bits & (bits - 1);
        Some(at * WORD + bits.trailing_zeros() as usize)
    }
}

#[derive(Default)]
pub(super) struct Evaluator {
    ports: Vec<Port>,
    words: Words,
    /// The words of each net, and of each port, lowest first.
    nets: Vec<Vec<Slot>>,
    pins: Vec<Vec<Slot>>,
    widths: Vec<usize>,
    operations: Vec<Operation>,
    /// Each register's word, and that of its next value.
    registers: Vec<(Slot, Slot)>,
    rams: Vec<Ram>,
    loaded: Vec<(Slot, u64)>,
}

fn mask(width: usize) -> u64 {
    u64::MAX.checked_shr((WORD - width) as u32).unwrap_or(0)
}

fn pieces(expr: &Expr) -> impl Iterator<Item = Expr> {
    (0..expr.width).step_by(WORD).map(|low| expr.slice(low..expr.width.min(low + WORD)))
}

impl Evaluator {
    pub fn new(netlist: &Netlist, ports: Vec<Port>) -> Option<Self> {
        let widths = netlist.nets.iter().map(|net| net.width).collect();
        let mut this = Self { nets: vec![vec![]; netlist.nets.len()], widths, ..Self::default() };
        for (id, net) in netlist.nets.iter().enumerate() {
            this.nets[id] = match &net.driver {
                Driver::None | Driver::Wire(_) => continue,
                Driver::Register { init, .. } => this.all(&Expr::constant(net.width, init.clone()))?,
                Driver::Input | Driver::Memory(_) => this.all(&Expr::zero(net.width))?,
            };
        }
        for id in netlist.wires_in_order().ok()? {
            this.nets[id] = this.all(netlist.nets[id].driver.data()?)?;
        }
        for (id, net) in netlist.nets.iter().enumerate() {
            let (Driver::Register { .. } | Driver::Memory(_)) = net.driver else { continue };
            let pairs: Vec<_> =
                this.nets[id].clone().into_iter().zip(this.all(net.driver.data()?)?).collect();
            let Driver::Memory(memory) = &net.driver else {
                this.registers.extend(pairs);
                continue;
            };
            let controls: Option<Vec<Slot>> =
                net.driver.controls().into_iter().map(|control| this.compile(control)).collect();
            let (controls, depth) = (controls?.try_into().ok()?, 1 << memory.write_address.width);
            this.rams.extend(pairs.into_iter().map(|(read, written)| Ram {
                cells: vec![0; depth],
                controls,
                written,
                read,
            }));
        }
        for port in &ports {
            let words = match netlist.outputs.iter().find(|(name, _)| *name == port.name) {
                Some((_, output)) => this.all(output)?,
                None => this.nets[netlist
                    .nets
                    .iter()
                    .position(|net| net.driver == Driver::Input && net.path == port.name)?]
                .clone(),
            };
            this.pins.push(words);
        }
        this.find_readers();
        Some(Self { ports, ..this })
    }

    fn first_load(&self) -> usize {
        self.operations.len().next_multiple_of(WORD)
    }

    fn find_readers(&mut self) {
        self.words.readers = vec![vec![]; self.words.values.len()];
        for (task, Operation { action, a, b, .. }) in self.operations.iter().enumerate() {
            let test = if let Action::Choose(test) = action { test } else { a };
            [a, b, test].into_iter().for_each(|slot| self.words.add_reader(*slot, task));
        }
        for (task, (_, next)) in (self.first_load()..).zip(&self.registers) {
            self.words.add_reader(*next, task);
        }
    }

    fn all(&mut self, expr: &Expr) -> Option<Vec<Slot>> {
        pieces(expr).map(|piece| self.compile(&piece)).collect()
    }

    fn word(&mut self, value: u64) -> Slot {
        self.words.values.push(value);
        self.words.values.len() - 1
    }

    fn emit(&mut self, action: Action, a: Slot, b: Slot, width: usize) -> Slot {
        let result = self.word(0);
        self.operations.push(Operation { action, a, b, mask: mask(width), result });
        result
    }

    /// The word that will hold `expr`, unless that is too wide for one.
    fn compile(&mut self, expr: &Expr) -> Option<Slot> {
        let width = Some(expr.width).filter(|width| *width <= WORD)?;
        let (action, a, b) = match &*expr.kind {
            Kind::Constant(value, _) => return Some(self.word(value.iter_u64_digits().next().unwrap_or(0))),
            Kind::Net(id, low) => {
                let (first, offset) = (*self.nets[*id].get(low / WORD)?, low % WORD);
                if offset + width > WORD {
                    let (lower, upper) =
                        (self.compile(&expr.slice(0..WORD - offset))?, self.nets[*id][low / WORD + 1]);
                    (Action::Join((WORD - offset) as u32), lower, upper)
                } else if offset == 0 && self.widths[*id] == low + width {
                    return Some(first);
                } else {
                    (Action::Take(offset as u32), first, first)
                }
            }
            Kind::Concat(parts) => {
                let mut joined = self.compile(&parts[0])?;
                for (span, part) in spans(parts).skip(1).filter(|(_, part)| !part.is_zero()) {
                    let part = self.compile(part)?;
                    joined = self.emit(Action::Join(span.start as u32), joined, part, width);
                }
                return Some(joined);
            }
            Kind::Slice(inner, low) => (Action::Take(*low as u32), self.compile(inner)?, 0),
            Kind::Not(inner) => (Action::Binary(Op::Xor), self.compile(inner)?, self.word(u64::MAX)),
            Kind::Reduce(op, inner) if inner.width > WORD => {
                return self.compile(
                    &pieces(inner)
                        .map(|piece| Expr::reduce(*op, piece))
                        .reduce(|a, b| Expr::binary(*op, a, b))?,
                );
            }
            Kind::Reduce(Op::And, inner) => {
                (Action::Binary(Op::Eq), self.compile(inner)?, self.word(mask(inner.width)))
            }
            Kind::Reduce(Op::Or, inner) => (Action::Binary(Op::Ne), self.compile(inner)?, self.word(0)),
            Kind::Reduce(_, inner) => (Action::Parity, self.compile(inner)?, 0),
            Kind::Binary(op, a, b) => (Action::Binary(*op), self.compile(a)?, self.compile(b)?),
            Kind::Mux(test, yes, no) | Kind::Pick(test, yes, no) => {
                (Action::Choose(self.compile(test)?), self.compile(yes)?, self.compile(no)?)
            }
            Kind::Unassigned => return None,
        };
        Some(self.emit(action, a, b, width))
    }
}

fn apply(op: Op, a: u64, b: u64) -> u64 {
    match op {
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Add => a.wrapping_add(b),
        Op::Sub => a.wrapping_sub(b),
        Op::Mul => a.wrapping_mul(b),
        Op::Shl | Op::Shr if b >= WORD as u64 => 0,
        Op::Shl => a << b,
        Op::Shr => a >> b,
        Op::Eq => (a == b).into(),
        Op::Ne => (a != b).into(),
        Op::Lt => (a < b).into(),
        Op::Le => (a <= b).into(),
        Op::Gt => (a > b).into(),
        Op::Ge => (a >= b).into(),
    }
}

impl Circuit for Evaluator {
    fn ports(&self) -> Vec<Port> {
        self.ports.clone()
    }

    fn settle(&mut self, values: &mut [Value]) -> bool {
        for ((port, slots), value) in
            self.ports.iter().zip(&self.pins).zip(&*values).filter(|((port, _), _)| port.is_input)
        {
            for (at, slot) in slots.iter().enumerate() {
                self.words.set(*slot, value.0[at] & mask(WORD.min(port.width - at * WORD)));
            }
        }
        for at in 0..self.first_load() / WORD {
            while let Some(task) = self.words.next_task(at) {
                let (Operation { action, a, b, mask, result }, words) =
                    (self.operations[task], &self.words.values);
                let (a, b) = (words[a], words[b]);
                let value = match action {
                    Action::Binary(op) => apply(op, a, b),
                    Action::Parity => a.count_ones().into(),
                    Action::Choose(test) if words[test] != 0 => a,
                    Action::Choose(_) => b,
                    Action::Join(by) => a | b << by,
                    Action::Take(by) => a >> by,
                };
                self.words.set(result, value & mask);
            }
        }
        for ((_, slots), value) in
            self.ports.iter().zip(&self.pins).zip(values).filter(|((port, _), _)| !port.is_input)
        {
            slots.iter().enumerate().for_each(|(at, slot)| value.0[at] = self.words.values[*slot]);
        }
        true
    }

    /// One register can feed another directly, so all are read before any is written.
    fn rise(&mut self) {
        let first_load = self.first_load();
        for at in first_load / WORD..self.words.pending.len() {
            while let Some(task) = self.words.next_task(at) {
                let (slot, next) = self.registers[task - first_load];
                self.loaded.push((slot, self.words.values[next]));
            }
        }
        let words = &self.words.values;
        for Ram { cells, controls, written, read } in &mut self.rams {
            let [writes, write_address, reads, read_address] = controls.map(|slot| words[slot] as usize);
            self.loaded.extend((reads == 1).then(|| (*read, cells[read_address])));
            if writes == 1 {
                cells[write_address] = words[*written];
            }
        }
        self.loaded.drain(..).for_each(|(slot, value)| self.words.set(slot, value));
    }
}

/// It has no rust-hdl signals to update or to show.
impl Logic for Evaluator {
    fn update(&mut self) {}
}

impl Block for Evaluator {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, _: &str, _: &mut dyn Probe) {}
}
