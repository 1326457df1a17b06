//! The other names by which people know a check.

use super::Check;
use crate::Error;

/// Each catalogue CRC that has aliases, as Greg Cook's catalogue lists them.
const ALIASES: &[(&str, &str)] = &[
    ("crc-8/i-432-1", "crc-8/itu"),
    ("crc-8/maxim-dow", "crc-8/maxim dow-crc"),
    ("crc-8/smbus", "crc-8"),
    ("crc-8/tech-3250", "crc-8/aes crc-8/ebu"),
    ("crc-10/atm", "crc-10 crc-10/i-610"),
    ("crc-11/flexray", "crc-11"),
    ("crc-12/dect", "x-crc-12"),
    ("crc-12/umts", "crc-12/3gpp"),
    ("crc-15/can", "crc-15"),
    ("crc-16/arc", "arc crc-16/lha crc-ibm"),
    ("crc-16/dect-r", "r-crc-16"),
    ("crc-16/dect-x", "x-crc-16"),
    ("crc-16/genibus", "crc-16/darc crc-16/epc crc-16/epc-c1g2 crc-16/i-code"),
    ("crc-16/ibm-3740", "crc-16/autosar crc-16/ccitt-false"),
    ("crc-16/ibm-sdlc", "crc-16/iso-hdlc crc-16/iso-iec-14443-3-b crc-16/x-25 crc-b x-25"),
    ("crc-16/iso-iec-14443-3-a", "crc-a"),
    ("crc-16/kermit", "crc-16/bluetooth crc-16/ccitt-true crc-16/v-41-lsb kermit"),
    ("crc-16/maxim-dow", "crc-16/maxim"),
    ("crc-16/profibus", "crc-16/iec-61158-2"),
    ("crc-16/spi-fujitsu", "crc-16/aug-ccitt"),
    ("crc-16/umts", "crc-16/buypass crc-16/verifone"),
    ("crc-16/xmodem", "crc-16/acorn crc-16/lte crc-16/v-41-msb xmodem zmodem"),
    ("crc-24/openpgp", "crc-24"),
    ("crc-32/aixm", "crc-32q"),
    ("crc-32/base91-d", "crc-32d"),
    ("crc-32/bzip2", "crc-32/aal5 crc-32/dect-b b-crc-32"),
    ("crc-32/cksum", "cksum crc-32/posix"),
    ("crc-32/iscsi", "crc-32/base91-c crc-32/castagnoli crc-32/interlaken crc-32c crc-32/nvme"),
    ("crc-32/iso-hdlc", "crc-32 crc-32/adccp crc-32/v-42 crc-32/xz pkzip"),
    ("crc-32/jamcrc", "jamcrc"),
    ("crc-32/xfer", "xfer"),
    ("crc-64/ecma-182", "crc-64"),
    ("crc-64/xz", "crc-64/go-ecma"),
];

/// Names that different people use for different checks. A guess would give a wrong value with no warning.
const AMBIGUOUS: [(&str, &str); 6] = [
    ("lrc", "xor (ISO 1155, STX/ETX devices, smart cards) or sum (Modbus ASCII: minus the sum)"),
    (
        "bcc",
        "xor (IEC 62056-21, bisync and most others), sum (DF1: minus the sum) or sum-mod-256 (the plain sum)",
    ),
    ("modbus", "crc-16/modbus (Modbus RTU) or sum (Modbus ASCII)"),
    ("checksum", "sum-mod-256 (the plain sum), sum (minus the sum), xor or internet"),
    (
        "crc-16 crc-16/ibm crc-16/ansi",
        "crc-16/arc (the catalogue's CRC-16), crc-16/modbus, crc-16/xmodem or crc-16/ibm-3740 (CCITT-FALSE)",
    ),
    (
        "crc-16/ccitt crc-ccitt ccitt",
        "crc-16/kermit (the catalogue's CCITT: reflected, starting at 0) or crc-16/ibm-3740 (what most code calls CCITT: not reflected, starting at ffff)",
    ),
];

/// People write `CRC16_MODBUS` as often as `crc-16/modbus`.
fn is_among(name: &str, names: &str) -> bool {
    let letters = |name: &str| name.to_lowercase().replace(['-', '_', '/', ' '], "");
    names.split(' ').any(|known| letters(known) == letters(name))
}

pub(super) fn find(given: &str) -> Result<Check, Error> {
    if let Some((_, meanings)) = AMBIGUOUS.iter().find(|(names, _)| is_among(given, names)) {
        return Err(Error::new(format!(
            "{given:?} can mean several checks; choose {meanings}. `lrc identify` tells which one your frames use"
        )));
    }
    let name = ALIASES.iter().find(|(_, aliases)| is_among(given, aliases)).map_or(given, |(name, _)| name);
    Check::all().find(|check| is_among(name, &check.to_string())).ok_or_else(|| {
        let names: Vec<String> = Check::all().map(|check| check.to_string()).collect();
        Error::unknown("check", given, names.iter().map(String::as_str))
    })
}
