//! Where one stream's signals lie among a circuit's ports.

use crate::Beat;
use lrc_hdl::{Port, Role, Side, StreamSignal, Value};

pub(super) type Pin = Option<usize>;

pub(super) fn pin(ports: &[Port], role: Role) -> Pin {
    ports.iter().position(|port| port.role == role)
}

pub(super) fn is_high(pin: Pin, values: &[Value]) -> Option<bool> {
    pin.map(|at| values[at].bit(0))
}

pub(super) fn set(pin: Pin, values: &mut [Value], value: impl Into<Value>) {
    if let Some(at) = pin {
        values[at] = value.into();
    }
}

pub(super) struct Stream {
    pub data: Pin,
    pub keep: Pin,
    pub valid: Pin,
    pub ready: Pin,
    pub last: Pin,
    pub user: Pin,
    pub lanes: usize,
}

impl Stream {
    pub fn new(ports: &[Port], side: Side) -> Self {
        let find = |signal| pin(ports, Role::Stream(side, signal));
        let keep = find(StreamSignal::Keep);
        let lanes = keep.map_or(1, |at| ports[at].width);
        Self {
            data: find(StreamSignal::Data),
            keep,
            valid: find(StreamSignal::Valid),
            ready: find(StreamSignal::Ready),
            last: find(StreamSignal::Last),
            user: find(StreamSignal::User),
            lanes,
        }
    }

    pub fn payload(&self) -> impl Iterator<Item = usize> {
        [self.data, self.keep, self.last, self.user].into_iter().flatten()
    }

    /// What `beat` puts on each payload signal. `unused` fills the lanes that it does not keep.
    pub fn signals(
        &self,
        beat: &Beat,
        mut unused: impl FnMut(usize) -> u8,
    ) -> impl Iterator<Item = (usize, Value)> {
        let (mut data, keep) = (beat.data, u64::MAX.checked_shr(64 - beat.kept as u32).unwrap_or(0));
        if self.keep.is_some() && beat.kept < self.lanes {
            let lane = |lane| if lane < beat.kept { beat.data.byte(lane) } else { unused(lane) };
            data = Value::from_bytes(&(0..self.lanes).map(lane).collect::<Vec<u8>>());
        }
        let signals = [
            (self.data, data),
            (self.keep, keep.into()),
            (self.last, beat.last.into()),
            (self.user, beat.user.into()),
        ];
        signals.into_iter().filter_map(|(pin, value)| Some((pin?, value)))
    }
}
