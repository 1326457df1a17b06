//! Works out which check some sample frames carry, and how they are framed.
//!
//! ```
//! let samples = [&b"\xa5\x01\x10\x11"[..], b"\xa5\x02\x20\x07\x29", b"\xa5\x03\x99\x01\x02\x9f"].map(<[u8]>::to_vec);
//! let findings = lrc_sim::identify::Search::new(&samples)?.run();
//! assert_eq!(findings.candidates[0].check.to_string(), "sum-mod-256");
//! # Ok::<(), lrc_sim::Error>(())
//! ```
//!
//! Each way to read the samples costs some bits, more if it is unusual, such that all their chances sum to at most
//! one. Each different check value that it predicts earns the check's width. What is left is the evidence.

mod advice;
mod framing;
mod layout;
mod length;
mod named;
mod reading;
mod shape;
mod solve;
mod stream;
mod trial;

pub use layout::Layout;
pub use reading::Reading;
#[doc(hidden)]
pub use stream::in_stream;

use crate::Error;
use lrc_hdl::model::Check;
use lrc_hdl::model::protocol::{End, Protocol};

/// The most samples in a search.
pub const MOST_SAMPLES: usize = 1000;

/// The most bytes in a sample.
pub const LONGEST_SAMPLE: usize = 4096;

/// A fit that random frames would give more often than this is not a finding.
const LIKELIEST_CHANCE: f64 = 0.005;

/// A fit that is so many times likelier to be chance than the best is no rival to it.
const FAR_BEHIND: f64 = 128.0;

/// One explanation of the samples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// The check. If the protocol has [none](Protocol::checks), this means nothing.
    pub check: Check,
    /// Where it stands and what it covers, unless a named protocol says that.
    pub layout: Option<Layout>,
    /// A protocol whose reference receiver calls each sample that fits one good frame.
    pub protocol: Option<Protocol>,
    /// The samples that do not fit, counted from 0.
    pub misfits: Vec<usize>,
    /// At most how often random frames would give so good a fit, anywhere in the search.
    pub chance: f64,
}

/// What a search found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// What chance can hardly explain, best first.
    pub candidates: Vec<Candidate>,
    /// If there is no candidate: what fits every sample, but might by chance.
    pub weak: Vec<Candidate>,
    /// A short check could not be told from chance with so few different samples.
    pub are_too_few: bool,
    /// What the samples leave open about the best candidate, and what would tell it from each of its close rivals.
    pub advice: Vec<String>,
}

/// A search over sample frames.
#[derive(Clone, Debug)]
pub struct Search<'a> {
    samples: &'a [Vec<u8>],
    are_lines: bool,
    tries_named: bool,
}

impl<'a> Search<'a> {
    /// Each sample is one whole frame, with every byte that was on the line.
    ///
    /// # Errors
    /// If there is none, or they pass [`MOST_SAMPLES`] or [`LONGEST_SAMPLE`].
    pub fn new(samples: &'a [Vec<u8>]) -> Result<Self, Error> {
        let refusal = match samples.iter().position(|sample| sample.len() > LONGEST_SAMPLE) {
            _ if samples.is_empty() => "there are no samples; give a few frames, one on each line".to_owned(),
            Some(at) => format!(
                "sample {} is over {LONGEST_SAMPLE} bytes; give shorter frames, one on each line",
                at + 1
            ),
            None if samples.len() > MOST_SAMPLES => {
                format!("there are over {MOST_SAMPLES} samples; twenty different ones are plenty")
            }
            None => return Ok(Self { samples, are_lines: false, tries_named: true }),
        };
        Err(Error::Request(refusal))
    }

    /// The samples were lines of text, so each may have lost a line end that was part of its frame.
    #[must_use]
    pub fn of_lines(self, are_lines: bool) -> Self {
        Self { are_lines, ..self }
    }

    /// Whether the named protocols are tried first. They are by default.
    #[must_use]
    pub fn trying_named(self, tries_named: bool) -> Self {
        Self { tries_named, ..self }
    }

