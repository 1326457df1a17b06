//! A logic analyser's CSV export, with one byte in each row.

/// Where the columns are.
pub struct Table {
    separator: char,
    data: usize,
    name: Option<usize>,
    kind: Option<usize>,
    errors: Vec<usize>,
}

pub struct Entry {
    pub byte: u8,
    /// The analyser that decoded it.
    pub channel: Option<String>,
    pub has_error: bool,
}

fn cells(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let ends_cell = |each: char| {
        is_quoted ^= each == '"';
        each == separator && !is_quoted
    };
    line.split(ends_cell).map(|cell| cell.trim().trim_matches('"')).collect()
}

impl Table {
    /// The table that `header` begins, as Saleae's Logic 1 or 2 writes it.
    pub fn of(header: &str) -> Option<Self> {
        let separator = header.chars().find(|each| ",;\t".contains(*each))?;
        let header = header.to_lowercase();
        let names = cells(&header, separator);
        let find = |wanted: &[&str]| names.iter().position(|name| wanted.contains(name));
        let errors = (0..names.len()).filter(|at| names[*at].contains("error")).collect();
        Some(Self {
            separator,
            data: find(&["data", "value"])?,
            name: find(&["name"]),
            kind: find(&["type"]),
            errors,
        })
    }

    pub fn entry(&self, line: &str, is_decimal: bool) -> Result<Entry, String> {
        let cells = cells(line, self.separator);
        let cell = |at: usize| cells.get(at).copied().unwrap_or_default();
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
            channel: self.name.map(|name| cell(name).to_owned()),
            has_error: self.errors.iter().any(|at| !["", "false"].contains(&&*cell(*at).to_lowercase())),
        })
    }
}
