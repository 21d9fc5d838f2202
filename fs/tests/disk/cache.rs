//! The page cache: what it saves the disk, what it gives up, and whom it lets go on.

use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use burin_fs::host::Host;
use burin_fs::{Board, Need, PAGE};
use burin_platform::storage::{FileError, New, Time};
use burin_platform::{OutOfMemory, Storage};
use burin_sync::Machine;

use crate::support::{Disk, Event, Image, Mounted, READ, Request, WRITE, at, mount, noise};

/// A machine with 4 MiB for its caches, and 1 MiB more in an emergency.
#[derive(Default)]
struct Small;

static TAKEN: AtomicUsize = AtomicUsize::new(0);

struct Counted(Box<[u8; PAGE]>);

impl Drop for Counted {
    fn drop(&mut self) {
        TAKEN.fetch_sub(1, Ordering::Relaxed);
    }
}

impl Deref for Counted {
    type Target = [u8; PAGE];

    fn deref(&self) -> &[u8; PAGE] {
        &self.0
    }
}

impl DerefMut for Counted {
    fn deref_mut(&mut self) -> &mut [u8; PAGE] {
        &mut self.0
    }
}

impl Machine for Small {
    type Word = AtomicU32;

    fn wait(word: &AtomicU32, expected: u32, deadline: Option<u64>) {
        Host::wait(word, expected, deadline);
    }

    fn wake(word: &AtomicU32, count: u32) {
        Host::wake(word, count);
    }

    fn spins() -> u32 {
        0
    }
}

impl Board for Small {
    type Page = Counted;

    const MAPPINGS: Range<usize> = 0..0;

    fn page(need: Need) -> Option<Counted> {
        let limit = if need == Need::Spare { 1024 } else { 1280 };
        let taken =
            TAKEN.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |taken| (taken < limit).then_some(taken + 1));
        taken.ok().map(|_| Counted(Box::new([0xaa; PAGE])))
    }

    fn ram() -> usize {
        32 << 20
    }

    fn nanos() -> u64 {
        Host::nanos()
    }

    fn now() -> Time {
        Host::now()
    }

    fn warn(message: std::fmt::Arguments<'_>) {
        panic!("{message}");
    }

    unsafe fn map(_: usize, _: &Counted, _: bool) -> Result<(), OutOfMemory> {
        Err(OutOfMemory)
    }

    fn unmap(_: Range<usize>) {}
}

#[test]
fn threads_with_far_more_data_than_ram_lose_nothing() {
    let disk = Mounted::<Small>::on(Disk::new(Image::formatted(256 << 20))).unwrap();
    std::thread::scope(|threads| {
        for thread in 0..4 {
            let disk = &disk;
            threads.spawn(move || {
                let path = |number| format!("{thread}/{number}");
                let content =
                    |number: u64| noise(if number.is_multiple_of(200) { 5 << 20 } else { 3000 }, number + thread);
                disk.create(at(&format!("{thread}")), New::Directory(0o755)).unwrap();
                for number in 0..600 {
                    disk.put("shared", b"all of them write this").unwrap();
                    disk.put(&path(number), &content(number)).unwrap();
                    assert!(disk.get(&path(number / 2)) == Ok(content(number / 2)));
                    if number % 50 == 0 {
                        disk.with_file(&path(number), READ, |file| disk.sync(file, true)).unwrap();
                    }
                }
                for number in 0..600 {
                    assert!(disk.get(&path(number)) == Ok(content(number)));
                    disk.delete(at(&path(number))).unwrap();
                }
            });
        }
    });
    // A file that exists only in RAM pushes the others out, and then has an error of its own.
    let anonymous = disk.open_anonymous().unwrap();
    assert_eq!(disk.write_all(anonymous, 0, &[1; 5 << 20]), Err(FileError::OutOfMemory));
    assert!(disk.size(anonymous).unwrap() > 3 << 20);
    assert_eq!(disk.get("shared").unwrap(), b"all of them write this");
    disk.unmount();
    assert_eq!(TAKEN.load(Ordering::Relaxed), 0);
}

#[test]
fn the_disk_gets_few_and_large_requests() {
    let disk = mount(Image::formatted(256 << 20));
    let writes =
        |disk: &Mounted| disk.disk.record().events.drain(..).filter(|it| matches!(it, Event::Write(..))).count();
    (0..1000).for_each(|number| disk.put(&format!("{number}"), &[1; 1000]).unwrap());
    disk.put("brief", &[1; 1 << 20]).and_then(|()| disk.delete(at("brief"))).unwrap();
    assert_eq!(writes(&disk), 0);
    disk.write_back_all().unwrap();
    assert!(writes(&disk) <= 2);
    disk.put("large", &noise(32 << 20, 1)).unwrap();

    let disk = mount(disk.unmount());
    disk.disk.record().reads = 0;
    assert!(disk.get("large").unwrap() == noise(32 << 20, 1));
    assert!(std::mem::take(&mut disk.disk.record().reads) < 40);
    disk.get("large").unwrap();
    assert_eq!(disk.disk.record().reads, 0);
}

