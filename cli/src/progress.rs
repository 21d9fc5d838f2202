//! Shows long steps on a terminal, and leaves no trace. Where stderr is not a terminal it prints nothing.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use burin_boot_image::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::failure::say;

/// Work that is done sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// A progress bar that is cleared when it is dropped.
pub struct Bar {
    bar: ProgressBar,
    started: Instant,
}

impl Bar {
    pub fn new(title: &'static str) -> Self {
        let style = ProgressStyle::with_template("{prefix} [{bar:24}] {wide_msg}").expect("the template is valid");
        let bar = ProgressBar::no_length().with_style(style.progress_chars("=> ")).with_prefix(title);
        Self { bar: bar.with_finish(ProgressFinish::AndClear), started: Instant::now() }
    }

    /// Prints a message above the bar.
    pub fn say(&self, message: &str) {
        self.bar.suspend(|| say(message));
    }

    /// Explains a wait that has no measure.
    pub fn note(message: &str) {
        if stderr().is_terminal() {
            say(message);
        }
    }
}

impl Progress for Bar {
    fn warn(&self, message: &str) {
        self.say(&format!("warning: {message}"));
    }

    fn step(&self, name: &str, done: usize, total: usize) {
        if !self.bar.is_hidden() && self.started.elapsed() >= PATIENCE {
            self.bar.update(|state| {
                state.set_len(total.max(1) as u64);
                state.set_pos(done as u64);
            });
            self.bar.set_message(name.to_owned());
        }
    }
}
