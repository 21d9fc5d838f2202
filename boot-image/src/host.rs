//! The runtime's platform on a host: one big anonymous mapping, and the host's own threads and console.

use crate::Error;
use burin_abi::addr::Addr;
use burin_platform::{
    Clock, Console, Entropy, Entry, Memory, OutOfMemory, Platform, Power, Protection, RustAllocator, Stacks, Stream,
    Threads,
};
use burin_runtime::base::Mode;
use burin_runtime::base::options::Options;
use burin_runtime::objects::memory;
use burin_runtime::threads::{self, Thread};
use burin_runtime::vm::Runtime;
use std::alloc::GlobalAlloc;
use std::cell::Cell;
use std::io::{Read, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Condvar, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

#[expect(deprecated, reason = "this keeps its old path")]
pub use crate::compat::offline;

/// The stack of the thread that builds an image or runs `main`.
const MAIN_STACK: usize = 16 << 20;
/// What a host thread gets beyond the stack that it is told it has.
const STACK_SLACK: usize = 256 << 10;

struct Host {
    started: Instant,
    /// All sleepers share one condition, since a wait may end for no reason.
    sleepers: (Mutex<()>, Condvar),
}

static HOST: LazyLock<Host> = LazyLock::new(|| Host { started: Instant::now(), sleepers: Default::default() });

/// Whether the managed address space has been reserved. Holding the lock is the right to use it.
static SPACE: Mutex<bool> = Mutex::new(false);

thread_local!(static STACK: Cell<(usize, usize)> = const { Cell::new((0, 0)) });
thread_local!(static THREAD_WORD: Cell<usize> = const { Cell::new(0) });

/// Runs `body`, with the `bytes` of stack below this call as the thread's stack.
fn with_stack<T>(bytes: usize, body: impl FnOnce() -> T) -> T {
    let top = std::ptr::from_ref(&bytes).addr();
    STACK.set((top - bytes, top));
    body()
}

/// Runs `body` on a thread of its own, as the only user of the managed address space.
fn exclusively<T: Send>(body: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let mut is_reserved = SPACE.lock().unwrap_or_else(PoisonError::into_inner);
    if !*is_reserved {
        let space = memmap2::MmapOptions::new().len(1 << 32).no_reserve_swap().map_anon();
        let space = space.map_err(|error| {
            Error::bad_input(format_args!("cannot reserve 4 GiB of addresses: {error}; raise `ulimit -v`"))
        })?;
        // With huge pages, copying a boot image in takes a handful of faults, not thousands. It is only advice.
        #[cfg(target_os = "linux")]
        let _ = space.advise(memmap2::Advice::HugePage);
        // SAFETY: the mapping is leaked, and this happens once.
        unsafe { memory::set_base(Box::leak(Box::new(space)).as_mut_ptr().expose_provenance()) };
        *is_reserved = true;
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(MAIN_STACK + STACK_SLACK);
        let thread = thread.spawn_scoped(scope, || with_stack(MAIN_STACK, body)).map_err(Error::internal)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Runs `body` in a new offline runtime whose spaces are empty.
pub fn in_offline_runtime<T: Send>(body: impl FnOnce(&mut Thread) -> Result<T, Error> + Send) -> Result<T, Error> {
    with_empty_runtime(|| threads::attach(body)?)
}

pub(crate) fn with_empty_runtime<T: Send>(body: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    exclusively(|| {
        Runtime::new(platform(), Mode::Offline, Options::default()).heap.open()?;
        body()
    })
}

/// Interprets the program in `payload` in this process, which ends when the program does.
pub fn interpret(payload: &'static [u8], words: &[String]) -> Result<std::convert::Infallible, Error> {
    exclusively(|| burin_runtime::vm::launch(platform(), None, payload, words))
}

/// The host's services. It runs no machine code, and it is not a board.
fn platform() -> Platform {
    let host: &'static Host = &HOST;
    Platform {
        memory: host,
        threads: host,
        stacks: host,
        clock: host,
        console: host,
        entropy: host,
        power: host,
        code: None,
        devices: None,
        jdk_disk: None,
        network: None,
        storage: None,
        probes: None,
    }
}

impl Memory for Host {
    fn map_image(&self, at: Addr, bytes: &'static [u8], _: Protection) -> Result<(), OutOfMemory> {
        // SAFETY: an image is mapped where nothing lies yet.
        unsafe { memory::write(at, bytes) };
        Ok(())
    }

    /// The host backs a page when it is first touched.
    fn commit(&self, _: Addr, _: u32) -> Result<(), OutOfMemory> {
        Ok(())
    }

    fn decommit(&self, _: Addr, _: u32) {}

    /// A constant, so that an image does not depend on the machine that built it.
    fn free_memory(&self) -> u64 {
        1 << 30
    }

    fn native_allocator(&self) -> &dyn GlobalAlloc {
        &RustAllocator
    }
}

impl Threads for Host {
    fn spawn(&self, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory> {
        let thread = std::thread::Builder::new().stack_size(stack_bytes + STACK_SLACK);
        thread.spawn(move || with_stack(stack_bytes, entry)).map(drop).map_err(|_| OutOfMemory)
    }

    fn spawn_at(&self, deadline: u64, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory> {
        let start = move || {
            std::thread::sleep(Duration::from_nanos(deadline.saturating_sub(HOST.nanos())));
            entry();
        };
        self.spawn(stack_bytes, Box::new(start))
    }

    fn wait(&self, word: &AtomicU32, expected: u32, deadline: Option<u64>) {
        let guard = self.sleepers.0.lock().unwrap_or_else(PoisonError::into_inner);
        if word.load(Ordering::SeqCst) == expected {
            let nanos = deadline.unwrap_or(u64::MAX).saturating_sub(self.nanos());
            drop(self.sleepers.1.wait_timeout(guard, Duration::from_nanos(nanos)));
        }
    }

    fn wake(&self, _: &AtomicU32, _: u32) {
        drop(self.sleepers.0.lock());
        self.sleepers.1.notify_all();
    }

    fn yield_now(&self) {
        std::thread::yield_now();
    }

    /// A priority is a hint. The host's scheduler is left to treat all threads alike, as `java` leaves it on Linux.
    fn follow_priority(&self, _: &'static AtomicU32) {}

    fn cpu_count(&self) -> u32 {
        std::thread::available_parallelism().map_or(1, |count| count.get() as u32)
    }
}

impl Stacks for Host {
    fn stack(&self) -> Range<usize> {
        STACK.get().0..STACK.get().1
    }

    /// The host backs the whole of a stack on demand.
    fn grow_stack(&self, _: usize) -> Result<(), OutOfMemory> {
        Ok(())
    }

    fn set_thread_word(&self, word: usize) {
        THREAD_WORD.set(word);
    }

    fn thread_word(&self) -> usize {
        THREAD_WORD.get()
    }
}

impl Clock for Host {
    fn nanos(&self) -> u64 {
        self.started.elapsed().as_nanos() as u64
    }

    fn wall_clock_nanos(&self) -> Option<u64> {
        SystemTime::UNIX_EPOCH.elapsed().ok().map(|since| since.as_nanos() as u64)
    }
}

impl Console for Host {
    fn write(&self, stream: Stream, bytes: &[u8]) {
        // A console has nowhere to report that it failed.
        _ = match stream {
            Stream::Out => std::io::stdout().write_all(bytes).and_then(|()| std::io::stdout().flush()),
            Stream::Err => std::io::stderr().write_all(bytes),
        };
    }

    fn read(&self, buffer: &mut [u8]) -> usize {
        std::io::stdin().read(buffer).unwrap_or(0)
    }

    fn readable(&self) -> usize {
        0
    }
}

impl Entropy for Host {
    fn fill(&self, seed: &mut [u8]) -> bool {
        std::fs::File::open("/dev/urandom").and_then(|mut source| source.read_exact(seed)).is_ok()
    }
}

impl Power for Host {
    fn exit(&self, status: u8) -> ! {
        std::process::exit(status.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delayed_thread_waits_for_its_deadline_and_has_a_word_of_its_own() {
        let Platform { threads, stacks, clock, .. } = platform();
        stacks.set_thread_word(1);
        let deadline = clock.nanos() + 20_000_000;
        let (sender, receiver) = std::sync::mpsc::channel();
        let entry = move || {
            let first = stacks.thread_word();
            stacks.set_thread_word(2);
            sender.send((clock.nanos(), [first, stacks.thread_word()])).unwrap();
        };
        threads.spawn_at(deadline, 64 << 10, Box::new(entry)).unwrap();
        let (started, words) = receiver.recv().unwrap();
        assert!(started >= deadline);
        assert_eq!(words, [0, 2]);
        assert_eq!(stacks.thread_word(), 1);
    }
}
