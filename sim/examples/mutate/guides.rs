//! Help for the few proofs in which the usual choice of registers is wrong.
//!
//! A guide only picks the registers that may hold anything. ABC still does the proving, so a bad guide can only fail.

use std::time::Duration;

/// Registers are named by how their names start.
#[derive(Clone, Copy, Default)]
pub struct Guide {
    followed: &'static [&'static str],
    freed: &'static [&'static str],
}

/// By the wire that the fault is on.
const GUIDES: [(&str, Guide); 1] = [(
    // An RTU frame that is too short has no function. The server then takes the idle line's ones for one, and ignores
    // the frame as an exception. That needs both UARTs in true time, and nothing of what is sent.
    "data_link_listener_reader_parser_ending_text_can_end",
    Guide {
        followed: &[
            "data_link_port_rx_filter",
            "data_link_port_rx_sampler",
            "data_link_port_rx_quiet_bit_times_count[0]",
            "data_link_port_rx_quiet_bit_times_count[1]",
            "data_link_port_tx",
            "service_responder_place",
        ],
        freed: &[
            "data_link_transmitter",
            "data_link_was_overtaken",
            "data_link_port_gap",
            "data_link_port_is_in_frame",
            "data_link_listener_reader_check",
            "service_responder_reply",
        ],
    },
)];

impl Guide {
    /// For a line of yosys's list.
    pub fn of(mutation: &str) -> Self {
        let guide = GUIDES.iter().find(|(wire, _)| mutation.split(' ').any(|word| word == *wire));
        guide.map(|(_, guide)| *guide).unwrap_or_default()
    }

    /// A proof that follows more takes longer.
    pub fn patience(self) -> Duration {
        Duration::from_secs(if self.followed.is_empty() { 60 } else { 600 })
    }

    /// Whether to follow `bit`, if it has a view on that.
    pub fn follows(self, bit: &str) -> Option<bool> {
        let is_among = |starts: &[&str]| starts.iter().any(|start| bit.starts_with(start));
        (is_among(self.followed) || is_among(self.freed)).then(|| is_among(self.followed))
    }
}
