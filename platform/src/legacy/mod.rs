//! The interface that the small traits replace: one `Platform` trait for every job, and the names that went with it.
//!
//! It is kept for programs that implement or call it. [`from_legacy`](crate::Platform::from_legacy) and
//! [`to_legacy`](crate::Platform::to_legacy) convert in each direction.

#![expect(deprecated, reason = "this module defines the deprecated traits, and adapts them")]

mod from_legacy;
mod to_legacy;

use crate::{OutOfMemory, Protection, Stream};
use alloc::boxed::Box;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::console::Channel;
use core::alloc::GlobalAlloc;
use core::ops::Range;
use core::sync::atomic::AtomicU32;

pub use crate::{Devices as Hardware, Slice as Turn, SliceEnd as TurnEnd};

/// Memory, threads, time and a console. Addresses and lengths are multiples of the page size.
#[deprecated(note = "use `burin_platform::Platform` and its small traits")]
pub trait Platform: Sync {
    /// Makes `bytes`, a part of the loaded image, appear at `at`. A board maps the pages where they lie.
    fn map_image(&self, at: Addr, bytes: &'static [u8], protection: Protection) -> Result<(), OutOfMemory>;

    /// Has `fill` write a native library into `size` bytes of zeros, outside the managed space and for good. Then gives
    /// each of `parts` of them its protection. Returns their address, once every core can run them.
    fn load_library(
        &self,
        _size: usize,
        _parts: &[(Range<usize>, Protection)],
        _fill: &mut dyn FnMut(&mut [u8]),
    ) -> Result<usize, OutOfMemory> {
        Err(OutOfMemory)
    }

    /// Where the program's memory outside the heap comes from. A board keeps that apart from its own.
    fn native_allocator(&self) -> &dyn GlobalAlloc {
        &crate::RustAllocator
    }

    /// The devices, if this is a board.
    fn hardware(&self) -> Option<&'static dyn Hardware> {
        None
    }

    /// What the tools need, if this is a board.
    fn probes(&self) -> Option<&'static dyn Probes> {
        None
    }

    /// Backs `len` unmapped bytes at `at` with writable memory of unspecified content. A failure commits nothing.
    fn commit(&self, at: Addr, len: u32) -> Result<(), OutOfMemory>;

    /// Unmaps and frees a range that [`commit`](Self::commit) backed, wholly or in part.
    fn decommit(&self, at: Addr, len: u32);

    /// How many bytes could still be committed.
    fn free_memory(&self) -> u64;

    /// Starts a preemptible thread on a new stack, below which lie at least 1 MiB of unmapped addresses.
    fn spawn(&self, stack_bytes: usize, entry: Box<dyn FnOnce() + Send>) -> Result<(), OutOfMemory>;

    /// As [`spawn`](Self::spawn), but the thread starts when [`nanos`](Self::nanos) reaches `deadline`. A platform that
    /// runs no compiled code has no use for this.
    fn spawn_at(&self, _deadline: u64, _stack: usize, _entry: Box<dyn FnOnce() + Send>) -> Result<(), OutOfMemory> {
        Err(OutOfMemory)
    }

    /// The addresses of the calling thread's stack.
    fn stack(&self) -> Range<usize>;

    /// Backs the calling thread's stack down to the address `lowest`.
    ///
    /// A stack also grows when it is touched, but then there is nobody to tell that memory has run out.
    fn grow_stack(&self, _lowest: usize) -> Result<(), OutOfMemory> {
        Ok(())
    }

    /// From now on, the calling thread's priority is whatever `priority` holds: from 1 to 10, where 5 is normal.
    fn follow_priority(&self, _priority: &'static AtomicU32) {}

    /// Keeps one word with the calling thread, for a fault report to hand back.
    fn set_thread_word(&self, _word: usize) {}

    /// That word, or zero.
    fn thread_word(&self) -> usize {
        0
    }

    /// Sleeps if `word` holds `expected`, until a [`wake`](Self::wake) on it or until [`nanos`](Self::nanos)
    /// reaches `deadline`. May return for no reason.
    fn wait(&self, word: &AtomicU32, expected: u32, deadline: Option<u64>);

    /// Wakes up to `count` threads that sleep on `word`, the longest sleeper first.
    fn wake(&self, word: &AtomicU32, count: u32);

    /// Lets another thread run.
    fn yield_now(&self);

    /// Returns once every other core that is running a thread has passed a full barrier and refetched its instructions.
    fn synchronize_cores(&self) {}

    /// Replaces one instruction of an image's code, which no thread is running. Other cores see it once they have been
    /// [synchronised](Self::synchronize_cores).
    fn patch_code(&self, at: Addr, instruction: u32);

    /// The same for a run of instructions, in an image or in what [`commit_code`](Self::commit_code) backed.
    fn write_code(&self, at: Addr, instructions: &[u32]) {
        (0..).zip(instructions).for_each(|(index, &instruction)| self.patch_code(at.offset(4 * index), instruction));
    }

    /// Backs, for good, whatever is unmapped of `len` bytes at `at` with memory that can be run and not written.
    fn commit_code(&self, _at: Addr, _len: u32) -> Result<(), OutOfMemory> {
        Err(OutOfMemory)
    }

    /// How many cores run threads.
    fn cpu_count(&self) -> u32;

    /// Nanoseconds on a clock that never goes back.
    fn nanos(&self) -> u64;

    /// Nanoseconds since 1970, if the machine has a real-time clock.
    fn wall_clock_nanos(&self) -> Option<u64>;

    /// Fills `seed` from the machine's entropy source. Returns false, and invents nothing, if there is none.
    fn entropy(&self, seed: &mut [u8]) -> bool;

    /// Writes all of `bytes` to the console.
    fn write(&self, stream: Stream, bytes: &[u8]);

    /// Waits for console input and returns how much was read. Zero means the input has ended.
    fn read(&self, buffer: &mut [u8]) -> usize;

    /// How many bytes [`read`](Self::read) could return without waiting.
    fn readable(&self) -> usize;

    /// Ends the program with `status`.
    fn exit(&self, status: u8) -> !;

    /// The services behind this object, if [`to_legacy`](crate::Platform::to_legacy) made it.
    #[doc(hidden)]
    fn adapted_services(&self) -> Option<crate::Platform> {
        None
    }
}

/// The kernel's own records, and its lines to the host.
#[deprecated(note = "use `burin_platform::Probes`")]
pub trait Probes: Sync {
    /// The steps of the boot so far, each with its time.
    fn milestones(&self) -> Vec<(u64, &'static str)>;

    /// Gives the calling thread a number by which its time slices are known.
    fn set_label(&self, label: u32);

    /// That number, or zero.
    fn label(&self) -> u32;

    /// The time slices since the last call, and how many more went unrecorded. None is recorded before the first call.
    fn take_turns(&self) -> (Vec<Turn>, u64);

    /// Whether `burin` is at the other end of the console, and not a terminal.
    fn has_host(&self) -> bool;

    /// Writes all of `bytes` to a channel.
    fn send(&self, channel: Channel, bytes: &[u8]);

    /// Waits for bytes from the debugger.
    fn read_debugger(&self) -> Vec<u8>;

    /// Has the monitor's key run `open` on a new thread.
    fn on_monitor_key(&self, open: fn());

    /// Takes the console's input away from the program, or gives it back.
    fn lend_input(&self, is_lent: bool);

    /// Waits for a byte of the input that is lent, unless that has ended.
    fn read_monitor(&self) -> Option<u8>;
}
