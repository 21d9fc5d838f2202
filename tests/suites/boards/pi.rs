//! QEMU's Raspberry Pi 4, booted from a card's files with no help from burin, and watched through QMP, its control
//! socket.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use burin_debian::raspberry_pi;
use burin_qemu::Machine;
use burin_tests::{Scratch, cache};

pub const GPIO: u64 = 0xfe20_0000;
/// Only a hang takes this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub fn qemu() -> PathBuf {
    let usual = Machine::default();
    if usual.can_be_raspberry_pi().unwrap() { usual.qemu_path() } else { raspberry_pi::qemu(&cache(), |_| ()).unwrap() }
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// The two ends of the serial line.
pub struct Serial {
    pub input: ChildStdin,
    pub output: Receiver<Vec<u8>>,
}

impl Serial {
    /// Reads until `text` has come, and returns all that did.
    #[track_caller]
    pub fn expect(&self, text: &str) -> String {
        // A character may arrive in two reads.
        let mut bytes = Vec::new();
        loop {
            let seen = String::from_utf8_lossy(&bytes).into_owned();
            if seen.contains(text) {
                return seen;
            }
            let Ok(more) = self.output.recv_timeout(PATIENCE) else { panic!("{text:?} never came, only {seen:?}") };
            bytes.extend(more);
        }
    }
}

pub struct Pi {
    child: Child,
    qmp: BufReader<UnixStream>,
}

impl Pi {
    /// Boots what [`Scratch::card`] has left, as the firmware would.
    pub fn from_card(scratch: &Scratch, more: &str) -> (Self, Serial) {
        let line = String::from_utf8(scratch.read("card/cmdline.txt")).unwrap();
        let line = format!("coherent_pool=1M 8250.nr_uarts=1 {}", line.trim_end());
        let words = format!("-kernel card/kernel8.img -dtb card/{} {more}", raspberry_pi::DEVICE_TREE);
        Self::boot(scratch, &format!("{words} {}", burin_abi::bootargs::join(["-append", &line])))
    }

    pub fn boot(scratch: &Scratch, words: &str) -> (Self, Serial) {
        _ = std::fs::remove_file(scratch.path("qmp"));
        let listener = UnixListener::bind(scratch.path("qmp")).unwrap();
        let mut command = Command::new("timeout");
        command.arg("600").arg(qemu());
        let line =
            "-M raspi4b -nodefaults -display none -qmp unix:qmp -chardev stdio,id=c,signal=off -serial chardev:c";
        let mut command = scratch.command(command, &format!("{line} {words}"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let (input, mut stdout, (sender, output)) =
            (child.stdin.take().unwrap(), child.stdout.take().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(length @ 1..) = stdout.read(&mut chunk) {
                _ = sender.send(chunk[..length].to_vec());
            }
        });
        let mut accepted = None;
        listener.set_nonblocking(true).unwrap();
        wait_until("QEMU has started", || {
            assert_eq!(child.try_wait().unwrap(), None, "QEMU has ended");
            accepted = listener.accept().ok();
            accepted.is_some()
        });
        let mut pi = Self { child, qmp: BufReader::new(accepted.unwrap().0) };
        pi.ask(r#"{"execute": "qmp_capabilities"}"#);
        (pi, Serial { input, output })
    }

    fn ask(&mut self, request: &str) -> String {
        writeln!(self.qmp.get_mut(), "{request}").unwrap();
        let is_reply = |line: &String| line.starts_with(r#"{"return""#) || line.starts_with(r#"{"error""#);
        let reply = (&mut self.qmp).lines().map(Result::unwrap).find(is_reply).expect("QEMU is running");
        assert!(!reply.starts_with(r#"{"error""#), "{reply}");
        reply
    }

    /// The register at a physical address.
    pub fn read(&mut self, address: u64) -> u32 {
        let arguments = format!(r#"{{"command-line": "xp /1wx {address:#x}"}}"#);
        let reply = self.ask(&format!(r#"{{"execute": "human-monitor-command", "arguments": {arguments}}}"#));
        u32::from_str_radix(&reply.split_once(": 0x").unwrap().1[..8], 16).unwrap()
    }

    /// The three bits that say what a pin is connected to.
    pub fn function(&mut self, pin: u64) -> u32 {
        self.read(GPIO + pin / 10 * 4) >> (pin % 10 * 3) & 7
    }

    pub fn is_high(&mut self, pin: u64) -> bool {
        self.read(GPIO + 0x34 + pin / 32 * 4) >> (pin % 32) & 1 != 0
    }

    /// The colours on the screen, row by row.
    pub fn screen(&mut self, scratch: &Scratch) -> Vec<Vec<u32>> {
        self.ask(r#"{"execute": "screendump", "arguments": {"filename": "screen.ppm"}}"#);
        let file = scratch.read("screen.ppm");
        let parts: Vec<&[u8]> = file.splitn(5, u8::is_ascii_whitespace).collect();
        let width: usize = str::from_utf8(parts[1]).unwrap().parse().unwrap();
        let colour = |rgb: &[u8]| u32::from_be_bytes([0, rgb[0], rgb[1], rgb[2]]);
        parts[4].chunks(3 * width).map(|row| row.chunks(3).map(colour).collect()).collect()
    }

    /// Waits for the board to power off.
    pub fn halts(mut self) {
        wait_until("the board has halted", || self.child.try_wait().unwrap().is_some_and(|status| status.success()));
    }
}

impl Drop for Pi {
    fn drop(&mut self) {
        _ = writeln!(self.qmp.get_mut(), r#"{{"execute": "quit"}}"#);
        _ = self.child.wait();
    }
}
