//! The legacy trait, on top of the small ones.

use crate::{Devices, Entry, OutOfMemory, Platform, Probes, Protection, Slice, Stream};
use alloc::boxed::Box;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::console::Channel;
use core::alloc::GlobalAlloc;
use core::ops::Range;
use core::sync::atomic::AtomicU32;

impl Platform {
    /// These services as one object of the legacy trait, which is leaked.
    ///
    /// That trait cannot say that [`code`](Self::code) is missing. Asking for memory for code then fails with
    /// [`OutOfMemory`], and a write to code is dropped, since nothing could run it.
    pub fn to_legacy(self) -> &'static dyn super::Platform {
        let probes = self.probes.map(|probes| &*Box::leak(Box::new(ProbesAdapter(probes))) as &dyn super::Probes);
        Box::leak(Box::new(Adapter { services: self, probes }))
    }
}

struct Adapter {
    services: Platform,
    probes: Option<&'static dyn super::Probes>,
}

impl super::Platform for Adapter {
    fn adapted_services(&self) -> Option<Platform> {
        Some(self.services)
    }

    fn hardware(&self) -> Option<&'static dyn Devices> {
        self.services.devices
    }

    fn probes(&self) -> Option<&'static dyn super::Probes> {
        self.probes
    }

    fn map_image(&self, at: Addr, bytes: &'static [u8], protection: Protection) -> Result<(), OutOfMemory> {
        self.services.memory.map_image(at, bytes, protection)
    }

    fn commit(&self, at: Addr, len: u32) -> Result<(), OutOfMemory> {
        self.services.memory.commit(at, len)
    }

    fn decommit(&self, at: Addr, len: u32) {
        self.services.memory.decommit(at, len);
    }

    fn free_memory(&self) -> u64 {
        self.services.memory.free_memory()
    }

    fn native_allocator(&self) -> &dyn GlobalAlloc {
        self.services.memory.native_allocator()
    }

    fn commit_code(&self, at: Addr, len: u32) -> Result<(), OutOfMemory> {
        self.services.code.ok_or(OutOfMemory)?.commit(at, len)
    }

    fn patch_code(&self, at: Addr, instruction: u32) {
        self.write_code(at, &[instruction]);
    }

    fn write_code(&self, at: Addr, instructions: &[u32]) {
        if let Some(code) = self.services.code {
            code.write(at, instructions);
        }
    }

    fn synchronize_cores(&self) {
        if let Some(code) = self.services.code {
            code.synchronize_cores();
        }
    }

    fn load_library(
        &self,
        size: usize,
        parts: &[(Range<usize>, Protection)],
        fill: &mut dyn FnMut(&mut [u8]),
    ) -> Result<usize, OutOfMemory> {
        self.services.code.ok_or(OutOfMemory)?.load_library(size, parts, fill)
    }

    fn spawn(&self, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory> {
        self.services.threads.spawn(stack_bytes, entry)
    }

    fn spawn_at(&self, deadline: u64, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory> {
        self.services.threads.spawn_at(deadline, stack_bytes, entry)
    }

    fn wait(&self, word: &AtomicU32, expected: u32, deadline: Option<u64>) {
        self.services.threads.wait(word, expected, deadline);
    }

    fn wake(&self, word: &AtomicU32, count: u32) {
        self.services.threads.wake(word, count);
    }

    fn yield_now(&self) {
        self.services.threads.yield_now();
    }

    fn follow_priority(&self, priority: &'static AtomicU32) {
        self.services.threads.follow_priority(priority);
    }

    fn cpu_count(&self) -> u32 {
        self.services.threads.cpu_count()
    }

    fn stack(&self) -> Range<usize> {
        self.services.stacks.stack()
    }

    fn grow_stack(&self, lowest: usize) -> Result<(), OutOfMemory> {
        self.services.stacks.grow_stack(lowest)
    }

    fn set_thread_word(&self, word: usize) {
        self.services.stacks.set_thread_word(word);
    }

    fn thread_word(&self) -> usize {
        self.services.stacks.thread_word()
    }

    fn nanos(&self) -> u64 {
        self.services.clock.nanos()
    }

    fn wall_clock_nanos(&self) -> Option<u64> {
        self.services.clock.wall_clock_nanos()
    }

    fn write(&self, stream: Stream, bytes: &[u8]) {
        self.services.console.write(stream, bytes);
    }

    fn read(&self, buffer: &mut [u8]) -> usize {
        self.services.console.read(buffer)
    }

    fn readable(&self) -> usize {
        self.services.console.readable()
    }

    fn entropy(&self, seed: &mut [u8]) -> bool {
        self.services.entropy.fill(seed)
    }

    fn exit(&self, status: u8) -> ! {
        self.services.power.exit(status)
    }
}

struct ProbesAdapter(&'static dyn Probes);

impl super::Probes for ProbesAdapter {
    fn milestones(&self) -> Vec<(u64, &'static str)> {
        self.0.milestones()
    }

    fn set_label(&self, label: u32) {
        self.0.set_label(label);
    }

    fn label(&self) -> u32 {
        self.0.label()
    }

    fn take_turns(&self) -> (Vec<Slice>, u64) {
        self.0.take_slices()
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
