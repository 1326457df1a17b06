//! Sends asynchronous serial characters.

use super::check_width;
use crate::cores::parts::{Hint, Register, Timer, constant};
use crate::model::{Parity, uart::Line};
use crate::{Error, Optimize};
use rust_hdl::prelude::*;

crate::ports! {
    /// A UART transmitter. `BITS` is at least the format's data bits; the rest of `tdata` is ignored.
    ///
    /// ```
    /// use lrc_hdl::{cores::UartTx, model::uart::Line, verilog::Module};
    ///
    /// let line = Line::new(100_000_000, 115_200, "8N1".parse()?)?;
    /// let module = Module::new(&UartTx::<8>::new(line)?, "console_tx", "The console.")?;
    /// assert!(module.text().contains("assign txd"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct UartTx<const BITS: usize = 8> {
        standard rst,
        /// A character's data bits.
        pub s_axis_tdata: Signal<In, Bits<BITS>> => _data_bits,
        standard s_axis,
        /// The serial line, idle high.
        pub txd: Signal<Out, Bit>,
        ..
        baud: Timer,
        data: Signal<Local, Bits<32>>,
        character: Signal<Local, Bits<32>>,
        accept: Signal<Local, Bit>,
        ready: Register<Bit>,
        busy: Register<Bit>,
        shift: Register<Bits<32>>,
        level: Register<Bit>,
        whole_bit: Constant<Bits<32>>,
        data_mask: Constant<Bits<32>>,
        stop_bits: Constant<Bits<32>>,
        has_parity: Constant<Bit>,
        odd: Constant<Bit>,
        parity_bit: Constant<Bits<8>>,
        hint: Constant<Hint>,
        _data_bits: usize,
    }
}

impl<const BITS: usize> UartTx<BITS> {
    /// A transmitter for `line`.
    ///
    /// # Errors
    /// If the format does not fit `BITS`.
    pub fn new(line: Line) -> Result<Self, Error> {
        Self::optimized(Optimize::Speed, line)
    }

    /// The same in either profile.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn optimized(optimize: Optimize, line: Line) -> Result<Self, Error> {
        check_width(line, BITS)?;
        let format = line.format;
        Ok(assemble!(UartTx {
            baud: Timer::new(line.clocks_per_bit as usize - 2),
            level: Register::starting_at(true),
            whole_bit: constant(line.clocks_per_bit - 2),
            data_mask: constant((1 << format.data_bits) - 1),
            stop_bits: constant((1 << format.bit_times()) - (1 << format.first_stop_bit())),
            has_parity: Constant::new(format.parity.is_some()),
            odd: Constant::new(format.parity == Some(Parity::Odd)),
            parity_bit: constant(1 + format.data_bits),
            hint: Hint::for_profile(optimize),
            _data_bits: format.data_bits,
        }))
    }
}

impl<const BITS: usize> Logic for UartTx<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, baud);
        dff_setup!(self, clock, ready, busy, shift, level);
        self.s_axis_tready.next = self.ready.q.val();
        self.txd.next = self.level.q.val();

        comment!("The bit clock never stops, so characters follow with no gap.");
        self.baud.clear.next = self.baud.expired.val() || self.rst.val();
        self.baud.limit.next = self.whole_bit.val();
        self.baud.step.next = true;

        comment!("A character: start bit, data, any parity, stop bits.");
        self.data.next = bit_cast::<32, BITS>(self.s_axis_tdata.val()) & self.data_mask.val();
        self.character.next = self.stop_bits.val() | (self.data.val() << 1);
        if self.has_parity.val() {
            self.character.next = self
                .character
                .val()
                .replace_bit(self.parity_bit.val().index(), self.data.val().xor() ^ self.odd.val());
        }

        comment!("Zeros shift in behind the stop bits, so nothing counts bits.");
        if self.ready.q.val() {
            self.shift.d.next = self.character.val();
        } else if self.baud.expired.val() {
            self.shift.d.next = self.shift.q.val() >> 1;
        }
        if self.baud.expired.val() && self.busy.q.val() {
            self.level.d.next = self.shift.q.val().get_bit(0);
        }
        self.accept.next = self.ready.q.val() && self.s_axis_tvalid.val();
        self.busy.d.next = self.accept.val() || (self.busy.q.val() && self.shift.q.val().any());
        self.ready.d.next = !self.busy.q.val() && !self.accept.val();

        if self.rst.val() {
            self.ready.d.next = false;
            self.busy.d.next = false;
            self.level.d.next = true;
        }
    }
}
