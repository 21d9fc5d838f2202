//! Checks of the heap and of the managed address space.

use alloc::alloc::{Layout, alloc, dealloc};
use alloc::boxed::Box;
use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;
use core::slice;

use burin_abi::addr::Addr;
use burin_arch_aarch64::{cpu, mmu};
use burin_kernel::Boot;
use burin_platform::{OutOfMemory, Protection, Stream};

use crate::threads::Team;

const PAGE: u32 = 4096;
const MIB: u32 = 1 << 20;
const BASE: u32 = 256 * MIB;

fn is_mapped(address: u32) -> bool {
    let _masked = cpu::mask_interrupts();
    mmu::is_readable(address as usize)
}

/// Writes its own address into every `step`th word of `range`.
fn stamp(range: Range<u32>, step: u32) {
    // SAFETY: the checks commit a range before they stamp it.
    range.step_by(step as usize).for_each(|at| unsafe { (at as *mut u32).write_volatile(at) });
}

fn is_stamped(range: Range<u32>, step: u32) -> bool {
    // SAFETY: the checks only read what they have stamped.
    range.step_by(step as usize).all(|at| unsafe { (at as *const u32).read_volatile() } == at)
}

/// Threads that preempt each other allocate in every tier, and no block is handed out twice.
pub fn heap(boot: &Boot) {
    let before = boot.services().memory.free_memory();
    let large = core::hint::black_box(Vec::<u8>::with_capacity(4 * MIB as usize));
    assert!(boot.services().memory.free_memory() <= before - u64::from(4 * MIB));
    drop(large);
    assert_eq!(boot.services().memory.free_memory(), before);
    assert!(core::hint::black_box(&mut Vec::<u8>::new()).try_reserve(1 << 40).is_err());

    let team = Team::new(boot.services());
    (1..=4).for_each(|seed| team.spawn(move || churn(seed)));
    team.join();
}

fn churn(mut random: u64) {
    let mut live: [Option<(*mut u8, Layout, u8)>; 64] = [None; 64];
    let release = |(block, layout, mark): (*mut u8, Layout, u8)| {
        // SAFETY: the block was allocated with this layout and filled, and its slot has just been emptied.
        unsafe {
            assert!(slice::from_raw_parts(block, layout.size()).iter().all(|&byte| byte == mark));
            dealloc(block, layout);
        }
    };
    for round in 0..4000 {
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let bits = (random >> 24) as usize;
        let size = if round % 1000 == 0 { 600_000 } else { 1 + bits % (4 << (round % 13)) };
        let layout = Layout::from_size_align(size, 1 << ((bits >> 20) % 8)).expect("a power of two");
        // SAFETY: the size is not zero.
        let block = unsafe { alloc(layout) };
        assert!(!block.is_null() && block.addr().is_multiple_of(layout.align()));
        // SAFETY: the block has this size.
        unsafe { block.write_bytes(bits as u8, size) };
        live[(bits >> 30) % 64].replace((block, layout, bits as u8)).map(release);
    }
    live.into_iter().flatten().for_each(release);
}

/// Blocks and pages can be committed, cut up and given back, and every frame and table returns.
pub fn commit(boot: &Boot) {
    let platform = boot.services();
    let before = platform.memory.free_memory();
    let all = BASE - 16 * PAGE..BASE + 8 * MIB + 16 * PAGE;
    assert!(!is_mapped(0) && !is_mapped(all.start));
    platform.memory.commit(Addr(all.start), all.len() as u32).expect("8 MiB are free");
    assert!(!is_mapped(all.start - 1) && !is_mapped(all.end));
    stamp(all.clone(), PAGE);

    // This cuts the end off one block, takes a second whole and cuts the start off a third.
    let hole = BASE + MIB..BASE + 5 * MIB;
    platform.memory.decommit(Addr(hole.start), hole.len() as u32);
    assert!(hole.clone().step_by(PAGE as usize).all(|at| !is_mapped(at)));
    platform.memory.commit(Addr(hole.start), hole.len() as u32).expect("they have just been freed");
    stamp(hole.clone(), PAGE);
    assert!(is_stamped(all.clone(), PAGE));

    platform.memory.decommit(Addr(hole.start), PAGE);
    platform.memory.decommit(Addr(all.start), all.len() as u32);
    assert_eq!(platform.memory.free_memory(), before);

    let last_page = 0u32.wrapping_sub(PAGE);
    platform.memory.commit(Addr(last_page), PAGE).expect("a page is free");
    assert!(is_mapped(u32::MAX));
    platform.memory.decommit(Addr(last_page), PAGE);
    assert_eq!(platform.memory.free_memory(), before);
}

