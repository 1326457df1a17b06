//! A logic analyser's CSV export, with one byte in each row.

use csv::{ReaderBuilder, StringRecord, Trim};

/// Where the columns are.
#[derive(Clone)]
pub struct Table {
    separator: u8,
    data: usize,
    name: Option<usize>,
    kind: Option<usize>,
    errors: Vec<usize>,
}

pub struct Entry<'a> {
    pub byte: u8,
    /// The analyser that decoded it.
    pub channel: Option<&'a str>,
    pub has_error: bool,
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = StringRecord> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).trim(Trim::All).delimiter(separator);
    // Rows of any length are allowed and the text is in memory, so no record can fail.
    builder.from_reader(text.as_bytes()).into_records().flatten()
}

impl Table {
    /// The table that `header` begins, as Saleae's Logic 1 or 2 writes it.
    pub fn of(header: &str) -> Option<Self> {
        let separator = header.bytes().find(|each| b",;\t".contains(each))?;
        let names = records(&header.to_lowercase(), separator).next()?;
        let find = |wanted: &[&str]| names.iter().position(|name| wanted.contains(&name));
        let errors = (0..names.len()).filter(|at| names[*at].contains("error")).collect();
        Some(Self {
            separator,
            data: find(&["data", "value"])?,
            name: find(&["name"]),
            kind: find(&["type"]),
            errors,
        })
    }

    pub fn rows<'a>(&self, text: &'a str) -> impl Iterator<Item = StringRecord> + use<'a> {
        records(text, self.separator)
    }

    pub fn entry<'a>(&self, row: &'a StringRecord, is_decimal: bool) -> Result<Entry<'a>, String> {
        let cell = |at: usize| row.get(at).unwrap_or_default();
        if let Some(kind) = self.kind.map(cell).filter(|kind| *kind != "data") {
            return Err(format!("this row is of the type {kind:?}; export only a serial analyser's data"));
        }
        let value = cell(self.data);
        let byte = match value.strip_prefix("0x") {
            Some(digits) => u8::from_str_radix(digits, 16).ok(),
            None => value.parse().ok().filter(|_| is_decimal),
        };
        Ok(Entry {
            byte: byte.ok_or_else(|| {
                format!("{value:?} is not a byte like 0x0a; export in hexadecimal, or add --decimal")
            })?,
            channel: self.name.map(cell),
            has_error: self.errors.iter().any(|at| !["", "false"].contains(&&*cell(*at).to_lowercase())),
        })
    }
}
