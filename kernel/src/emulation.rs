//! Whether the cores are real or emulated. An emulator needs [store fences](burin_abi::ordering), and runs faster for
//! a flush of its TLB now and then. Real cores, those of a hypervisor included, need neither.
//!
//! No register says which it is, but the counter's frequency tells. A Pi's is 54 MHz and a hypervisor's is its host's,
//! whereas QEMU's emulator has one of two. Real cores that have one of those only lose a little speed.

use core::sync::atomic::Ordering::Relaxed;

use burin_abi::ordering::{self, NEEDS_FENCE};
use burin_arch_aarch64::timer;

/// In hertz. The second is for the newer processors that QEMU 9.1 and later emulate.
const QEMU_FREQUENCIES: [u64; 2] = [62_500_000, 1_000_000_000];

/// Takes the boot line's `answer`, or else guesses. Fails if the answer is neither `real` nor `emulated`.
pub fn init(answer: Option<&str>) -> Result<(), &str> {
    let is_emulated = match answer {
        None => is_qemu(),
        Some("emulated") => true,
        Some("real") => false,
        Some(other) => return Err(other),
    };
    NEEDS_FENCE.store(is_emulated, Relaxed);
    Ok(())
}

/// The guess alone. On a Pi it is certain, so it says whether the devices are QEMU's too.
pub fn is_qemu() -> bool {
    QEMU_FREQUENCIES.contains(&timer::frequency())
}

pub fn is_emulated() -> bool {
    ordering::needs_fence()
}
