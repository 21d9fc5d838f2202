//! Faults on purpose. All but [`abort_hook`] end the run with a report, which the host's test reads.

use alloc::boxed::Box;
use core::arch::asm;
use core::hint::black_box;

use burin_abi::addr::Addr;
use burin_kernel::Boot;

/// Stores a byte, in assembly so that the compiler draws no conclusions from the address.
#[inline(never)]
pub fn poke(address: usize) {
    // SAFETY: every caller passes an address where the store faults and so changes nothing, or a page of its own.
    unsafe { asm!("strb wzr, [{}]", in(reg) address) };
}

/// The hook sees the address, and the thread resumes with its edits.
pub fn abort_hook(_: &Boot) {
    burin_kernel::set_abort_hook(|frame, address| {
        if address >= 4096 {
            return false;
        }
        frame.x[0] = address as u64 + 1;
        frame.pc += 4;
        true
    });
    for address in 0..100usize {
        let result: usize;
        // SAFETY: page 0 is unmapped, so the hook stands in for the load.
        unsafe { asm!("ldrb w0, [x0]", inout("x0") address => result) };
        assert_eq!(result, address + 1);
    }
}

pub fn null(_: &Boot) {
    burin_kernel::set_report_hook(|frame, out| writeln!(out, "the hook has registers: {}", frame.is_some()));
    poke(black_box(8));
    unreachable!("page 0 is mapped");
}

pub fn overflow(_: &Boot) {
    fn recurse(depth: u64) -> u64 {
        if black_box(true) { black_box(recurse(depth + 1)) } else { depth }
    }
    recurse(0);
}

pub fn write_code(_: &Boot) {
    poke(write_code as *const () as usize);
}

pub fn write_payload(boot: &Boot) {
    poke(boot.payload.as_ptr().addr());
}

pub fn run_data(_: &Boot) {
    const RET: u32 = 0xd65f_03c0;
    let code = Box::new(RET);
    // SAFETY: the jump faults. If it did not, the code would return at once.
    unsafe { asm!("blr {}", in(reg) &*code, out("x30") _) };
}

pub fn use_decommitted(boot: &Boot) {
    const AT: u32 = 0x1000_0000;
    boot.services().memory.commit(Addr(AT), 4096).expect("a page is free");
    poke(AT as usize);
    boot.services().memory.decommit(Addr(AT), 4096);
    poke(AT as usize);
}

pub fn panic(_: &Boot) {
    burin_kernel::set_report_hook(|frame, out| writeln!(out, "the hook has registers: {}", frame.is_some()));
    panic!("on purpose, with {}", black_box(42));
}

/// A fault on the exception stack is reported too.
pub fn fault_in_hook(_: &Boot) {
    burin_kernel::set_abort_hook(|_, _| {
        poke(0x123);
        true
    });
    poke(0);
}
