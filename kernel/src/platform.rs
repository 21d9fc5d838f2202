//! The [`Platform`] on a board. Each of its traits is a thin layer over the module that does the job.

use alloc::boxed::Box;
use core::alloc::GlobalAlloc;
use core::ops::Range;
use core::sync::atomic::AtomicU32;

use burin_abi::addr::Addr;
use burin_abi::console::Signal;
use burin_abi::layout::Space;
use burin_abi::packed::PackedSection;
use burin_arch_aarch64::mmu::{self, Access};
use burin_platform::{Clock, Code, Console, CpuMeter, Entropy, Memory, Power, Stacks, Threads};
use burin_platform::{Entry, OutOfMemory, Platform, Protection, Stream, Unpacker};
use spin::Once;

use crate::memory::{self, Claim, PAGE};
use crate::{clock, console, cores, devices, entropy, interrupts, power, probes, threads, traps};

/// The kernel's services, for a file that has this payload.
pub fn services(payload: &'static [u8]) -> Platform {
    Platform {
        memory: Box::leak(Box::new(ManagedSpace { payload })),
        threads: &Kernel,
        stacks: &Kernel,
        clock: &Kernel,
        console: &Kernel,
        entropy: &Kernel,
        power: &Kernel,
        code: Some(&Kernel),
        devices: Some(devices::get()),
        jdk_disk: None,
        network: None,
        storage: None,
        probes: Some(&probes::Kernel),
    }
}

/// The services that keep all of their state in the kernel's modules.
struct Kernel;

/// The low half of the address space, in which parts of the payload may be mapped.
struct ManagedSpace {
    payload: &'static [u8],
}

/// The virtual addresses of a range of the managed space.
fn managed(at: Addr, len: usize) -> Range<usize> {
    let range = at.0 as usize..at.0 as usize + len;
    assert!(range.start.is_multiple_of(PAGE) && len.is_multiple_of(PAGE), "{range:#x?} is not made of whole pages");
    assert!(range.start >= PAGE && range.end <= 1 << 32, "{range:#x?} is outside the managed space");
    range
}

fn access(protection: Protection) -> Access {
    match protection {
        Protection::Read => Access::Constants,
        Protection::ReadWrite => Access::Data,
        Protection::ReadExecute => Access::Code,
    }
}

impl Memory for ManagedSpace {
    fn map_image(&self, at: Addr, bytes: &'static [u8], protection: Protection) -> Result<(), OutOfMemory> {
        if bytes.is_empty() {
            return Ok(());
        }
        let (part, whole) = (bytes.as_ptr_range(), self.payload.as_ptr_range());
        assert!(whole.start <= part.start && part.end <= whole.end, "only the payload can be mapped");
        memory::alias(managed(at, bytes.len().next_multiple_of(PAGE)), bytes, access(protection))
    }

    fn commit(&self, at: Addr, len: u32) -> Result<(), OutOfMemory> {
        memory::request(|| memory::commit(managed(at, len as usize)))
    }

    fn decommit(&self, at: Addr, len: u32) {
        memory::decommit(managed(at, len as usize));
    }

    fn free_memory(&self) -> u64 {
        memory::obtainable() as u64
    }

    fn total_memory(&self) -> Option<u64> {
        Some(memory::total() as u64)
    }

    fn reserve(&self, bytes: usize) -> Result<(), OutOfMemory> {
        memory::request(|| memory::reserve(bytes))
    }

    fn release(&self, bytes: usize) {
        memory::release(bytes);
    }

    fn native_allocator(&self) -> &dyn GlobalAlloc {
        &memory::NATIVE_ALLOCATOR
    }

    fn unpacker(&self) -> Option<&'static dyn Unpacker> {
        UNPACKER.get().copied()
    }
}

static UNPACKER: Once<&dyn Unpacker> = Once::new();

/// Lets the payload be packed. A kernel that never calls this has no code to unpack it.
pub fn offer_unpacker() {
    traps::allow_unpacking();
    UNPACKER.call_once(|| &Kernel);
}

impl Unpacker for Kernel {
    fn map(&self, section: PackedSection<'static>, protection: Protection) -> Result<(), OutOfMemory> {
        memory::unpacking::map(section, access(protection))
    }