#[test]
fn logs_that_grow_together_stay_in_few_pieces() {
    let disk = mount(Image::formatted(256 << 20));
    let logs = ["a", "b"].map(|path| disk.open(at(path), WRITE).unwrap().0);
    for log in logs.iter().cycle().take(1000) {
        disk.write(*log, None, &[1; PAGE]).and_then(|_| disk.sync(*log, false)).unwrap();
    }
    let (_, extents) = disk.unmount().after("debugfs", ["-R", "ex a"]);
    assert!(extents.lines().count() < 20, "{extents}");
}

#[test]
fn one_file_s_io_holds_up_no_other() {
    for is_write in [false, true] {
        let disk = mount(Image::formatted(16 << 20));
        ["slow", "other"].iter().for_each(|path| disk.put(path, path.as_bytes()).unwrap());
        let disk = mount(disk.unmount());
        let slow = disk.open(at("slow"), WRITE).unwrap().0;
        if is_write {
            disk.write(slow, None, b"er").unwrap();
        }
        // The next request waits until it is let go.
        let ((arrive, arrived), (let_go, go)) = (mpsc::channel(), mpsc::channel());
        let gate = Mutex::new(Some((arrive, go)));
        disk.disk.record().hook = Some(Arc::new(move |request| {
            let gate = gate.lock().unwrap().take();
            let wait = |(arrive, go): (mpsc::Sender<Request>, mpsc::Receiver<()>)| {
                arrive.send(request).unwrap();
                go.recv_timeout(Duration::from_secs(60)).map_err(|_| FileError::Io)
            };
            gate.map_or(Ok(()), wait)
        }));
        std::thread::scope(|threads| {
            let stuck = threads.spawn(|| disk.read(slow, 0, &mut [0; 4]).and_then(|_| disk.sync(slow, true)));
            assert_eq!(matches!(arrived.recv().unwrap(), Request::Write(_)), is_write);
            assert_eq!(disk.get("other").unwrap(), b"other");
            disk.put("new", b"new").and_then(|()| disk.with_file("new", READ, |file| disk.sync(file, true))).unwrap();
            let_go.send(()).unwrap();
            stuck.join().unwrap().unwrap();
        });
    }
}

#[test]
fn a_change_reaches_the_disk_by_itself() {
    let disk: &Mounted = Box::leak(Box::new(mount(Image::formatted(16 << 20))));
    std::thread::spawn(|| disk.write_back_for_ever());
    disk.put("log", b"never synced").unwrap();
    let start = Instant::now();
    while mount(disk.disk.image()).get("log").as_deref() != Ok(b"never synced") {
        assert!(start.elapsed() < Duration::from_secs(60));
        std::thread::sleep(Duration::from_millis(100));
    }
}

#[test]
fn a_file_may_be_deleted_while_others_close_it_and_its_inode_is_reused() {
    let disk = mount(Image::formatted(16 << 20));
    std::thread::scope(|threads| {
        threads.spawn(|| (0..20_000).for_each(|_| _ = disk.with_file("doomed", READ, |file| disk.size(file))));
        threads.spawn(|| (0..20_000).for_each(|_| _ = disk.with_file("doomed", READ, |_| disk.facts(at("doomed")))));
        threads.spawn(|| (0..20_000).for_each(|_| disk.put("doomed", b"x").and(disk.delete(at("doomed"))).unwrap()));
        for round in 0..20_000_u32 {
            disk.put("kept", &round.to_le_bytes()).unwrap();
            assert_eq!(disk.get("kept").unwrap(), round.to_le_bytes());
            disk.delete(at("kept")).unwrap();
        }
    });
    disk.unmount();
}

#[test]
fn a_deleted_file_that_is_open_at_the_end_leaves_a_clean_disk() {
    let disk = mount(Image::formatted(16 << 20));
    let file = disk.open(at("scratch"), WRITE).unwrap().0;
    disk.write_all(file, 0, &[1; 100_000]).and(disk.sync(file, true)).and(disk.delete(at("scratch"))).unwrap();
    assert!(disk.finish());
    disk.disk.image().assert_clean();
    disk.close(file);
}
