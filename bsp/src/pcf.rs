//! Reads the lines of a PCF, and writes them as nextpnr needs them.

/// nextpnr's options for a pin that take a value.
const VALUED_OPTIONS: [&str; 2] = ["-pullup", "-pullup_resistor"];

/// A line like `set_io -pullup yes rxd P14 # comment`.
pub(crate) struct Placement<'a> {
    options: Vec<&'a str>,
    pub port: &'a str,
    pub pin: &'a str,
    /// An option stands after the port, where nextpnr would drop it.
    is_out_of_order: bool,
}

impl<'a> Placement<'a> {
    pub fn of(line: &'a str) -> Option<Self> {
        let mut words = line.split('#').next()?.split_whitespace();
        words.next().filter(|command| *command == "set_io")?;
        let (mut options, mut names, mut is_out_of_order) = (vec![], vec![], false);
        while let Some(word) = words.next() {
            if word.starts_with('-') {
                options.push(word);
                options.extend(VALUED_OPTIONS.contains(&word).then(|| words.next()).flatten());
                is_out_of_order |= !names.is_empty();
            } else {
                names.push(word);
            }
        }
        Some(Self { options, port: names.first()?, pin: names.get(1)?, is_out_of_order })
    }

    /// A header's pin, which most designs leave alone.
    pub fn is_optional(&self) -> bool {
        self.options.contains(&"-nowarn")
    }

    pub fn line_for(&self, port: &str) -> String {
        [&["set_io"], &self.options[..], &[port, self.pin]].concat().join(" ")
    }
}

pub(crate) fn placements(pcf: &str) -> impl Iterator<Item = Placement<'_>> {
    pcf.lines().filter_map(Placement::of)
}

/// The net in a line like `set_frequency clk 12`.
pub(crate) fn timed_net(line: &str) -> Option<&str> {
    let mut words = line.split_whitespace();
    words.next().filter(|command| *command == "set_frequency").and_then(|_| words.next())
}

/// A user's PCF with plain line ends and spaces, and each pin's options before its port.
pub(crate) fn tidied(pcf: &str) -> String {
    let plain = pcf.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ");
    let in_order = |line: &str| match Placement::of(line) {
        Some(placement) if placement.is_out_of_order => placement.line_for(placement.port) + "\n",
        _ => format!("{line}\n"),
    };
    plain.lines().map(in_order).collect()
}
