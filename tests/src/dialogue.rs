//! A process that a test talks to while it runs.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

/// Only a hang takes this long. The process may have to build a boot image first.
const LIMIT: Duration = Duration::from_secs(300);

/// It is killed when this is dropped.
pub struct Dialogue {
    child: Child,
    /// Whether the child is `timeout`, which must be asked to end, so that it can end its own child.
    is_timeout: bool,
    chunks: Receiver<Vec<u8>>,
    /// Its stdout and stderr, as they came, and how much of that has been expected.
    heard: Vec<u8>,
    seen: usize,
}

impl Dialogue {
    /// Starts `command`.
    pub fn start(mut command: Command) -> Self {
        let (mut output, input) = std::io::pipe().unwrap();
        command.stdin(Stdio::piped()).stdout(input.try_clone().unwrap()).stderr(input);
        let child = command.spawn().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        let (sender, chunks) = mpsc::channel();
        std::thread::spawn(move || {
            let mut chunk = [0; 4096];
            while output.read(&mut chunk).is_ok_and(|len| len > 0 && sender.send(chunk[..len].to_vec()).is_ok()) {}
        });
        Self { child, is_timeout: command.get_program() == "timeout", chunks, heard: Vec::new(), seen: 0 }
    }

    /// Types a line.
    pub fn say(&mut self, line: &str) -> &mut Self {
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
        self
    }

    /// Waits for `text`, and returns what came between the last expected text and that.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> String {
        let deadline = Instant::now() + LIMIT;
        loop {
            let unseen = &self.heard[self.seen..];
            if let Some(at) = unseen.windows(text.len()).position(|window| window == text.as_bytes()) {
                self.seen += at + text.len();
                return String::from_utf8_lossy(&unseen[..at]).into();
            }
            match self.chunks.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(chunk) => self.heard.extend(chunk),
                Err(_) => panic!("{text:?} never came, after:\n{}", String::from_utf8_lossy(&self.heard)),
            }
        }
    }

    /// Sends it the signal with this name.
    pub fn signal(&self, name: &str) {
        let script = format!("kill -s {name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
    }

    /// Kills it, and returns all that it has said since the last expected text.
    pub fn kill(mut self) -> String {
        self.child.kill().unwrap();
        self.heard.extend(self.chunks.iter().flatten());
        String::from_utf8_lossy(&self.heard[self.seen..]).into()
    }

    /// Ends its input, and waits for its status. There is none if a signal ended it.
    pub fn finish(mut self) -> Option<i32> {
        drop(self.child.stdin.take());
        wait_timeout::ChildExt::wait_timeout(&mut self.child, LIMIT).unwrap().expect("the process ends").code()
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        if self.is_timeout && self.child.try_wait().is_ok_and(|status| status.is_none()) {
            self.signal("TERM");
        } else {
            _ = self.child.kill();
        }
        _ = self.child.wait();
    }
}
