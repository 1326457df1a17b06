//! `lrc calc`

use super::explain;
use crate::failure::{Failure, Outcome, Verdict};
use crate::input::{self, Source};
use crate::output::{hex, print, print_json, row, spell, table};
use crate::progress::note;
use bitvec::prelude::{BitSlice, BitVec};
use lrc_hdl::model::{Check, Digest, bit_string};
use serde_json::json;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lrc calc --check sum --hex '01 03 02 01 36'\n  lrc calc --bits 100100 --divisor 1101 --explain"
)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Ones and zeros, the highest bit first
    #[arg(long, group = "data")]
    bits: Option<String>,
    /// A check from `lrc list checks`, or crc:width=N,poly=0x.. (default: a table of common ones)
    #[arg(long, value_name = "NAME")]
    check: Option<String>,
    /// A textbook CRC: the remainder after dividing by these bits, such as 1101
    #[arg(long, value_name = "BITS", conflicts_with_all = ["check", "word_bits"])]
    divisor: Option<String>,
    /// A textbook xor or internet check, on words of this many bits
    #[arg(long, value_name = "N", requires = "check", value_parser = clap::value_parser!(u16).range(1..))]
    word_bits: Option<u16>,
    /// Show the working, for a short input
    #[arg(long, conflicts_with = "json")]
    explain: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

const COMMON: &str = "xor xor-odd sum internet fletcher16 fletcher32 adler32 crc-8/smbus crc-16/modbus crc-16/xmodem crc-32/iso-hdlc crc-32/iscsi sum-mod-256";

/// The most bytes that `--explain` shows, and that a textbook check takes.
const LONGEST_EXPLAINED: usize = 64;
const LONGEST_TEXTBOOK: usize = 64 * 1024;

pub fn run(args: &Args) -> Outcome {
    let check: Option<Check> = args.check.as_deref().map(str::parse).transpose()?;
    if args.divisor.is_some() || args.word_bits.is_some() {
        textbook(args, check)?;
    } else if args.explain {
        print(&explain::check(check.unwrap_or(Check::Xor), &whole_bytes(&message(args)?)?))?;
    } else {
        named(args, check)?;
    }
    Ok(Verdict::Fine)
}

fn named(args: &Args, only: Option<Check>) -> Result<(), Failure> {
    let checks: Vec<Check> =
        only.map_or_else(|| COMMON.split(' ').map(str::parse).collect(), |check| Ok(vec![check]))?;
    let (mut digests, mut length): (Vec<Digest>, usize) =
        (checks.iter().map(|check| check.digest()).collect(), 0);
    let mut take = |chunk: &[u8]| {
        length += chunk.len();
        digests.iter_mut().for_each(|digest| digest.update(chunk));
    };
    match args.bits {
        Some(_) => take(&whole_bytes(&message(args)?)?),
        None => args.source.open()?.try_for_each(|run| run.map(|(bytes, _)| take(&bytes)))?,
    }
    if length == 0 {
        note("note: the input is empty, so this is the check of no bytes");
    }
    let describe = |(check, mut digest): (Check, Digest)| {
        let value = digest.finish();
        let spelt = if args.bits.is_some() {
            format!("{value:0bits$b}", bits = check.width())
        } else {
            spell(check, value)
        };
        row![check, spelt, hex(&check.to_wire(value, check.usual_order()))]
    };
    let rows: Vec<Vec<String>> = checks.into_iter().zip(digests).map(describe).collect();
    if args.json {
        let checks: Vec<_> =
            rows.iter().map(|row| json!({"check": row[0], "value": row[1], "wire": row[2]})).collect();
        print_json(&json!({"bytes": length, "checks": checks}))
    } else if only.is_some() {
        print(&format!("{}\n", rows[0][1]))
    } else {
        print(&table(&[vec![row!["CHECK", "VALUE", "AS SENT"]], rows].concat()))
    }
}

fn textbook(args: &Args, check: Option<Check>) -> Result<(), Failure> {
    let (message, width) = (message(args)?, usize::from(args.word_bits.unwrap_or(8)));
    let (working, result) = match (&args.divisor, check) {
        (Some(divisor), _) => {
            let divisor = input::bits("--divisor", divisor)?;
            let remainder = bit_string::crc(&message, &divisor, |_, _| {})?;
            (args.explain.then(|| explain::division(&message, &divisor)), remainder)
        }
        (_, Some(Check::Xor)) => {
            (args.explain.then(|| explain::columns(&message, width)), bit_string::xor(&message, width)?)
        }
        (_, Some(Check::Internet)) => (
            args.explain.then(|| explain::end_around(&message, width)),
            bit_string::ones_complement(&message, width, |_, _| {})?,
        ),
        _ => return Err(Failure::usage("--word-bits goes with --check xor or --check internet")),
    };
    let is_binary = args.bits.is_some() || !result.len().is_multiple_of(4);
    let digit = |nibble: &BitSlice| format!("{:x}", number(nibble));
    let value = if is_binary { explain::binary(&result) } else { result.chunks(4).map(digit).collect() };
    if args.json {
        return print_json(&json!({"bits": message.len(), "value": value}));
    }
    print(&format!("{}{value}\n", working.unwrap_or_default()))
}

/// The whole input, which must be short.
fn message(args: &Args) -> Result<BitVec, Failure> {
    let longest = if args.explain { LONGEST_EXPLAINED } else { LONGEST_TEXTBOOK };
    let bits: BitVec = match &args.bits {
        Some(bits) => input::bits("--bits", bits)?,
        None => {
            let bytes: Vec<u8> = args.source.open()?.bytes().take(longest + 1).collect::<Result<_, _>>()?;
            words_of(args, &bytes)?
        }
    };
    if bits.len() > 8 * longest {
        let flag = if args.explain { "--explain" } else { "--divisor and --word-bits" };
        return Err(Failure::usage(format!(
            "the input is over {longest} bytes, which is too long for {flag}; shorten it, or leave that out"
        )));
    }
    Ok(bits)
}

/// The bits of some bytes. A word that does not divide a byte is a character, so each byte is then one word.
fn words_of(args: &Args, bytes: &[u8]) -> Result<BitVec, Failure> {
    let (width, bits) = (usize::from(args.word_bits.unwrap_or(8)), explain::bits_of(bytes));
    let refuse = |cause: String| Err(Failure::usage(format!("{cause}; give the words with --bits")));
    match bytes.iter().find(|byte| width < 8 && **byte >> width != 0) {
        _ if 8usize.is_multiple_of(width) || width.is_multiple_of(8) => Ok(bits),
        _ if width > 8 && args.source.is_text() => {
            refuse(format!("words of {width} bits would cut across the characters"))
        }
        _ if width > 8 => Ok(bits),
        Some(byte) => refuse(format!("each byte is one word, and {byte:02x} does not fit {width} bits")),
        None => Ok(bits.chunks(8).flat_map(|byte| byte[8 - width..].iter().by_vals()).collect()),
    }
}

fn number(bits: &BitSlice) -> u8 {
    bits.iter().fold(0, |value, bit| 2 * value + u8::from(*bit))
}

fn whole_bytes(bits: &BitSlice) -> Result<Vec<u8>, Failure> {
    if !bits.len().is_multiple_of(8) {
        return Err(Failure::usage(format!(
            "{} bits are not whole bytes; for any length use --divisor BITS, or --check xor or internet with --word-bits N",
            bits.len()
        )));
    }
    Ok(bits.chunks(8).map(number).collect())
}
