//! Both ends against each other, over a simulated line that damages bytes and whose time passes only when both wait.

#![forbid(unsafe_code)]

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use burin_abi::container;
use burin_loader::board::{self, Launch};
use burin_loader::host::{self, Error, Job, Progress};
use burin_loader::{CONSOLE_BAUD, Line};

const HOST: usize = 0;
const BOARD: usize = 1;
const HOUR: Duration = Duration::from_secs(3600);

#[derive(Default)]
struct Wire {
    now: Duration,
    /// For each end: what is on its way there and at what speed, its own speed, and until when it waits.
    queues: [VecDeque<(u8, u32)>; 2],
    bauds: [u32; 2],
    waits: [Option<Duration>; 2],
    is_cut: bool,
    sent_by_host: usize,
    /// One byte in this many is changed, dropped or doubled.
    noise: Option<u32>,
    /// Above this speed nothing arrives.
    fastest: u32,
    /// Nothing arrives during this time.
    outage: std::ops::Range<Duration>,
}

struct End<'a>(usize, &'a (Mutex<Wire>, Condvar), fastrand::Rng);

impl Line for End<'_> {
    type Error = ();

    fn send(&mut self, bytes: &[u8]) -> Result<(), ()> {
        let wire = &mut *self.1.0.lock().unwrap();
        wire.now += Duration::from_secs(10 * bytes.len() as u64) / wire.bauds[self.0];
        wire.sent_by_host += if self.0 == HOST { bytes.len() } else { 0 };
        if wire.bauds[self.0] <= wire.fastest && !wire.outage.contains(&wire.now) {
            for &byte in bytes {
                let (baud, queue) = (wire.bauds[self.0], &mut wire.queues[1 - self.0]);
                match wire.noise.map(|rate| self.2.u32(..3 * rate)) {
                    Some(0) => queue.push_back((self.2.u8(..), baud)),
                    Some(1) => {}
                    Some(2) => queue.extend([(byte, baud); 2]),
                    _ => queue.push_back((byte, baud)),
                }
            }
        }
        self.1.1.notify_all();
        Ok(())
    }

    fn receive(&mut self, deadline: Duration) -> Result<Option<u8>, ()> {
        let mut wire = self.1.0.lock().unwrap();
        loop {
            wire.waits[self.0] = None;
            match wire.queues[self.0].pop_front() {
                Some((byte, baud)) => return Ok(Some(if baud == wire.bauds[self.0] { byte } else { self.2.u8(..) })),
                None if wire.is_cut || wire.now > HOUR => return Err(()),
                None if wire.now >= deadline => return Ok(None),
                None => wire.waits[self.0] = Some(deadline),
            }
            match wire.waits[1 - self.0].filter(|&other| other > wire.now && wire.queues[1 - self.0].is_empty()) {
                Some(other) => {
                    wire.now = deadline.min(other);
                    self.1.1.notify_all();
                }
                None => wire = self.1.1.wait(wire).unwrap(),
            }
        }
    }

    fn set_baud(&mut self, baud: u32) -> Result<bool, ()> {
        self.1.0.lock().unwrap().bauds[self.0] = baud;
        Ok(true)
    }

    fn now(&self) -> Duration {
        self.1.0.lock().unwrap().now
    }
}

fn image(length: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut image: Vec<u8> = (0..length).map(|_| rng.u8(..16)).collect();
    image[..container::HEADER_SIZE].fill(0);
    for (at, value) in [
        (container::IMAGE_SIZE_AT, length as u64),
        (container::ARM64_MAGIC_AT, container::ARM64_MAGIC.into()),
        (container::MAGIC_AT, container::MAGIC),
        (container::VERSION_AT, container::VERSION),
    ] {
        image[at..at + 8].copy_from_slice(&value.to_le_bytes());
    }
    image
}

struct Transfer {
    outcome: Result<(), Error<()>>,
    launches: Vec<Launch>,
    reports: Vec<Progress>,
    wire: Wire,
}

fn clean() -> Wire {
    Wire { bauds: [CONSOLE_BAUD; 2], fastest: u32::MAX, ..Wire::default() }
}

