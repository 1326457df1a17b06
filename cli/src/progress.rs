//! Shows on stderr that a long job is moving.

use indicatif::{ProgressBar, ProgressStyle};
use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

/// A job shorter than this shows nothing.
const PATIENCE: Duration = Duration::from_secs(2);

pub fn note(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// A spinner on a terminal, and a line every few seconds in a log.
pub struct Progress {
    spinner: Option<ProgressBar>,
    next: Instant,
}

impl Progress {
    pub fn new() -> Self {
        Self { spinner: None, next: Instant::now() + PATIENCE }
    }

    pub fn update(&mut self, message: impl FnOnce() -> String) {
        if Instant::now() < self.next {
            return;
        }
        if std::io::stderr().is_terminal() {
            let spinner = self.spinner.get_or_insert_with(|| {
                ProgressBar::new_spinner().with_style(ProgressStyle::default_spinner())
            });
            spinner.enable_steady_tick(Duration::from_millis(120));
            spinner.set_message(message());
        } else {
            note(&message());
            self.next = Instant::now() + PATIENCE;
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.spinner.iter().for_each(ProgressBar::finish_and_clear);
    }
}
