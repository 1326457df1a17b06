//! Sends clean and damaged frames to a board, and compares what comes back with the model.

use crate::Job;
use crate::repeater::{Echo, script};
use lrc_hdl::model::Parity;
use lrc_hdl::model::protocol::Endpoint;
use lrc_hdl::model::uart::{Format, Line};
use lrc_sim::Error;
use serialport::{ClearBuffer, DataBits, SerialPort, StopBits};
use std::io::{self, ErrorKind};
use std::time::Duration;

/// How one case went.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// What was sent, in words.
    pub case: &'static str,
    /// What the model makes of it: `good`, `corrected` or `bad`.
    pub verdict: String,
    /// The bytes sent.
    pub sent: Vec<u8>,
    /// The bytes that should come back.
    pub expected: Vec<u8>,
    /// The bytes that did.
    pub received: Vec<u8>,
}

/// Opens a serial port, on which a read waits for up to a minute.
#[doc(hidden)]
pub fn open_port(path: &str, baud: u32, format: Format) -> serialport::Result<Box<dyn SerialPort>> {
    let stop_bits = if format.stop_bits == 2 { StopBits::Two } else { StopBits::One };
    let plain = serialport::new(path, baud).stop_bits(stop_bits).timeout(Duration::from_secs(60));
    #[cfg(unix)]
    if std::fs::canonicalize(path)
        .is_ok_and(|path| path.starts_with("/dev/pts") || path.to_string_lossy().starts_with("/dev/ttys"))
    {
        // A pseudo-terminal refuses parity everywhere, and a baud rate on macOS.
        // The emulator holds it open, so a lock on it would outlive a test that is killed.
        return plain.baud_rate(if cfg!(target_os = "macos") { 0 } else { baud }).exclusive(false).open();
    }
    let parity = match format.parity {
        None => serialport::Parity::None,
        Some(Parity::Even) => serialport::Parity::Even,
        Some(Parity::Odd) => serialport::Parity::Odd,
    };
    let data_bits = u8::try_from(format.data_bits).ok().and_then(|bits| DataBits::try_from(bits).ok());
    plain.data_bits(data_bits.unwrap_or(DataBits::Eight)).parity(parity).open()
}

/// Reads until `count` bytes have come and nothing follows them, or until `patience` runs out.
fn receive(port: &mut dyn SerialPort, count: usize, patience: Duration) -> io::Result<Vec<u8>> {
    let (mut received, mut buffer) = (vec![], [0; 256]);
    while received.len() <= count {
        port.set_timeout(if received.len() < count { patience } else { Duration::from_millis(30) })?;
        match port.read(&mut buffer) {
            Ok(0) => break,
            Ok(length) => received.extend(&buffer[..length]),
            Err(error) if error.kind() == ErrorKind::TimedOut => break,
            Err(error) => return Err(error),
        }
    }
    Ok(received)
}

/// Tests the repeater for `job` on the serial port at `path`, waiting `patience` for each reply.
///
/// # Errors
/// If the port cannot be used, or nothing at all comes back.
pub fn test_board(path: &str, job: &Job, baud: u32, patience: Duration) -> Result<Vec<Outcome>, Error> {
    let unusable = |error: &dyn std::fmt::Display| {
        Error::Request(format!(
            "cannot use the port {path}: {error}; check its name and permissions, and that no other program has it"
        ))
    };
    if baud == 0 {
        return Err(Error::Request("the baud rate must be above 0".into()));
    }
    let mut port = open_port(path, baud, job.host_format()).map_err(|error| unusable(&error))?;
    port.clear(ClearBuffer::All).map_err(|error| unusable(&error))?;
    let line = Line::new(baud.saturating_mul(16), baud, job.host_format())?;
    let (mut echo, mut outcomes) = (Echo::new(job, line), vec![]);
    // A PC cannot keep its pauses short, so it waits out any time-out that one could reach.
    let timeout = |endpoint: Endpoint| Duration::from_secs(endpoint.timeout().length(line)) / 16 / baud;
    let silence =
        job.endpoint(line).map(timeout).filter(|timeout| job.ends_in_silence() || timeout.as_secs() == 0);
    // The board has been up for a while, so it has had its first silence.
    echo.reply(None);
    for (case, characters) in script(job, true) {
        let as_bytes = |characters: &[u32]| {
            characters
                .iter()
                .map(|character| (character % (1 << job.host_format().data_bits)) as u8)
                .collect::<Vec<_>>()
        };
        let heard = characters.iter().map(|character| Some((*character, false))).chain(silence.map(|_| None));
        let reply: Vec<u32> = heard.flat_map(|heard| echo.reply(heard).concat()).collect();
        let (sent, expected) = (as_bytes(&characters), as_bytes(&reply));
        let patience = patience + Duration::from_secs(12 * sent.len() as u64) / baud;
        let written = port.set_timeout(patience).map_err(Into::into).and_then(|()| port.write_all(&sent));
        let received = written
            .and_then(|()| receive(&mut *port, expected.len(), patience))
            .map_err(|error| unusable(&error))?;
        silence.into_iter().for_each(std::thread::sleep);
        if received.is_empty() && outcomes.is_empty() {
            return Err(Error::Tool(format!(
                "nothing came back from {path} in {:.1} s. Check that the board is flashed, that this is the second of its two \
                 USB ports, and that --baud, --rows and --protocol are those that it was built with",
                patience.as_secs_f64()
            )));
        }
        let verdict =
            echo.judgement.map(|judgement| format!("{judgement:?}").to_lowercase()).unwrap_or_default();
        outcomes.push(Outcome { case, verdict, sent, expected, received });
    }
    if outcomes.is_empty() {
        return Err(Error::Request(format!(
            "there is no test frame for {job}; give a --format with 8 data bits"
        )));
    }
    Ok(outcomes)
}
