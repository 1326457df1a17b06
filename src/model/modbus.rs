//! A Modbus server: functions 03, 04, 06 and 16, on the payloads of good frames.
//!
//! ```
//! use lrc_hdl::model::modbus::{Registers, Server};
//!
//! let server = Server::new(17, Registers::Ports { holding: 200, inputs: 0 })?;
//! let reply = server.answer(&[17, 3, 0, 107, 0, 1], |access| Ok(access.address * 2));
//! assert_eq!(reply, Some(vec![17, 3, 2, 0, 214]));
//! # Ok::<(), lrc_hdl::Error>(())
//! ```

use crate::Error;

/// The unit to which every server listens, and none replies.
const BROADCAST: u8 = 0;

/// The most registers of each kind that can be ports.
const MOST_PORTS: usize = 256;

/// The longest payload that the standard allows, and the shortest that can write a register with function 16.
const LONGEST_PAYLOAD: usize = 254;
const LEAST_ROOM: usize = 9;

/// Where a server's registers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Registers {
    /// Each has a port of its own.
    Ports {
        /// `--holding`
        holding: usize,
        /// `--inputs`
        inputs: usize,
    },
    /// All 65,536 of each kind are on a Wishbone bus.
    Wishbone,
}

impl Registers {
    /// How many there are of one kind.
    pub fn count(self, are_inputs: bool) -> usize {
        match self {
            Self::Ports { inputs, .. } if are_inputs => inputs,
            Self::Ports { holding, .. } => holding,
            Self::Wishbone => 1 << 16,
        }
    }
}

/// A read or a write of one register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// It is an input register, and not a holding register.
    pub is_input: bool,
    /// Its address, from 0.
    pub address: u16,
    /// The value to write, if it is a write.
    pub written: Option<u16>,
}

/// Why a request is not carried out. Its value is the standard's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exception {
    /// Another function.
    IllegalFunction = 1,
    /// A register does not exist.
    IllegalAddress = 2,
    /// The quantity, the byte count or the request's size is wrong.
    IllegalValue = 3,
    /// A bus did not answer.
    DeviceFailure = 4,
}

/// One unit, and its registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Server {
    unit: u8,
    registers: Registers,
    max_bytes: usize,
}

impl Server {
    /// The clocks for which a server waits for a bus to answer.
    pub const BUS_PATIENCE: usize = 1024;

    /// A server with the standard's limits.
    ///
    /// # Errors
    /// If `unit` is not 1 to 247, or there is no register, or over 256 of one kind are ports.
    pub fn new(unit: u8, registers: Registers) -> Result<Self, Error> {
        match registers {
            _ if !(1..=247).contains(&unit) => Err(Self::no_such_unit(unit.into())),
            Registers::Ports { holding: 0, inputs: 0 } => {
                Err(Error::new("a server needs a register; raise --holding or --inputs"))
            }
            Registers::Ports { holding, inputs } if holding.max(inputs) > MOST_PORTS => {
                Err(Error::new(format!(
                    "at most {MOST_PORTS} registers of each kind can be ports; for more, use --bus wishbone"
                )))
            }
            _ => Ok(Self { unit, registers, max_bytes: LONGEST_PAYLOAD }),
        }
    }

    pub(crate) fn no_such_unit(unit: u32) -> Error {
        Error::new(format!("a server cannot be unit {unit}; choose 1 to 247"))
    }

    /// The same, with no quantity that would make a payload longer than `max_bytes`.
    ///
    /// # Errors
    /// If that leaves no room to write one register.
    pub fn within(self, max_bytes: usize) -> Result<Self, Error> {
        if max_bytes < LEAST_ROOM {
            return Err(Error::new(format!(
                "a request to write needs {LEAST_ROOM} bytes; raise --max-bytes"
            )));
        }
        Ok(Self { max_bytes: max_bytes.min(self.max_bytes), ..self })
    }

    /// The address that it answers to.
    pub fn unit(&self) -> u8 {
        self.unit
    }

    /// Where its registers are.
    pub fn registers(&self) -> Registers {
        self.registers
    }

    /// The most registers that one request may read.
    pub fn most_read(&self) -> usize {
        (self.max_bytes - 3) / 2
    }

    /// The most that one may write.
    pub fn most_written(&self) -> usize {
        (self.max_bytes - 7) / 2
    }

    /// Carries out `request`, and gives the reply if there is one. `access` reads or writes each register in turn.
    pub fn answer(
        &self,
        request: &[u8],
        mut access: impl FnMut(Access) -> Result<u16, Exception>,
    ) -> Option<Vec<u8>> {
        // A higher function is an exception, which only a server sends. Two servers could trade those for ever.
        let [unit, function @ ..0x80, data @ ..] = request else { return None };
        if *unit == BROADCAST && [6, 16].contains(function) {
            let _ = self.serve(*function, data, &mut access);
        }
        (*unit == self.unit).then(|| match self.serve(*function, data, &mut access) {
            Ok(reply) => [&[*unit, *function], &reply[..]].concat(),
            Err(exception) => vec![*unit, function | 0x80, exception as u8],
        })
    }

    fn serve(
        &self,
        function: u8,
        data: &[u8],
        access: &mut dyn FnMut(Access) -> Result<u16, Exception>,
    ) -> Result<Vec<u8>, Exception> {
        let word = |bytes: &[u8]| u16::from_be_bytes([bytes[0], bytes[1]]);
        let quantity = data.get(2..4).map_or(0, |bytes| usize::from(word(bytes)));
        let values: Vec<Option<u16>> = match (function, data) {
            (3 | 4, [_, _, _, _]) if (1..=self.most_read()).contains(&quantity) => vec![None; quantity],
            (6, [_, _, value @ ..]) if value.len() == 2 => vec![Some(word(value))],
            (16, [_, _, _, _, count, values @ ..])
                if (1..=self.most_written()).contains(&quantity)
                    && usize::from(*count) == 2 * quantity
                    && values.len() == 2 * quantity =>
            {
                values.chunks(2).map(|value| Some(word(value))).collect()
            }
            (3 | 4 | 6 | 16, _) => return Err(Exception::IllegalValue),
            _ => return Err(Exception::IllegalFunction),
        };
        let (first, is_input) = (word(data), function == 4);
        if usize::from(first) + values.len() > self.registers.count(is_input) {
            return Err(Exception::IllegalAddress);
        }
        let mut read = vec![2 * values.len() as u8];
        for (address, written) in (first..=u16::MAX).zip(values) {
            read.extend(access(Access { is_input, address, written })?.to_be_bytes());
        }
        Ok(if function <= 4 { read } else { data[..4].to_vec() })
    }
}