/// What is free once the heaps have given back all that they can, which a refused request makes them do.
fn all_free_memory(boot: &Boot) -> u64 {
    assert_eq!(boot.services().memory.reserve(usize::MAX), Err(OutOfMemory));
    boot.services().memory.free_memory()
}

/// RAM that has been used for small blocks can be committed afterwards, and a reservation keeps RAM from commits.
pub fn budget(boot: &Boot) {
    let memory = boot.services().memory;
    let (before, allocator) = (all_free_memory(boot), memory.native_allocator());
    for size in [24, 1000, 20_000] {
        let layout = Layout::from_size_align(size, 8).expect("a power of two");
        // SAFETY: the size is not zero.
        let blocks: Vec<_> = (0..(2 << 20) / size).map(|_| unsafe { allocator.alloc(layout) }).collect();
        assert!(blocks.iter().all(|block| !block.is_null()) && memory.free_memory() < before - u64::from(MIB));
        // SAFETY: each has just been allocated so.
        blocks.into_iter().for_each(|block| unsafe { allocator.dealloc(block, layout) });
        assert_eq!(all_free_memory(boot), before);
    }
    let free = all_free_memory(boot) as usize;
    memory.reserve(free - PAGE as usize).expect("this much is free");
    assert_eq!(memory.commit(Addr(BASE), 2 * PAGE), Err(OutOfMemory));
    memory.release(free - PAGE as usize);
    assert_eq!(memory.free_memory(), free as u64);
}

/// All the memory that is said to be free can be had, and asking for more is an error that changes nothing.
pub fn exhaustion(boot: &Boot) {
    let platform = boot.services();
    let before = all_free_memory(boot);
    let most = before.min(u64::from(u32::MAX - BASE)) as u32 & !(PAGE - 1);
    let is_all = u64::from(most) == before;
    if is_all {
        assert_eq!(platform.memory.commit(Addr(BASE), most + PAGE), Err(OutOfMemory));
        assert!(!is_mapped(BASE));
    }
    platform.memory.commit(Addr(BASE), most).expect("this much is free");
    // On a large machine, a stamp on every page would cost the host gigabytes.
    let step = if most < 256 * MIB { PAGE } else { 64 * MIB };
    let stamped = BASE..BASE + most / step * step;
    stamp(stamped.clone(), step);
    assert!(is_stamped(stamped, step));
    if is_all {
        assert_eq!(platform.memory.free_memory(), 0);
        assert_eq!(platform.threads.spawn(MIB as usize, Box::new(|| {})), Err(OutOfMemory));
        // The reserve is still there for a collector's mark stack.
        assert!(core::hint::black_box(&mut Vec::<u8>::new()).try_reserve(most as usize / 128).is_ok());
    }
    platform.memory.decommit(Addr(BASE), most);
    // The kernel's heap keeps what it grew by, until RAM is short.
    assert!(before - platform.memory.free_memory() <= 640 << 10);
    assert_eq!(platform.threads.spawn(usize::MAX, Box::new(|| {})), Err(OutOfMemory));
}

/// The payload's pages appear in place. The host's test puts a function that adds 1 in the first, and text in the
/// second.
pub fn image(boot: &Boot) {
    let (code, data) = boot.payload.split_at(PAGE as usize);
    boot.services().memory.map_image(Addr(MIB), code, Protection::ReadExecute).expect("a table is free");
    boot.services().memory.map_image(Addr(2 * MIB), data, Protection::ReadWrite).expect("a table is free");
    // SAFETY: both pages have just been mapped, and hold what the comment above says.
    let (add_one, first, first_in_file) = unsafe {
        let add_one = core::mem::transmute::<usize, extern "C" fn(u8) -> u8>(MIB as usize);
        (add_one, &mut *((2 * MIB) as *mut u8), data.as_ptr())
    };
    *first = add_one(*first);
    // SAFETY: the payload stays mapped.
    assert_eq!(unsafe { first_in_file.read_volatile() }, *first);
    boot.services().console.write(Stream::Out, data);
}

pub fn print_free(boot: &Boot) {
    boot.services().console.write(Stream::Out, format!("{}", boot.services().memory.free_memory()).as_bytes());
}