    /// Runs it.
    pub fn run(&self) -> Findings {
        let mut all = if self.tries_named { named::fits(self) } else { vec![] };
        all.extend(layout::fits(self));
        all.sort_by(|one, other| one.chance.total_cmp(&other.chance));
        let (strong, mut weak): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|fit| fit.chance <= LIKELIEST_CHANCE);
        let (candidates, mut advice) = self.distinct_answers(strong);
        // Any two samples fit a check whose constants are chosen to suit them.
        weak.retain(|fit| {
            candidates.is_empty()
                && fit.misfits.is_empty()
                && (fit.chance < 0.5 || !fit.check.to_string().contains(':'))
        });
        weak.truncate(4);
        for sentence in candidates.iter().skip(1).map(|rival| advice::telling_apart(&candidates[0], rival)) {
            advice.extend((!advice.contains(&sentence)).then_some(sentence));
        }
        let are_too_few = candidates.is_empty() && (distinct(self.samples.iter()) < 3 || !weak.is_empty());
        Findings { candidates, weak, are_too_few, advice }
    }

    /// The best fit and its rivals, each with its framing, and what the samples leave open about the best.
    fn distinct_answers(&self, mut fits: Vec<Candidate>) -> (Vec<Candidate>, Vec<String>) {
        self.prefer_framing_to_silence(&mut fits);
        self.prefer_a_whole_fit_to_a_name(&mut fits);
        let Some(best) = fits.first().cloned() else { return (vec![], vec![]) };
        // A narrower check may be only the low byte of the best.
        let behind = |fit: &Candidate| {
            if fit.check.bytes() < best.check.bytes() { FAR_BEHIND.sqrt() } else { FAR_BEHIND }
        };
        // What fails on a sample that the best one explains is only a part of the answer.
        fits.retain(|fit| {
            fit.misfits.len() <= best.misfits.len()
                && (fit.layout.is_none() || fit.chance <= behind(fit) * best.chance)
        });
        let (mut answers, mut probes, mut left_open) =
            (Vec::<Candidate>::new(), Vec::<Vec<Vec<u8>>>::new(), vec![]);
        for mut fit in fits {
            // A check that holds on all the frames of an earlier answer says nothing new.
            let holds = |layout: Layout, frames: &Vec<Vec<u8>>| {
                let mut digest = fit.check.digest();
                let text =
                    |frame: &[u8]| layout.decode(if self.are_lines { frame.trim_ascii_end() } else { frame });
                !frames.is_empty()
                    && frames
                        .iter()
                        .all(|frame| layout.holds(fit.check, &mut digest, text(frame).as_ref()).is_some())
            };
            let is_named_already =
                answers.iter().any(|answer| answer.layout.is_none() && answer.check == fit.check);
            let is_twin =
                |answer: &Candidate| answer.layout == fit.layout && are_one_check(answer.check, fit.check);
            if answers.len() == 8
                || (fit.layout.is_some() && answers.iter().any(is_twin))
                || fit.layout.is_some_and(|layout| {
                    is_named_already || probes.iter().any(|frames| holds(layout, frames))
                })
            {
                continue;
            }
            if let Some((protocol, open)) = framing::infer(self, &fit) {
                fit.protocol = Some(protocol);
                left_open.extend(open.into_iter().filter(|_| answers.is_empty()));
            }
            probes.extend(fit.protocol.as_ref().map(trial::probes));
            answers.push(fit);
        }
        (answers, left_open)
    }

    /// A named protocol that silence ends fits any frame with its check, even one with a sync and a length of its own.
    fn prefer_framing_to_silence(&self, fits: &mut Vec<Candidate>) {
        let is_silent =
            |fit: &Candidate| fit.protocol.as_ref().is_some_and(|named| named.end() == End::Silence);
        let Some(named) = fits.first().filter(|fit| is_silent(fit)) else { return };
        let searched = fits
            .iter()
            .find(|fit| fit.layout.is_some() && fit.check == named.check && fit.misfits == named.misfits);
        if searched
            .and_then(|fit| framing::infer(self, fit))
            .is_some_and(|(protocol, _)| !protocol.lead_in().is_empty())
        {
            fits.remove(0);
        }
    }

    /// A sample that a named protocol calls damaged may be whole, and show that the frames are of another kind.
    fn prefer_a_whole_fit_to_a_name(&self, fits: &mut Vec<Candidate>) {
        let Some(best) = fits.first().filter(|best| best.layout.is_none() && !best.misfits.is_empty()) else {
            return;
        };
        // A weaker check, or a frame with no start, would fit only by overlooking the damage.
        let has_start = |protocol: &Protocol| !protocol.openers().is_empty();
        let describes_all = |fit: &Candidate| {
            fit.misfits.is_empty()
                && fit.check.width() >= best.check.width()
                && framing::infer(self, fit)
                    .is_some_and(|(own, _)| has_start(&own) || !best.protocol.iter().any(has_start))
        };
        if let Some(at) = fits.iter().position(describes_all) {
            fits.drain(..at);
        }
    }

    /// A quarter of the samples may be damaged.
    fn most_misfits(&self) -> usize {
        self.samples.len() / 4
    }

    /// The chance of `evidence` bits that cost `cost`, from any choice of the samples that leaves out so many.
    fn chance(&self, evidence: f64, cost: f64, misfits: usize) -> f64 {
        let choices: f64 = (0..misfits)
            .map(|left_out| (2.0 * (self.samples.len() - left_out) as f64 / (left_out + 1) as f64).log2())
            .sum();
        // Half of all chance goes to the named protocols, and half of the rest to fits with no misfit.
        (cost + choices + 2.0 - evidence).clamp(-1000.0, 0.0).exp2()
    }
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> usize {
    items.collect::<std::collections::BTreeSet<T>>().len()
}

/// Whether two checks differ only in how they are spelt, as XOR and the CRC with the polynomial 01 do.
fn are_one_check(one: Check, other: Check) -> bool {
    let mut random = fastrand::Rng::with_seed(1);
    let data: Vec<u8> = std::iter::repeat_with(|| random.u8(..)).take(64).collect();
    one.bytes() == other.bytes()
        && (1..=data.len()).all(|length| one.of(&data[..length]) == other.of(&data[..length]))
}
