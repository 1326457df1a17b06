//! Connects one core's output stream to the next one's input, in a line.

use rust_hdl::prelude::ast::{VerilogLink, VerilogLinkDetails};
use rust_hdl::prelude::{Bit, In, Out, Signal, Synth};
use std::marker::PhantomData;

/// `Axis::<Also>::join(&mut self.a, &mut self.b)` connects `a`'s `m_axis` to `b`'s `s_axis`, inside
/// `#[hdl_gen]` logic. It always joins `tdata`, `tvalid` and `tready`.
///
/// `Also` names what else to join: `()`, or any of [`Tlast`], [`Tuser`] and [`Rst`], in a tuple if there
/// are several. Naming one that either core lacks is a compile error.
///
/// ```
/// use lrc_hdl::cores::{Receiver, UartRx};
/// use lrc_hdl::{Axis, Rst, Tuser};
/// use rust_hdl::prelude::*;
///
/// lrc_hdl::ports! {
///     #[derive(LogicBlock)]
///     struct Monitor {
///         standard rst,
///         /// The line.
///         pub rxd: Signal<In, Bit>,
///         /// A frame was bad.
///         pub alarm: Signal<Out, Bit>,
///         ..
///         uart: UartRx,
///         receiver: Receiver,
///     }
/// }
///
/// impl Logic for Monitor {
///     #[hdl_gen]
///     fn update(&mut self) {
///         clock!(self, clock, uart, receiver);
///         self.uart.rst.next = self.rst.val();
///         self.uart.rxd.next = self.rxd.val();
///         Axis::<(Tuser, Rst)>::join(&mut self.uart, &mut self.receiver);
///         self.receiver.timeout.next = self.uart.idle.val();
///         self.receiver.m_axis_tready.next = true;
///         self.alarm.next = self.receiver.status_bad.val();
///     }
/// }
/// ```
pub struct Axis<Also>(PhantomData<Also>);

/// `tlast`, for [`Axis`].
pub struct Tlast;

/// `tuser`, for [`Axis`].
pub struct Tuser;

/// For [`Axis`]: the sink gets the same `rst` as the source.
pub struct Rst;

#[doc(hidden)]
pub struct Tdata;
#[doc(hidden)]
pub struct Tvalid;
#[doc(hidden)]
pub struct Tready;

/// A circuit that has the signal `Name` on its output stream if `SENDS`, and otherwise on its input.
#[doc(hidden)]
pub trait HasPort<Name, const SENDS: bool> {
    type Signal;

    fn port(&mut self) -> &mut Self::Signal;
}

/// The wires that some signals make, each as the port that is driven and the port that drives it.
#[doc(hidden)]
pub trait Wires {
    fn wires(source: &str, sink: &str) -> Vec<[String; 2]>;
}

/// Signals that can run from a `Source` to a `Sink`.
#[doc(hidden)]
pub trait Runs<Source, Sink> {
    fn run(source: &mut Source, sink: &mut Sink);
}

macro_rules! forwards {
    ($($name:ty: $port:literal),*) => {$(
        impl<T: Synth, Source, Sink> Runs<Source, Sink> for $name
        where
            Source: HasPort<$name, true, Signal = Signal<Out, T>>,
            Sink: HasPort<$name, false, Signal = Signal<In, T>>,
        {
            fn run(source: &mut Source, sink: &mut Sink) {
                sink.port().next = source.port().val();
            }
        }

        impl Wires for $name {
            fn wires(source: &str, sink: &str) -> Vec<[String; 2]> {
                vec![[format!("{sink}$s_axis_{}", $port), format!("{source}$m_axis_{}", $port)]]
            }
        }
    )*};
}
forwards!(Tdata: "tdata", Tvalid: "tvalid", Tlast: "tlast", Tuser: "tuser");

impl<Source, Sink> Runs<Source, Sink> for Tready
where
    Source: HasPort<Tready, true, Signal = Signal<In, Bit>>,
    Sink: HasPort<Tready, false, Signal = Signal<Out, Bit>>,
{
    fn run(source: &mut Source, sink: &mut Sink) {
        source.port().next = sink.port().val();
    }
}

impl Wires for Tready {
    fn wires(source: &str, sink: &str) -> Vec<[String; 2]> {
        vec![[format!("{source}$m_axis_tready"), format!("{sink}$s_axis_tready")]]
    }
}

