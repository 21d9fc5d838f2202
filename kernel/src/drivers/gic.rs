//! The interrupt controller: one face for the `arm-gic` crate's drivers of versions 2 and 3.

use core::ptr::NonNull;

pub use arm_gic::IntId;
use arm_gic::gicv2::GicV2;
use arm_gic::gicv2::registers::Gicd;
use arm_gic::gicv3::{GicCpuInterface, GicRedistributorIterator, GicV3};
use arm_gic::{InterruptGroup, UniqueMmioPointer};
use burin_arch_aarch64::cpu;
use burin_arch_aarch64::mmio::Device;
use tock_registers::interfaces::{Readable, Writeable};

use crate::board::GicRegisters;
use crate::memory;

/// Where a version 2 distributor has one byte per interrupt, with a bit for each core that it goes to.
const TARGETS: usize = core::mem::offset_of!(Gicd, itargetsr);
const PRIORITY: u8 = 0x80;

pub enum Gic {
    V2 { driver: GicV2<'static>, distributor: Device },
    V3 { driver: GicV3<'static>, core: usize },
}

impl Gic {
    /// Sets the controller up to interrupt the calling core.
    pub fn new(registers: GicRegisters) -> Self {
        match registers {
            GicRegisters::V2 { distributor, cpu_interface } => {
                Self::v2(memory::map_device(distributor), memory::map_device(cpu_interface))
            }
            GicRegisters::V3 { distributor, redistributors } => {
                Self::v3(memory::map_device(distributor), memory::map_device(redistributors))
            }
        }
    }

    fn v2(distributor: Device, cpu_interface: Device) -> Self {
        // SAFETY: the device tree says that these are the GIC's registers, and nothing else drives them.
        let mut driver = unsafe { GicV2::new(distributor.as_ptr(), cpu_interface.as_ptr()) };
        driver.setup();
        // To non-secure code, as on the Pi, its own group has the enable bit and the registers of group 0.
        driver.enable_group0(true);
        Self::V2 { driver, distributor }
    }

    fn v3(distributor: Device, redistributors: Device) -> Self {
        let first = NonNull::new(redistributors.as_ptr()).expect("devices are mapped in the high half");
        let distributor = NonNull::new(distributor.as_ptr()).expect("devices are mapped in the high half");
        // SAFETY: the device tree says that these are the redistributors, and nothing else drives them.
        let core = unsafe { GicRedistributorIterator::new(first) }
            .ok()
            .and_then(|mut all| all.position(|each| each.typer().core_mpidr() == cpu::affinity()))
            .expect("the GIC has no redistributor for this core");
        // SAFETY: likewise, and the iterator is gone.
        let driver = unsafe { GicV3::new(UniqueMmioPointer::new(distributor), first, core + 1) };
        let mut driver = driver.expect("the GIC's redistributors have an unknown layout");
        driver.setup(core);
        GicCpuInterface::set_priority_mask(u8::MAX);
        Self::V3 { driver, core }
    }

    /// Lets `id` through to the calling core.
    pub fn enable(&mut self, id: IntId) {
        let enabled = match self {
            Self::V2 { driver, distributor } => {
                if id.is_spi() {
                    // The first of these registers reads as the calling core's own bit, in every byte.
                    let own = distributor.word(TARGETS).get();
                    distributor.word(TARGETS + (id.raw_value() as usize & !3)).set(own);
                }
                driver.set_interrupt_priority(id, PRIORITY);
                driver.enable_interrupt(id, true).is_ok()
            }
            Self::V3 { driver, core } => driver.enable_interrupt(id, Some(*core), true).is_ok(),
        };
        assert!(enabled, "the GIC refuses interrupt {}", id.raw_value());
    }

    /// Passes the most urgent pending interrupt, if any, to `handler`.
    pub fn handle(&mut self, handler: impl FnOnce(IntId)) {
        match self {
            Self::V2 { driver, .. } => driver.handle_interrupt(InterruptGroup::Group0, handler),
            Self::V3 { .. } => GicCpuInterface::handle_interrupt(InterruptGroup::Group1, handler),
        };
    }
}
