//! Code that implements or calls the legacy traits keeps working, through the adapters.

#![expect(deprecated, reason = "the deprecated traits are what is tested")]

use burin_abi::addr::{Addr, PAGE_SIZE};
use burin_abi::console::Channel;
use burin_platform::legacy::{self, Turn, TurnEnd::*};
use burin_platform::{Entry, OutOfMemory, Platform, Protection, Stream, fake};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::AtomicU32;

/// An implementation of the legacy traits, which notes each call with its arguments.
#[derive(Default)]
struct Recorder(Mutex<Vec<String>>);

impl Recorder {
    fn leaked() -> &'static Self {
        Box::leak(Box::default())
    }

    fn take(&self) -> String {
        std::mem::take(&mut *self.0.lock().unwrap()).join("; ")
    }
}

/// Defines methods that note their name and the listed arguments, and then return a fixed answer.
macro_rules! record {
    ($(fn $name:ident($($parameter:tt: $type:ty),*) [$($shown:expr),*] $(-> $result:ty = $answer:expr)?;)*) => {$(
        fn $name(&self, $($parameter: $type),*) $(-> $result)? {
            let words = [stringify!($name).to_string(), $(format!("{:?}", $shown)),*];
            self.0.lock().unwrap().push(words.join(" "));
            $($answer)?
        }
    )*};
}