impl<Source, Sink> Runs<Source, Sink> for Rst
where
    Source: HasPort<Rst, false, Signal = Signal<In, Bit>>,
    Sink: HasPort<Rst, false, Signal = Signal<In, Bit>>,
{
    fn run(source: &mut Source, sink: &mut Sink) {
        sink.port().next = source.port().val();
    }
}

impl Wires for Rst {
    fn wires(source: &str, sink: &str) -> Vec<[String; 2]> {
        vec![[format!("{sink}$rst"), format!("{source}$rst")]]
    }
}

macro_rules! tuples {
    ($(($($each:ident),*))*) => {$(
        #[allow(unused_variables)]
        impl<Source, Sink, $($each: Runs<Source, Sink>),*> Runs<Source, Sink> for ($($each),*) {
            fn run(source: &mut Source, sink: &mut Sink) {
                $($each::run(source, sink);)*
            }
        }

        #[allow(unused_variables)]
        impl<$($each: Wires),*> Wires for ($($each),*) {
            fn wires(source: &str, sink: &str) -> Vec<[String; 2]> {
                [vec![], $($each::wires(source, sink)),*].concat()
            }
        }
    )*};
}
tuples!(()(A, B)(A, B, C));

type Always = (Tdata, Tvalid, Tready);

impl<Also: Wires> Axis<Also> {
    /// Connects `source` to `sink`.
    pub fn join<Source, Sink>(source: &mut Source, sink: &mut Sink)
    where
        (Always, Also): Runs<Source, Sink>,
    {
        <(Always, Also)>::run(source, sink);
    }

    /// rust-hdl's one-way links need the same name at both ends. Only its two-way link can join
    /// `m_axis_tdata` to `s_axis_tdata`, and it prints that as `assign owner = other`.
    #[doc(hidden)]
    pub fn join_hdl(_: &str, source: &str, sink: &str) -> Vec<VerilogLink> {
        let link = |[owner_name, other_name]: [String; 2]| {
            VerilogLink::Bidirectional(VerilogLinkDetails { my_name: String::new(), owner_name, other_name })
        };
        <(Always, Also)>::wires(source, sink).into_iter().map(link).collect()
    }
}

/// Implements [`HasPort`] for each port that [`Axis`] can join.
#[doc(hidden)]
#[macro_export]
macro_rules! __joinable {
    (for $circuit:tt $($port:ident [$signal:ty])*) => { $($crate::__joinable!(@ $port $port [$signal] $circuit);)* };
    (@ rst $($rest:tt)*) => { $crate::__joinable!(@impl Rst false $($rest)*); };
    (@ s_axis_tdata $($rest:tt)*) => { $crate::__joinable!(@impl Tdata false $($rest)*); };
    (@ s_axis_tvalid $($rest:tt)*) => { $crate::__joinable!(@impl Tvalid false $($rest)*); };
    (@ s_axis_tready $($rest:tt)*) => { $crate::__joinable!(@impl Tready false $($rest)*); };
    (@ s_axis_tlast $($rest:tt)*) => { $crate::__joinable!(@impl Tlast false $($rest)*); };
    (@ s_axis_tuser $($rest:tt)*) => { $crate::__joinable!(@impl Tuser false $($rest)*); };
    (@ m_axis_tdata $($rest:tt)*) => { $crate::__joinable!(@impl Tdata true $($rest)*); };
    (@ m_axis_tvalid $($rest:tt)*) => { $crate::__joinable!(@impl Tvalid true $($rest)*); };
    (@ m_axis_tready $($rest:tt)*) => { $crate::__joinable!(@impl Tready true $($rest)*); };
    (@ m_axis_tlast $($rest:tt)*) => { $crate::__joinable!(@impl Tlast true $($rest)*); };
    (@ m_axis_tuser $($rest:tt)*) => { $crate::__joinable!(@impl Tuser true $($rest)*); };
    (@impl $signal_name:ident $sends:literal $port:ident [$signal:ty] [$name:ident $($generic:ident)*]) => {
        impl<$(const $generic: usize),*> $crate::axis::HasPort<$crate::axis::$signal_name, $sends> for $name<$($generic),*> {
            type Signal = $signal;

            fn port(&mut self) -> &mut $signal {
                &mut self.$port
            }
        }
    };
    (@ $($other_port:tt)*) => {};
}
