//! Runs the repeater in the simulator, behind a pseudo-terminal.

use crate::{Board, Job, Repeater};
use lrc_hdl::model::uart::Listener;
use lrc_sim::{Error, Input, Seen};
use serialport::{SerialPort, TTYPort};
use std::io::{ErrorKind, Read, Write};
use std::time::{Duration, Instant};

/// At 16 clocks a bit, the simulator keeps up with this rate in real time, so timeouts are true.
const BAUD: u32 = 4800;

/// Serves `job` until the process ends. `announce` is told the terminal's path.
///
/// A pseudo-terminal has no baud rate or parity, so each byte is one character's data.
///
/// # Errors
/// If there is no pseudo-terminal to be had, or the design disagrees with its model.
pub fn emulate(board: &Board, job: Job, announce: impl FnOnce(&str)) -> Result<(), Error> {
    let broken = |error: &dyn std::fmt::Display| Error::Tool(format!("the pseudo-terminal failed: {error}"));
    let mut slow_board = board.clone();
    slow_board.clock_hz = 16 * BAUD;
    let design = Repeater::new(&slow_board, job, BAUD)?;
    // Holding the host's end open lets hosts come and go.
    let (mut from_host, host_end) = TTYPort::pair().map_err(|error| broken(&error))?;
    let mut to_host = from_host.try_clone_native().map_err(|error| broken(&error))?;
    announce(&host_end.name().unwrap_or_default());

    let character_time = Duration::from_secs(design.line.format.bit_times() as u64) / BAUD;
    // Long enough for a timeout, and for all that is queued to go out.
    let wind_down = design.quiet_bits / design.line.format.bit_times() + 9000;
    let (mut awake_for, mut due, mut failure) = (0, Instant::now(), None);
    let next_character = || {
        let wait = if awake_for > 0 {
            due.saturating_duration_since(Instant::now())
        } else {
            Duration::from_secs(3600)
        };
        let mut byte = [0];
        let read =
            from_host.set_timeout(wait).map_err(Into::into).and_then(|()| from_host.read_exact(&mut byte));
        due = Instant::now() + character_time;
        awake_for = if read.is_ok() { wind_down } else { awake_for.saturating_sub(1) };
        match read {
            Ok(()) => Some(design.send(&[design.job.on_line(byte[0])], 1.0)),
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {
                Some(vec![Input::Pause(design.line.clocks_per_character())])
            }
            Err(error) => {
                failure = Some(error);
                None
            }
        }
    };
    let mut listener = Listener::new(design.line);
    let inputs = [Input::Pause(32)].into_iter().chain(std::iter::from_fn(next_character).flatten());
    design.bench()?.watch(inputs, |seen| {
        if let Seen::Clock(pins) = seen
            && let Some(character) = listener.clock(pins.is_high("txd"))
        {
            // As on a real line, what no host reads is lost.
            let _ = to_host.write(&[character.data as u8]);
        }
    })?;
    failure.map_or(Ok(()), |error| Err(broken(&error)))
}