fn transfer(wire: Wire, seed: u64, image: &[u8], room: &mut [u8]) -> Transfer {
    let (shared, mut reports) = ((Mutex::new(wire), Condvar::new()), Vec::new());
    let end = |side| End(side, &shared, fastrand::Rng::with_seed(2 * seed + side as u64));
    let (outcome, launches) = std::thread::scope(|scope| {
        // A board whose answer to the last request is lost restarts, and serves again.
        let board = scope.spawn(|| {
            let mut line = end(BOARD);
            std::iter::from_fn(|| board::serve(&mut line, room).ok()).collect()
        });
        let job = Job { image, boot_line: "-ea", baud: 921_600, epoch: 1 << 30 };
        let outcome = host::load(&mut end(HOST), &job, |progress| reports.push(progress));
        shared.0.lock().unwrap().is_cut = true;
        shared.1.notify_all();
        (outcome, board.join().unwrap())
    });
    Transfer { outcome, launches, reports, wire: shared.0.into_inner().unwrap() }
}

#[track_caller]
fn arrives(wire: Wire, seed: u64, image: &[u8], mut room: Vec<u8>) -> Transfer {
    let transfer = transfer(wire, seed, image, &mut room);
    assert_eq!(transfer.outcome, Ok(()), "seed {seed}");
    assert!(room[..image.len()] == *image, "seed {seed}");
    let launch = transfer.launches.last().unwrap();
    assert_eq!((launch.length, &launch.line[..], transfer.wire.bauds), (image.len(), &b"-ea"[..], [CONSOLE_BAUD; 2]));
    assert!((0..=transfer.wire.now.as_secs()).contains(&(launch.epoch - (1 << 30))));
    transfer
}

#[test]
fn only_the_pages_that_differ_are_sent_and_those_compressed() {
    let image = image(5 << 20);
    let mut room = [&image[..image.len() - 8192], &[9; 1 << 20]].concat();
    room[3_000_000] ^= 1;
    let Transfer { reports, wire, .. } = arrives(clean(), 0, &image, room);
    assert_eq!(reports.last(), Some(&Progress::Sent { done: 3 * 4096, total: 3 * 4096 }));
    assert!(wire.sent_by_host < 2 * 4096, "{}", wire.sent_by_host);
}

#[test]
fn a_noisy_line_only_takes_longer() {
    let image = image(128 << 10);
    for seed in 0..20 {
        let Transfer { wire, .. } = arrives(Wire { noise: Some(1000), ..clean() }, seed, &image, vec![0; 1 << 20]);
        assert!(wire.sent_by_host > image.len() * 2 / 3, "the noise hit nothing");
    }
}

#[test]
fn after_an_outage_what_had_arrived_is_not_sent_again() {
    let (image, outage) = (image(1 << 20), Duration::from_secs(3)..Duration::from_secs(120));
    let Transfer { reports, .. } = arrives(Wire { outage, ..clean() }, 0, &image, vec![0; 1 << 20]);
    assert!(reports.contains(&Progress::Lost) && reports.contains(&Progress::Waiting));
    assert!(
        matches!(reports.last(), Some(&Progress::Sent { total, .. }) if total < image.len() * 3 / 4),
        "{reports:?}"
    );
}

#[test]
fn a_cable_too_poor_for_the_speed_gets_the_console_s() {
    let transfer = arrives(Wire { fastest: CONSOLE_BAUD, ..clean() }, 0, &image(64 << 10), vec![0; 1 << 20]);
    assert!(transfer.reports.contains(&Progress::Lost));
}

#[test]
fn what_does_not_fit_or_is_no_image_is_not_booted() {
    let large = transfer(clean(), 0, &image(8192), &mut [0; 4096]);
    assert_eq!((large.outcome, large.launches), (Err(Error::TooLarge(4096)), vec![]));
    let junk = transfer(clean(), 0, &[7; 4096], &mut [0; 4096]);
    assert_eq!((junk.outcome, junk.launches), (Err(Error::Mismatch), vec![]));
}
