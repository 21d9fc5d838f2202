//! Runs a process to its end under a time limit, and checks what it left.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::process::Command;
use std::time::Duration;

use wait_timeout::ChildExt;

/// Only a hang takes this long. A process may have to build a boot image first.
const LIMIT: Duration = Duration::from_secs(900);

/// Runs a [`Command`].
pub trait Run {
    /// Runs it with `stdin` as its input.
    fn finish_with(&mut self, stdin: &[u8]) -> Finished;

    /// Runs it with no input, and kills it after `limit`.
    fn finish_within(&mut self, limit: Duration) -> Finished;

    /// Runs it with no input.
    fn finish(&mut self) -> Finished {
        self.finish_with(&[])
    }
}

impl Run for Command {
    fn finish_with(&mut self, stdin: &[u8]) -> Finished {
        run(self, stdin, LIMIT)
    }

    fn finish_within(&mut self, limit: Duration) -> Finished {
        run(self, &[], limit)
    }
}

/// The streams are files, so nothing can block on a full pipe.
fn run(command: &mut Command, stdin: &[u8], limit: Duration) -> Finished {
    let [mut input, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    input.write_all(stdin).and_then(|()| input.rewind()).unwrap();
    command.stdin(input).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    if child.wait_timeout(limit).unwrap().is_none() {
        child.kill().unwrap();
    }
    let status = child.wait().unwrap().code();
    let stderr = String::from_utf8_lossy(&content(stderr)).into();
    Finished { command: format!("{command:?}"), status, stdout: content(stdout), stderr }
}

fn content(mut file: File) -> Vec<u8> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    bytes
}

/// What a process left.
pub struct Finished {
    pub(crate) command: String,
    /// Nothing if a signal or the time limit ended it.
    pub status: Option<i32>,
    /// Its standard output.
    pub stdout: Vec<u8>,
    /// Its standard error.
    pub stderr: String,
}

impl Finished {
    /// Standard output as text.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into()
    }

    #[track_caller]
    fn fail(&self, problem: &str) -> ! {
        let stderr: Vec<&str> = self.stderr.lines().take(60).collect();
        panic!("{problem}\ncommand: {}\nstatus: {:?}\nstderr:\n{}", self.command, self.status, stderr.join("\n"))
    }

    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        if self.status != Some(status) {
            self.fail(&format!("the status is not {status}; stdout:\n{:.2000}", self.text()));
        }
        self
    }

    /// Asserts standard output, and shows the first line that differs.
    #[track_caller]
    pub fn prints(self, expected: impl AsRef<[u8]>) -> Self {
        let mut lines = [expected.as_ref(), &self.stdout].map(|text| text.split_inclusive(|&byte| byte == b'\n'));
        for number in 1.. {
            match lines.each_mut().map(|lines| lines.next().unwrap_or_default()) {
                [[], []] => break,
                [expected, actual] if expected == actual => {}
                [expected, actual] => self.fail(&format!(
                    "stdout differs in line {number}\nexpected: {:.400}\n  actual: {:.400}",
                    expected.escape_ascii().to_string(),
                    actual.escape_ascii().to_string()
                )),
            }
        }
        self
    }

    /// Asserts that standard error contains `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        if !self.stderr.contains(text) {
            self.fail(&format!("stderr does not contain {text:?}"));
        }
        self
    }

    /// Asserts that burin refused its input: status 2, no output, and one message, which contains `text`.
    #[track_caller]
    pub fn refuses(self, text: &str) -> Self {
        if !self.stderr.starts_with("burin: ") || self.stderr.contains("\nburin: ") {
            self.fail("stderr is not one message of burin's");
        }
        self.exits(2).prints("").says(text)
    }

    /// The counter `name` in the line that `--stats` prints.
    #[track_caller]
    pub fn stat(&self, name: &str) -> u64 {
        let line = self.stderr.lines().find_map(|line| line.strip_prefix("burin: stats: ")).unwrap_or_default();
        let value = line.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=')?.parse().ok());
        value.unwrap_or_else(|| self.fail(&format!("there is no counter {name}")))
    }
}
