//! Plays messages to a mailbox, and reads those that it shows.

use crate::failure::Failure;
use crate::messages::Filled;
use lrc_hdl::Core;
use lrc_hdl::model::message::Direction;
use lrc_hdl::model::protocol::End;
use lrc_sim::feed::offer;
use lrc_sim::{Input, Seen};

/// What `--message` asks for.
#[derive(Default)]
pub struct Play {
    /// Each character that the mailbox hears, and whether the line goes quiet after it.
    pub heard: Vec<(u8, bool)>,
    /// What has it send the others.
    pub asked: Vec<Input>,
}

impl Play {
    pub fn of(core: &Core, words: &[String]) -> Result<Option<Self>, Failure> {
        let (messages, line) = match (core.kind().messages().zip(core.kind().line()), words) {
            (Some((messages, _)), []) if !messages.any_go(Direction::Receive) => {
                return Err(Failure::usage(
                    "this mailbox receives nothing; ask it to send with --message NAME VALUE=N",
                ));
            }
            (_, []) => return Ok(None),
            (None, _) => {
                return Err(Failure::usage("--message is for mailbox; give this core bytes, with --hex"));
            }
            (Some(both), _) => both,
        };
        let (mut play, endpoint) = (Self::default(), core.kind().endpoint());
        let ends_in_silence = endpoint.is_some_and(|endpoint| endpoint.protocol().end() == End::Silence);
        for Filled { message, numbers } in Filled::all_in(messages, words)? {
            if message.direction() == Direction::Receive {
                let frame = message.frame(&numbers)?;
                play.heard.extend(
                    frame
                        .iter()
                        .zip(1..)
                        .map(|(character, nth)| (*character, ends_in_silence && nth == frame.len())),
                );
                continue;
            }
            play.asked.extend(offer(message, &numbers));
            // One that goes by itself needs its time to come due, and then the line.
            let characters = message.frame(&numbers).map_or(0, |frame| frame.len() as u64) + 2;
            let sending = characters * line.clocks_per_character()
                + endpoint.map_or(0, |endpoint| endpoint.gap().length(line));
            play.asked.extend(message.clocks(line).map(|clocks| Input::Pause(clocks + sending)));
        }
        Ok(Some(play))
    }
}

/// The message whose `valid` has just pulsed, with the values on its ports.
pub fn shown<'a>(core: &'a Core, seen: Seen) -> Option<Filled<'a>> {
    let Seen::Pulse(port, pins) = seen else { return None };
    let message =
        core.kind().messages()?.going(Direction::Receive).find(|message| message.port("valid") == port)?;
    let numbers =
        message.values().map(|value| value.from_port(pins.value(message.port_of(value)).low())).collect();
    Some(Filled { message, numbers })
}