    fn patch_later(&self, sites: &'static [Addr], instruction: u32) {
        memory::unpacking::patch_later(sites, instruction);
    }

    fn is_packed(&self, addr: Addr) -> bool {
        memory::unpacking::is_packed(addr)
    }

    fn unpacked_bytes(&self) -> u64 {
        memory::unpacking::unpacked_bytes()
    }
}

impl Code for Kernel {
    fn commit(&self, at: Addr, len: u32) -> Result<(), OutOfMemory> {
        memory::request(|| memory::commit_code(managed(at, len as usize)))
    }

    fn write(&self, at: Addr, instructions: &[u32]) {
        assert!(Space::Code.contains(at), "{at:?} is not code");
        memory::write_code(at.0 as usize, instructions);
    }

    fn synchronize_cores(&self) {
        interrupts::synchronize(threads::busy_cores());
    }

    fn load_library(
        &self,
        size: usize,
        parts: &[(Range<usize>, Protection)],
        fill: &mut dyn FnMut(&mut [u8]),
    ) -> Result<usize, OutOfMemory> {
        let parts = || parts.iter().map(|(range, protection)| (range.clone(), access(*protection)));
        memory::request(|| memory::load_library(size, parts(), fill)).inspect(|_| self.synchronize_cores())
    }
}

impl Threads for Kernel {
    fn spawn(&self, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory> {
        threads::spawn(stack_bytes, entry)
    }

    fn spawn_vital(&self, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory> {
        threads::spawn_vital(stack_bytes, entry)
    }

    fn spawn_at(&self, deadline: u64, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory> {
        threads::spawn_at(deadline, stack_bytes, entry)
    }

    fn wait(&self, word: &AtomicU32, expected: u32, deadline: Option<u64>) {
        threads::wait(word, expected, deadline);
    }

    fn wake(&self, word: &AtomicU32, count: u32) {
        threads::wake(word, count);
    }

    fn yield_now(&self) {
        threads::yield_now();
    }

    fn follow_priority(&self, priority: &'static AtomicU32) {
        threads::follow_priority(priority);
    }

    fn cpu_count(&self) -> u32 {
        cores::count() as u32
    }

    fn use_meter(&self, meter: Option<&'static CpuMeter>) {
        threads::use_meter(meter);
    }

    fn busy_nanos(&self) -> Option<u64> {
        Some(threads::busy_nanos())
    }
}

impl Stacks for Kernel {
    fn stack(&self) -> Range<usize> {
        threads::stack()
    }

    fn grow_stack(&self, lowest: usize) -> Result<(), OutOfMemory> {
        let stack = threads::stack();
        // A thread can always start and end, because what is backed already takes no request.
        if stack.contains(&lowest) && mmu::is_readable(lowest) {
            return Ok(());
        }
        memory::request(|| memory::grow_stack(stack.clone(), lowest, Claim::Program))
    }

    fn set_thread_word(&self, word: usize) {
        burin_arch_aarch64::cpu::set_thread_pointer(word);
    }

    fn thread_word(&self) -> usize {
        burin_arch_aarch64::cpu::thread_pointer()
    }
}

impl Clock for Kernel {
    fn nanos(&self) -> u64 {
        clock::nanos()
    }

    fn wall_clock_nanos(&self) -> Option<u64> {
        clock::wall_clock_nanos()
    }
}

impl Console for Kernel {
    fn write(&self, stream: Stream, bytes: &[u8]) {
        console::write(stream, bytes);
    }

    fn read(&self, buffer: &mut [u8]) -> usize {
        console::input::read(buffer, None)
    }

    fn readable(&self) -> usize {
        console::input::readable()
    }
}

impl Entropy for Kernel {
    fn fill(&self, seed: &mut [u8]) -> bool {
        entropy::fill(seed)
    }
}

impl Power for Kernel {
    fn exit(&self, status: u8) -> ! {
        if let Some(count) = memory::requests() {
            console::write(
                Stream::Err,
                alloc::format!("burin: the program made {count} requests for RAM\n").as_bytes(),
            );
        }
        /// Unix's usual status for an error of input or output.
        const DATA_LOST: u8 = 74;
        power::exit(if power::save() || status != 0 { status } else { DATA_LOST })
    }

    fn on_signal(&self, handle: fn(Signal)) {
        console::signals::set_handler(handle);
    }
}
