//! What the tracer, the monitor and the debugger need from a kernel, beyond what running a program does.

use alloc::vec::Vec;
use burin_abi::console::Channel;

/// Why a thread left its core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SliceEnd {
    /// It let the others go first.
    Yielded,
    /// It has ended.
    Ended,
    /// Its time was up, or another thread's need was greater.
    Preempted,
    /// It went to sleep.
    Waits,
}

/// A time slice: a stretch of time for which one thread had one core.
#[derive(Clone, Copy, Debug)]
pub struct Slice {
    /// The core.
    pub core: u32,
    /// The thread's [label](Probes::label).
    pub label: u32,
    /// When it began, in nanoseconds.
    pub start: u64,
    /// How long it lasted.
    pub length: u64,
    /// Why it ended.
    pub why: SliceEnd,
}

/// The kernel's own records, and its lines to the host.
pub trait Probes: Sync {
    /// The steps of the boot so far, each with its time.
    fn milestones(&self) -> Vec<(u64, &'static str)>;

    /// Gives the calling thread a number by which its time slices are known.
    fn set_label(&self, label: u32);

    /// That number, or zero.
    fn label(&self) -> u32;

    /// The time slices since the last call, and how many more went unrecorded. None is recorded before the first call.
    fn take_slices(&self) -> (Vec<Slice>, u64);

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
