//! What the machine is made of. All of it comes from the device tree, so one image boots every board.

pub mod chosen;
mod node;
mod pci;
mod ranges;
mod tree;

use arrayvec::ArrayVec;
use burin_abi::addr::PhysAddr;

pub use pci::PciHost;
pub use ranges::Ranges;
pub use tree::{Tree, TreeError};

/// The most cores besides the first that are noted. Any others stay parked.
pub const MAX_OTHER_CORES: usize = 7;

/// Where a device's registers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Registers {
    /// The first of them.
    pub start: PhysAddr,
    /// Their length in bytes.
    pub size: usize,
}

/// The interrupt controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "these are the architecture's own names")]
pub enum GicRegisters {
    V2 { distributor: Registers, cpu_interface: Registers },
    V3 { distributor: Registers, redistributors: Registers },
}

/// The instruction that reaches the firmware's PSCI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "these are the instructions' names")]
pub enum Conduit {
    Hvc,
    Smc,
}

/// A core other than the one that boots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OtherCore {
    /// Its address.
    pub affinity: u64,
    /// The slot that it watches for an address to jump to. Without one, PSCI starts it.
    pub spin_slot: Option<PhysAddr>,
}

/// A device that a program asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Device {
    /// Its first block of registers.
    pub registers: Registers,
    /// The GIC's number for its first interrupt.
    pub interrupt: Option<u32>,
    /// Whether the tree has it switched on.
    pub is_enabled: bool,
}

/// What the kernel itself needs. Of each kind of device, the first enabled one counts. Interrupts are the GIC's
/// numbers.
#[derive(Default)]
pub struct Board {
    /// Its name, for people.
    pub model: &'static [u8],
    /// All RAM.
    pub ram: Ranges,
    /// What the firmware keeps, and the device tree itself.
    pub reserved: Ranges,
    /// The cores that can be started.
    pub other_cores: ArrayVec<OtherCore, MAX_OTHER_CORES>,
    /// The PL011.
    pub uart: Option<Registers>,
    /// Its interrupt.
    pub uart_interrupt: Option<u32>,
    /// The interrupt controller.
    pub gic: Option<GicRegisters>,
    /// The virtual timer's interrupt.
    pub timer_interrupt: Option<u32>,
    /// The way to PSCI.
    pub psci: Option<Conduit>,
    /// The PL031.
    pub rtc: Option<Registers>,
    /// Present exactly on a Raspberry Pi 4.
    pub pi_gpio: Option<Registers>,
    /// The Pi's watchdog.
    pub pi_watchdog: Option<Registers>,
    /// The way to the Pi's firmware.
    pub pi_mailbox: Option<Registers>,
    /// The Pi's random number generator.
    pub pi_rng: Option<Registers>,
    /// [`chosen::BOOT_LINE`]
    pub boot_line: &'static [u8],
    /// [`chosen::RNG_SEED`]
    pub rng_seed: &'static [u8],
    /// [`chosen::EPOCH`]
    pub epoch: Option<u64>,
    /// [`chosen::LOADED`]
    pub is_loaded: bool,
}

impl Board {
    /// The RAM that is not reserved, in whole pages of `page` bytes, each of them once.
    pub fn free_ram(&self, page: usize) -> Ranges {
        let mut free = Ranges::default();
        for range in self.ram.iter().map(|range| range.start.next_multiple_of(page)..range.end / page * page) {
            // Two nodes may list the same RAM.
            free.remove(range.clone());
            free.add(range);
        }
        for range in self.reserved.iter() {
            free.remove(range.start / page * page..range.end.saturating_add(page - 1) / page * page);
        }
        free
    }
}
