//! The flat form of a circuit: nets, and what drives each.

use super::expr::{Expr, Kind, NetId};
use num_bigint::BigUint;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Memory {
    pub write_enable: Expr,
    pub write_address: Expr,
    pub write_data: Expr,
    pub read_enable: Expr,
    pub read_address: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Driver {
    /// Nothing: the net was never assigned, or has been tidied away.
    None,
    Input,
    Wire(Expr),
    Register {
        init: BigUint,
        next: Expr,
    },
    /// The net is the memory's read register.
    Memory(Memory),
}

impl Driver {
    /// The expression that gives the net its bits.
    pub fn data(&self) -> Option<&Expr> {
        match self {
            Self::None | Self::Input => None,
            Self::Wire(data) | Self::Register { next: data, .. } => Some(data),
            Self::Memory(memory) => Some(&memory.write_data),
        }
    }

    /// The expressions that are read whole, however few of the net's bits are used.
    pub fn controls(&self) -> Vec<&Expr> {
        match self {
            Self::Memory(m) => vec![&m.write_enable, &m.write_address, &m.read_enable, &m.read_address],
            _ => vec![],
        }
    }

    /// Every expression, the data first.
    pub fn exprs_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::None | Self::Input => vec![],
            Self::Wire(data) | Self::Register { next: data, .. } => vec![data],
            Self::Memory(m) => {
                vec![
                    &mut m.write_data, &mut m.write_enable, &mut m.write_address, &mut m.read_enable,
                    &mut m.read_address,
                ]
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Net {
    /// The Rust path from the top circuit, such as `store.reader.state`.
    pub path: String,
    pub width: usize,
    pub driver: Driver,
    /// The paragraph that prints it.
    pub paragraph: usize,
    /// Its name tells a reader nothing, so its one use can take its expression.
    pub anonymous: bool,
    /// It is a register of a core that is built for area.
    pub is_small: bool,
    /// It is a wire that synthesis must keep.
    pub is_kept: bool,
    /// It lies in a block that has a label.
    pub is_labelled: bool,
    /// It is gone, but its readers have taken over its expression.
    pub is_inlined: bool,
}

impl Net {
    pub fn new(path: String, width: usize) -> Self {
        Self {
            path,
            width,
            driver: Driver::None,
            paragraph: 0,
            anonymous: false,
            is_small: false,
            is_kept: false,
            is_labelled: false,
            is_inlined: false,
        }
    }
}

/// A run of logic under one comment.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Paragraph {
    /// The path of the block that it belongs to.
    pub block: String,
    pub comment: Vec<String>,
    /// The nets of the first signal that it assigns.
    pub subject: Vec<NetId>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Netlist {
    pub nets: Vec<Net>,
    pub outputs: Vec<(&'static str, Expr)>,
    pub paragraphs: Vec<Paragraph>,
}

impl Netlist {
    pub fn add(&mut self, path: String, width: usize) -> NetId {
        self.nets.push(Net::new(path, width));
        self.nets.len() - 1
    }

    pub fn whole(&self, id: NetId) -> Expr {
        Expr::net(id, self.nets[id].width)
    }

    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let driven =
            self.nets.iter().flat_map(|net| net.driver.data().into_iter().chain(net.driver.controls()));
        driven.chain(self.outputs.iter().map(|(_, expr)| expr))
    }

    pub fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let driven = self.nets.iter_mut().flat_map(|net| net.driver.exprs_mut());
        driven.chain(self.outputs.iter_mut().map(|(_, expr)| expr))
    }

    /// The outputs that are always zero.
    pub fn tied_low(&self) -> Vec<&'static str> {
        self.outputs.iter().filter(|(_, expr)| expr.is_zero()).map(|(port, _)| *port).collect()
    }

    /// Each bit that exists but that no expression reads.
    pub fn unread_bits(&self) -> Vec<Expr> {
        let exists = |net: &Net| vec![net.driver != Driver::None; net.width];
        let mut unread: Vec<Vec<bool>> = self.nets.iter().map(exists).collect();
        let mut pending: Vec<(Option<Expr>, &Expr)> =
            self.outputs.iter().map(|(_, expr)| (None, expr)).collect();
        for (id, net) in self.nets.iter().enumerate() {
            pending.extend(net.driver.data().map(|data| (Some(self.whole(id)), data)));
            pending.extend(net.driver.controls().into_iter().map(|control| (None, control)));
        }
        // A branch in which a register holds is not printed, so it reads nothing.
        while let Some((itself, expr)) = pending.pop() {
            match &*expr.kind {
                Kind::Mux(test, yes, no) => {
                    let sides = [yes, no].into_iter().filter(|side| Some(*side) != itself.as_ref());
                    pending.extend(sides.map(|side| (itself.clone(), side)).chain([(None, test)]));
                }
                _ => expr.reads(&mut |id, bits| unread[id][bits].fill(false)),
            }
        }
        let bits = unread.iter().enumerate().flat_map(|(id, bits)| (0..bits.len()).map(move |bit| (id, bit)));
        bits.filter(|(id, bit)| unread[*id][*bit])
            .map(|(id, bit)| self.whole(id).slice(bit..bit + 1))
            .collect()
    }

    /// The wires, each after those that it reads; or a net on a combinational loop.
    pub fn wires_in_order(&self) -> Result<Vec<NetId>, NetId> {
        let mut finished = vec![None; self.nets.len()];
        let mut order = vec![];
        (0..self.nets.len()).try_for_each(|id| self.visit(id, &mut finished, &mut order))?;
        Ok(order)
    }

    fn visit(&self, id: NetId, finished: &mut [Option<bool>], order: &mut Vec<NetId>) -> Result<(), NetId> {
        let Driver::Wire(expr) = &self.nets[id].driver else { return Ok(()) };
        match finished[id] {
            Some(true) => return Ok(()),
            Some(false) => return Err(id),
            None => finished[id] = Some(false),
        }
        let mut sources = vec![];
        expr.reads(&mut |source, _| sources.push(source));
        sources.into_iter().try_for_each(|source| self.visit(source, finished, order))?;
        finished[id] = Some(true);
        order.push(id);
        Ok(())
    }
}
