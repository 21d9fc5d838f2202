//! `burin load` over a pty, to the serial loader on an emulated Pi, through a cable that can be made to fail.

use std::io::{Read, Write};
use std::process::{ChildStdin, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;

use burin_tests::{Run, Scratch};
use serialport::{SerialPort, TTYPort};

use crate::pi::{Pi, Serial, wait_until};

const ECHO: &str = r#"public class Echo { public static void main(String[] args) throws Exception {
    System.out.println("GREETING " + java.util.List.of(args) + Runtime.getRuntime().availableProcessors());
    System.err.println("year " + (System.currentTimeMillis() / 31_557_600_000L > 50));
    System.in.transferTo(System.out);
    java.io.File bulk = new java.io.File("/bulk");
    if (bulk.exists()) System.out.println(java.util.Arrays.hashCode(new java.io.FileInputStream(bulk).readAllBytes()));
    if (args.length > 0 && args[0].equals("stay")) Thread.sleep(1_000_000);
    System.exit(3);
} }"#;

#[derive(Default)]
struct Cable {
    to_board: Mutex<Option<ChildStdin>>,
    to_host: Mutex<Option<TTYPort>>,
    /// The bytes that the host has sent.
    sent: AtomicUsize,
    /// If not zero, a byte is changed at every multiple of this, and one is dropped halfway between.
    damage_every: AtomicUsize,
    /// If not zero, nothing past this many bytes arrives.
    cut_at: AtomicUsize,
}

struct Bench {
    scratch: Scratch,
    cable: Arc<Cable>,
    port: Option<TTYPort>,
    _pi: Pi,
}

impl Bench {
    /// A Pi whose card has the serial loader and one version of the program. `Echo.java` is the next version.
    fn new() -> Self {
        let scratch = Scratch::with(&[("Echo.java", ECHO)]);
        scratch.burin("build Echo.java -o base.img").finish().exits(0);
        scratch.write("Echo.java", ECHO.replace("GREETING", "edited"));
        scratch.card("base.img --loader");
        let (pi, serial) = Pi::from_card(&scratch, "");
        serial.expect("the loader is waiting");

        let Serial { input, output } = serial;
        let cable = Arc::new(Cable { to_board: Mutex::new(Some(input)), ..Cable::default() });
        let state = Arc::clone(&cable);
        thread::spawn(move || {
            for bytes in output {
                state.to_host.lock().unwrap().iter_mut().for_each(|port| _ = port.write_all(&bytes));
            }
        });
        Self { scratch, cable, port: None, _pi: pi }
    }

    /// Each command gets a new pty, since a killed one leaves the last marked as its own.
    fn load(&mut self, words: &str) -> Command {
        let ((mut master, port), cable) = (TTYPort::pair().unwrap(), Arc::clone(&self.cable));
        let name = self.port.insert(port).name().unwrap();
        master.set_timeout(crate::pi::PATIENCE).unwrap();
        *cable.to_host.lock().unwrap() = Some(master.try_clone_native().unwrap());
        cable.sent.store(0, SeqCst);
        thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(length @ 1..) = master.read(&mut chunk) {
                let bytes: Vec<u8> = chunk[..length].iter().filter_map(|&byte| cable.carry(byte)).collect();
                cable.to_board.lock().unwrap().iter_mut().for_each(|input| _ = input.write_all(&bytes));
            }
        });
        self.scratch.burin(&format!("load --port {name} {words}"))
    }

    /// Writes a file that does not compress, and returns its length and Java's hash of it.
    fn bulk(&self, seed: u64) -> (usize, i32) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let bytes: Vec<u8> = (0..200_000).map(|_| rng.u8(..)).collect();
        self.scratch.write("bulk", &bytes);
        (bytes.len(), bytes.iter().fold(1, |hash: i32, &byte| hash.wrapping_mul(31).wrapping_add((byte as i8).into())))
    }
}

impl Cable {
    fn carry(&self, byte: u8) -> Option<u8> {
        let (at, period) = (self.sent.fetch_add(1, SeqCst) + 1, self.damage_every.load(SeqCst));
        match at.checked_rem(period) {
            _ if (1..at).contains(&self.cut_at.load(SeqCst)) => None,
            Some(0) => Some(byte ^ 0x10),
            Some(phase) if phase == period / 2 => None,
            _ => Some(byte),
        }
    }
}

#[test]
fn an_edit_sends_little_and_the_loader_returns_for_the_next() {
    let mut bench = Bench::new();
    let finished = bench.load("--timeout 100 Echo.java -- one").finish_with(b"in\xff\r\n");
    assert_eq!(finished.prints(b"edited [one]4\nin\xff\r\n").exits(3).stderr.lines().last(), Some("year true"));
    let sent = bench.cable.sent.load(SeqCst);
    assert!(sent < 50_000, "{sent} bytes were sent");

    // A program that is still running makes way too.
    let mut first =
        bench.load("--timeout 100 base.img -- stay").stdin(Stdio::null()).stdout(Stdio::piped()).spawn().unwrap();
    first.stdout.take().unwrap().read_exact(&mut [0; b"GREETING [stay]4\n".len()]).unwrap();
    first.kill().and_then(|()| first.wait()).unwrap();
    bench.load("--timeout 100 --baud 115200 base.img -- two").finish().prints("GREETING [two]4\n").exits(3);
}

#[test]
fn a_damaged_transfer_recovers() {
    let mut bench = Bench::new();
    let (length, hash) = bench.bulk(1);
    bench.cable.damage_every.store(50_001, SeqCst);
    bench.load("--timeout 200 Echo.java --file bulk").finish().prints(format!("edited []4\n{hash}\n")).exits(3);
    assert!(bench.cable.sent.load(SeqCst) > length + 60_000, "nothing had to be sent again");
}

#[test]
fn an_interrupted_transfer_resumes() {
    let mut bench = Bench::new();
    let (length, hash) = bench.bulk(2);
    bench.scratch.burin("build Echo.java --file bulk -o app.img").finish().exits(0);
    bench.cable.cut_at.store(length * 3 / 4, SeqCst);
    let mut first = bench.load("--timeout 100 app.img").stdin(Stdio::null()).spawn().unwrap();
    wait_until("the cable is cut", || bench.cable.sent.load(SeqCst) > length * 3 / 4);
    first.kill().and_then(|()| first.wait()).unwrap();

    bench.cable.cut_at.store(1, SeqCst);
    bench.load("--timeout 3 app.img").finish().exits(124).says("waiting for a loader");
    bench.cable.cut_at.store(0, SeqCst);
    bench.load("--timeout 100 app.img").finish().prints(format!("edited []4\n{hash}\n")).exits(3);
    let sent = bench.cable.sent.load(SeqCst);
    assert!(sent < length * 2 / 3, "{sent} bytes were sent");
}
