//! Seeded traffic for any core: good frames, damaged frames, corner cases and noise.

pub use crate::stimulus::brief::good_bad_good;
pub use crate::stimulus::protocol::payload;

use crate::family;
use crate::stimulus::one_in;
use crate::stimulus::serial::{first_silence, rest};
use crate::{Bench, Error, Input, Seen};
use fastrand::Rng;
use lrc_hdl::Core;
use std::collections::BTreeSet;

/// An endless mix of everything that `core` should cope with. The same seed gives the same mix.
pub fn mixed(core: &Core, seed: u64) -> impl Iterator<Item = Input> + use<> {
    let (own, mut random) = (core.clone(), Rng::with_seed(seed));
    let frame_and_pause = move || {
        let mut inputs = family::of(&own).traffic(&mut random);
        inputs.extend(one_in(12, &mut random).then(|| Input::Pause(random.u64(1..40))));
        inputs
    };
    let silence = core.kind().line().and_then(|line| first_silence(core, line));
    silence.into_iter().chain(std::iter::repeat_with(frame_and_pause).flatten())
}

/// For a core on a serial line: a few frames or characters each way, one of them damaged.
#[doc(hidden)]
pub fn brief(core: &Core) -> Option<Vec<Input>> {
    let (brief, line) = family::of(core).brief().zip(core.kind().line())?;
    Some(first_silence(core, line).into_iter().chain(brief).collect())
}

/// For a core on a serial line: traffic that ends in each of its statuses, many times over, cut off by a reset on
/// each of the clocks before the status. A random reset would hardly ever fall on one of those.
#[doc(hidden)]
pub fn resets_before_statuses(core: &Core) -> Result<Option<Vec<Input>>, Error> {
    const CLOCKS_BEFORE: u64 = 24;
    let has_status = core.circuit().ports().iter().any(|port| port.name.starts_with("status_"));
    let (Some(brief), Some(line), true) = (brief(core), core.kind().line(), has_status) else {
        return Ok(None);
    };
    let scenes = family::of(core).scenes(None).into_iter();
    let scenes = scenes.map(|scene| first_silence(core, line).into_iter().chain(scene.inputs).collect());
    let (mut inputs, mut known) = (vec![], BTreeSet::new());
    for (nth, mut heard) in [brief].into_iter().chain(scenes).enumerate() {
        heard.truncate(heard.iter().take_while(|input| matches!(input, Input::Level { .. })).count());
        let (mut now, mut statuses) = (0u64, vec![]);
        Bench::new(core).watch(heard.iter().copied(), |seen| match seen {
            Seen::Clock(_) => now += 1,
            // The scenes are long, so they serve only for a status that is new.
            Seen::Pulse(port, _)
                if port.starts_with("status_") && (known.insert(port.to_owned()) || nth == 0) =>
            {
                statuses.push(now)
            }
            _ => {}
        })?;
        for clocks in statuses.into_iter().flat_map(|status| status.saturating_sub(CLOCKS_BEFORE)..=status) {
            inputs.extend(cut_short(&heard, clocks));
            inputs.extend([Input::Pulse("rst"), rest(CLOCKS_BEFORE)]);
        }
    }
    Ok((!inputs.is_empty()).then_some(inputs))
}

/// The first clocks of some levels.
fn cut_short(levels: &[Input], mut left: u64) -> Vec<Input> {
    let mut inputs = vec![];
    for input in levels {
        let Input::Level { port, high, clocks } = *input else { break };
        inputs.extend((left > 0).then_some(Input::Level { port, high, clocks: clocks.min(left) }));
        left = left.saturating_sub(clocks);
    }
    inputs.extend((left > 0).then_some(Input::Pause(left)));
    inputs
}
