//! The small traits, on top of an implementation of the legacy one.

use crate::{Clock, Code, Console, Entropy, Memory, Power, Probes, Stacks, Threads};
use crate::{Entry, OutOfMemory, Platform, Protection, Slice, Stream};
use alloc::boxed::Box;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::console::Channel;
use core::alloc::GlobalAlloc;
use core::ops::Range;
use core::sync::atomic::AtomicU32;

impl Platform {
    /// The services that `platform` has. Each call leaks a few words, unless it undoes [`to_legacy`](Self::to_legacy).
    ///
    /// The legacy trait obliges every implementation to patch code, and gives it no way to say that it runs none. So
    /// [`code`](Self::code) is always there, and what an implementation left out fails as it does under that trait.
    pub fn from_legacy(platform: &'static dyn super::Platform) -> Self {
        if let Some(services) = platform.adapted_services() {
            return services;
        }
        let adapter: &'static _ = Box::leak(Box::new(Adapter(platform)));
        Self {
            memory: adapter,
            threads: adapter,
            stacks: adapter,
            clock: adapter,
            console: adapter,
            entropy: adapter,
            power: adapter,
            code: Some(adapter),
            devices: platform.hardware(),
            jdk_disk: None,
            network: None,
            storage: None,
            probes: platform.probes().map(|probes| &*Box::leak(Box::new(ProbesAdapter(probes))) as &dyn Probes),
        }
    }
}

struct Adapter(&'static dyn super::Platform);

impl Memory for Adapter {
    fn map_image(&self, at: Addr, bytes: &'static [u8], protection: Protection) -> Result<(), OutOfMemory> {
        self.0.map_image(at, bytes, protection)
    }

    fn commit(&self, at: Addr, len: u32) -> Result<(), OutOfMemory> {
        self.0.commit(at, len)
    }

    fn decommit(&self, at: Addr, len: u32) {
        self.0.decommit(at, len);
    }

    fn free_memory(&self) -> u64 {
        self.0.free_memory()
    }

    fn native_allocator(&self) -> &dyn GlobalAlloc {
        self.0.native_allocator()
    }
}

impl Code for Adapter {
    fn commit(&self, at: Addr, len: u32) -> Result<(), OutOfMemory> {
        self.0.commit_code(at, len)
    }

    fn write(&self, at: Addr, instructions: &[u32]) {
        self.0.write_code(at, instructions);
    }

    fn synchronize_cores(&self) {
        self.0.synchronize_cores();
    }

    fn load_library(
        &self,
        size: usize,
        parts: &[(Range<usize>, Protection)],
        fill: &mut dyn FnMut(&mut [u8]),
    ) -> Result<usize, OutOfMemory> {
        self.0.load_library(size, parts, fill)
    }
}

impl Threads for Adapter {
    fn spawn(&self, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory> {
        self.0.spawn(stack_bytes, entry)
    }

    fn spawn_at(&self, deadline: u64, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory> {
        self.0.spawn_at(deadline, stack_bytes, entry)
    }

    fn wait(&self, word: &AtomicU32, expected: u32, deadline: Option<u64>) {
        self.0.wait(word, expected, deadline);
    }

    fn wake(&self, word: &AtomicU32, count: u32) {
        self.0.wake(word, count);
    }

    fn yield_now(&self) {
        self.0.yield_now();
    }

    fn follow_priority(&self, priority: &'static AtomicU32) {
        self.0.follow_priority(priority);
    }

    fn cpu_count(&self) -> u32 {
        self.0.cpu_count()
    }
}

impl Stacks for Adapter {
    fn stack(&self) -> Range<usize> {
        self.0.stack()
    }

    fn grow_stack(&self, lowest: usize) -> Result<(), OutOfMemory> {
        self.0.grow_stack(lowest)
    }

    fn set_thread_word(&self, word: usize) {
        self.0.set_thread_word(word);
    }

    fn thread_word(&self) -> usize {
        self.0.thread_word()
    }
}

impl Clock for Adapter {
    fn nanos(&self) -> u64 {
        self.0.nanos()
    }

    fn wall_clock_nanos(&self) -> Option<u64> {
        self.0.wall_clock_nanos()
    }
}

impl Console for Adapter {
    fn write(&self, stream: Stream, bytes: &[u8]) {
        self.0.write(stream, bytes);
    }

    fn read(&self, buffer: &mut [u8]) -> usize {
        self.0.read(buffer)
    }

    fn readable(&self) -> usize {
        self.0.readable()
    }
}

impl Entropy for Adapter {
    fn fill(&self, seed: &mut [u8]) -> bool {
        self.0.entropy(seed)
    }
}

impl Power for Adapter {
    fn exit(&self, status: u8) -> ! {
        self.0.exit(status)
    }
}

struct ProbesAdapter(&'static dyn super::Probes);

impl Probes for ProbesAdapter {
    fn milestones(&self) -> Vec<(u64, &'static str)> {
        self.0.milestones()
    }

    fn set_label(&self, label: u32) {
        self.0.set_label(label);
    }

    fn label(&self) -> u32 {
        self.0.label()
    }

    fn take_slices(&self) -> (Vec<Slice>, u64) {
        self.0.take_turns()
    }

    fn has_host(&self) -> bool {
        self.0.has_host()
    }

    fn send(&self, channel: Channel, bytes: &[u8]) {
        self.0.send(channel, bytes);
    }

    fn read_debugger(&self) -> Vec<u8> {
        self.0.read_debugger()
    }

    fn on_monitor_key(&self, open: fn()) {
        self.0.on_monitor_key(open);
    }

    fn lend_input(&self, is_lent: bool) {
        self.0.lend_input(is_lent);
    }

    fn read_monitor(&self) -> Option<u8> {
        self.0.read_monitor()
    }
}
