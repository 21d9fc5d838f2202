//! What the machine is made of. All of it comes from the device tree, so one image boots every board.

mod ranges;
mod tree;

use arrayvec::ArrayVec;
use burin_arch_aarch64::cpu::MAX_CORES;
use burin_arch_aarch64::mmu::PhysAddr;

use crate::drivers::gic::IntId;
pub use ranges::Ranges;
pub use tree::discover;

/// Where a device's registers are.
#[derive(Clone, Copy)]
pub struct Registers {
    pub start: PhysAddr,
    pub size: usize,
}

/// The interrupt controller.
#[derive(Clone, Copy)]
pub enum GicRegisters {
    V2 { distributor: Registers, cpu_interface: Registers },
    V3 { distributor: Registers, redistributors: Registers },
}

/// The instruction that reaches the firmware's PSCI.
#[derive(Clone, Copy)]
pub enum Conduit {
    Hvc,
    Smc,
}

/// A core other than the one that boots.
#[derive(Clone, Copy)]
pub struct OtherCore {
    pub affinity: u64,
    /// The slot that it watches for an address to jump to. Without one, PSCI starts it.
    pub spin_slot: Option<PhysAddr>,
}

/// The findings. Of each kind of device, the first enabled one counts.
#[derive(Default)]
pub struct Board {
    pub ram: Ranges,
    /// What the firmware keeps, and the device tree itself.
    pub reserved: Ranges,
    pub other_cores: ArrayVec<OtherCore, { MAX_CORES - 1 }>,
    pub uart: Option<Registers>,
    pub uart_interrupt: Option<IntId>,
    pub gic: Option<GicRegisters>,
    pub timer_interrupt: Option<IntId>,
    pub psci: Option<Conduit>,
    pub rtc: Option<Registers>,
    /// Present exactly on a Raspberry Pi 4.
    pub pi_gpio: Option<Registers>,
    pub pi_watchdog: Option<Registers>,
    pub boot_line: &'static [u8],
    pub rng_seed: &'static [u8],
}
