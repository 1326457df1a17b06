//! A port, and what it is for.

/// One port of a [`Circuit`](super::Circuit), other than its clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// Its name, in Rust and in Verilog.
    pub name: &'static str,
    /// True for an input, false for an output.
    pub is_input: bool,
    /// Its width in Verilog. The Rust signal may have more bits, all zero.
    pub width: usize,
    /// How benches and proofs treat it.
    pub role: Role,
    /// What it is for.
    pub about: &'static str,
    /// Verilog declares it as signed.
    pub is_signed: bool,
    /// The path of its Rust signal, which is its name unless that comes from a file.
    #[doc(hidden)]
    pub field: &'static str,
}

/// One of a core's two streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// `s_axis`, which comes in.
    Input,
    /// `m_axis`, which goes out.
    Output,
}

/// One signal of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StreamSignal {
    /// `tvalid`
    Valid,
    /// `tready`
    Ready,
    /// `tdata`
    Data,
    /// `tkeep`
    Keep,
    /// `tlast`
    Last,
    /// `tuser`
    User,
}

/// What a port does. [`ports!`](crate::ports) gives a usual name its usual role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The synchronous reset, `rst`.
    Reset,
    /// Part of a stream: `s_axis_*` or `m_axis_*`.
    Stream(Side, StreamSignal),
    /// An input that is read with a frame's last beat.
    Sideband,
    /// An input that rests high: `rxd`, or `*_n`.
    IdleHigh,
    /// A frame's verdict, `status_*`. Each frame pulses one of them.
    Status,
    /// A pulse that announces a result, `*_valid`.
    Strobe,
    /// An output that means something only while the named one is high.
    While(&'static str),
    /// A pulse that reports a fault, `*_error`.
    Alarm,
    /// Anything else. Such an input rests low.
    Plain,
}

impl Role {
    /// The only place where a role is read from a name.
    pub(super) fn by_convention(name: &str, is_input: bool) -> Self {
        use StreamSignal::{Data, Keep, Last, Ready, User, Valid};
        let signals = [
            ("tvalid", Valid),
            ("tready", Ready),
            ("tdata", Data),
            ("tkeep", Keep),
            ("tlast", Last),
            ("tuser", User),
        ];
        let on_stream = |(prefix, side): (&str, Side)| {
            let suffix = name.strip_prefix(prefix)?;
            signals
                .into_iter()
                .find(|(known, _)| *known == suffix)
                .map(|(_, signal)| Self::Stream(side, signal))
        };
        let streams = [("s_axis_", Side::Input), ("m_axis_", Side::Output)];
        streams.into_iter().find_map(on_stream).unwrap_or(match is_input {
            true if name == "rst" => Self::Reset,
            true if name == "rxd" || name.ends_with("_n") => Self::IdleHigh,
            false if name.starts_with("status_") => Self::Status,
            false if name.ends_with("_valid") => Self::Strobe,
            false if name.ends_with("_error") => Self::Alarm,
            _ => Self::Plain,
        })
    }
}

impl Port {
    pub(crate) fn new(
        name: &'static str,
        is_input: bool,
        width: usize,
        role: Role,
        about: &'static str,
    ) -> Self {
        Self { name, is_input, width, role, about, is_signed: false, field: name }
    }

    pub(crate) fn input(name: &'static str, width: usize, about: &'static str) -> Self {
        Self::new(name, true, width, Role::Plain, about)
    }

    pub(crate) fn output(name: &'static str, width: usize, about: &'static str) -> Self {
        Self::new(name, false, width, Role::Plain, about)
    }

    pub(crate) fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// The one-bit ports that must all be high for this one to mean anything.
    pub fn qualifiers(&self) -> &[&'static str] {
        match &self.role {
            Role::Stream(_, StreamSignal::Valid | StreamSignal::Ready) => &[],
            Role::Stream(Side::Input, _) => &["s_axis_tvalid"],
            Role::Stream(Side::Output, _) => &["m_axis_tvalid"],
            Role::Sideband => &["s_axis_tvalid", "s_axis_tlast"],
            Role::While(strobe) => std::slice::from_ref(strobe),
            _ => &[],
        }
    }
}