/// The methods that every implementation of the legacy trait has.
macro_rules! required_methods {
    () => {
        record! {
            fn map_image(at: Addr, bytes: &'static [u8], how: Protection) [at.0, bytes, how] -> Outcome = Ok(());
            fn commit(at: Addr, len: u32) [at.0, len] -> Outcome = Err(OutOfMemory);
            fn decommit(at: Addr, len: u32) [at.0, len];
            fn free_memory() [] -> u64 = 11;
            fn spawn(bytes: usize, _: Entry) [bytes] -> Outcome = Ok(());
            fn stack() [] -> Range<usize> = 12..13;
            fn wait(word: &AtomicU32, expected: u32, deadline: Option<u64>) [word, expected, deadline];
            fn wake(word: &AtomicU32, count: u32) [word, count];
            fn yield_now() [];
            fn patch_code(at: Addr, instruction: u32) [at.0, instruction];
            fn cpu_count() [] -> u32 = 14;
            fn nanos() [] -> u64 = 15;
            fn wall_clock_nanos() [] -> Option<u64> = Some(16);
            fn entropy(seed: &mut [u8]) [seed] -> bool = true;
            fn write(stream: Stream, bytes: &[u8]) [stream, bytes];
            fn read(buffer: &mut [u8]) [buffer] -> usize = 17;
            fn readable() [] -> usize = 18;
            fn exit(status: u8) [status] -> ! = std::panic::resume_unwind(Box::new(status));
        }
    };
}

type Outcome = Result<(), OutOfMemory>;
type Parts = [(Range<usize>, Protection)];

/// It leaves out all that it may.
impl legacy::Platform for Recorder {
    required_methods!();
}

/// One that leaves out nothing but the devices and the allocator.
struct Board(&'static Mutex<Vec<String>>, &'static Recorder);

impl legacy::Platform for Board {
    required_methods!();

    record! {
        fn load_library(size: usize, parts: &Parts, _: &mut dyn FnMut(&mut [u8])) [size, parts]
            -> Result<usize, OutOfMemory> = Ok(19);
        fn spawn_at(deadline: u64, bytes: usize, _: Entry) [deadline, bytes] -> Outcome = Ok(());
        fn grow_stack(lowest: usize) [lowest] -> Outcome = Err(OutOfMemory);
        fn follow_priority(priority: &'static AtomicU32) [priority];
        fn set_thread_word(word: usize) [word];
        fn thread_word() [] -> usize = 20;
        fn synchronize_cores() [];
        fn write_code(at: Addr, instructions: &[u32]) [at.0, instructions];
        fn commit_code(at: Addr, len: u32) [at.0, len] -> Outcome = Ok(());
    }

    fn probes(&self) -> Option<&'static dyn legacy::Probes> {
        Some(self.1)
    }
}

impl legacy::Probes for Recorder {
    record! {
        fn milestones() [] -> Vec<(u64, &'static str)> = vec![(21, "booted")];
        fn set_label(label: u32) [label];
        fn label() [] -> u32 = 22;
        fn take_turns() [] -> (Vec<Turn>, u64)
            = (vec![Turn { core: 1, label: 2, start: 3, length: 4, why: Waits }], 23);
        fn has_host() [] -> bool = true;
        fn send(channel: Channel, bytes: &[u8]) [channel, bytes];
        fn read_debugger() [] -> Vec<u8> = vec![24];
        fn on_monitor_key(_: fn()) [];
        fn lend_input(is_lent: bool) [is_lent];
        fn read_monitor() [] -> Option<u8> = Some(25);
    }
}

/// Makes each call on the legacy implementation itself, through the small traits, and through the legacy trait on top
/// of those. All three must reach the same method with the same arguments, and bring back the same answer.
macro_rules! compare {
    ($log:ident, $original:ident, $adapted:ident: $($old:ident = $new:expr, $name:ident $arguments:tt;)*) => {$(
        let expected = (format!("{:?}", $original.$old $arguments), $log.take());
        assert!(expected.1.starts_with(stringify!($old)));
        assert_eq!((format!("{:?}", $new.$name $arguments), $log.take()), expected);
        assert_eq!((format!("{:?}", $adapted.$old $arguments), $log.take()), expected);
    )*};
}

fn board() -> (&'static Recorder, &'static dyn legacy::Platform) {
    let log = Recorder::leaked();
    (log, Box::leak(Box::new(Board(&log.0, log))))
}

#[test]
fn every_call_passes_through_both_adapters() {
    static WORD: AtomicU32 = AtomicU32::new(9);
    let (log, original) = board();
    let new = Platform::from_legacy(original);
    let adapted = new.to_legacy();
    let code = new.code.unwrap();
    compare! { log, original, adapted:
        map_image = new.memory, map_image(Addr(1), &[2], Protection::Read);
        commit = new.memory, commit(Addr(1), 2);
        decommit = new.memory, decommit(Addr(1), 2);
        free_memory = new.memory, free_memory();
        commit_code = code, commit(Addr(1), 2);
        write_code = code, write(Addr(1), &[2, 3]);
        synchronize_cores = code, synchronize_cores();
        load_library = code, load_library(1, &[(2..3, Protection::ReadExecute)], &mut |_| {});
        spawn = new.threads, spawn(1, Box::new(|| {}));
        spawn_at = new.threads, spawn_at(1, 2, Box::new(|| {}));
        wait = new.threads, wait(&WORD, 1, Some(2));
        wake = new.threads, wake(&WORD, 1);
        yield_now = new.threads, yield_now();
        follow_priority = new.threads, follow_priority(&WORD);
        cpu_count = new.threads, cpu_count();
        stack = new.stacks, stack();
        grow_stack = new.stacks, grow_stack(1);
        set_thread_word = new.stacks, set_thread_word(1);
        thread_word = new.stacks, thread_word();
        nanos = new.clock, nanos();
        wall_clock_nanos = new.clock, wall_clock_nanos();
        entropy = new.entropy, fill(&mut [1]);
        write = new.console, write(Stream::Err, &[1]);
        read = new.console, read(&mut [1]);
        readable = new.console, readable();
    }
    adapted.patch_code(Addr(1), 2);
    assert_eq!(log.take(), "write_code 1 [2]");
    assert!(catch_unwind(AssertUnwindSafe(|| adapted.exit(7))).is_err());
    assert_eq!(log.take(), "exit 7");
}

#[test]
fn every_probe_passes_through_both_adapters() {
    let (log, board) = board();
    let original = board.probes().unwrap();
    let new = Platform::from_legacy(board).probes.unwrap();
    let adapted = Platform::from_legacy(board).to_legacy().probes().unwrap();
    compare! { log, original, adapted:
        milestones = new, milestones();
        set_label = new, set_label(1);
        label = new, label();
        take_turns = new, take_slices();
        has_host = new, has_host();
        send = new, send(Channel::Debugger, &[1]);
        read_debugger = new, read_debugger();
        on_monitor_key = new, on_monitor_key(|| {});
        lend_input = new, lend_input(true);
        read_monitor = new, read_monitor();
    }
}

#[test]
fn a_minimal_legacy_platform_still_has_its_code_patched() {
    let log = Recorder::leaked();
    let new = Platform::from_legacy(log);
    assert!(new.devices.is_none() && new.probes.is_none());
    let code = new.code.unwrap();
    code.write(Addr(16), &[1, 2]);
    assert_eq!(log.take(), "patch_code 16 1; patch_code 20 2");
    assert_eq!(code.commit(Addr(0), PAGE_SIZE), Err(OutOfMemory));
}

#[test]
fn missing_code_is_refused_as_the_legacy_trait_does_and_survives_a_round_trip() {
    let (log, board) = board();
    let adapted = Platform { code: None, ..Platform::from_legacy(board) }.to_legacy();
    assert_eq!(adapted.commit_code(Addr(0), PAGE_SIZE), Err(OutOfMemory));
    assert_eq!(adapted.load_library(1, &[], &mut |_| {}), Err(OutOfMemory));
    adapted.patch_code(Addr(0), 1);
    adapted.synchronize_cores();
    assert_eq!(log.take(), "");
    assert!(Platform::from_legacy(adapted).code.is_none());
}

#[test]
fn one_service_can_be_replaced_by_a_fake() {
    let (log, board) = board();
    let clock: &fake::Clock = Box::leak(Box::default());
    let adapted = Platform { clock, ..Platform::from_legacy(board) }.to_legacy();
    clock.advance(3);
    assert_eq!((adapted.nanos(), adapted.cpu_count()), (3, 14));
    assert_eq!(log.take(), "cpu_count");
}
