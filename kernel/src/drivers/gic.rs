//! The interrupt controller: one face for the `arm-gic` crate's drivers of versions 2 and 3.

use core::mem::offset_of;
use core::ptr::NonNull;

pub use arm_gic::IntId;
use arm_gic::gicv2::GicV2;
use arm_gic::gicv2::registers::{Gicc, Gicd};
use arm_gic::gicv3::{GicCpuInterface, GicRedistributorIterator, GicV3, SgiTarget, SgiTargetGroup};
use arm_gic::{InterruptGroup, UniqueMmioPointer};
use burin_arch_aarch64::cpu;
use burin_arch_aarch64::mmio::Device;
use burin_hardware::board::GicRegisters;
use tock_registers::interfaces::{Readable, Writeable};

use crate::memory;

/// Where a version 2 distributor has one byte per interrupt, with a bit for each core that it goes to.
const TARGETS: usize = offset_of!(Gicd, itargetsr);
/// Above these bits, version 2 adds which core sent the interrupt.
const ID_MASK: u32 = 0x3ff;
const PRIORITY: u8 = 0x80;

/// The controller's settings, which one core at a time may change.
pub enum Gic {
    V2 { driver: GicV2<'static>, distributor: Device, cpu_interface: Device },
    V3 { driver: GicV3<'static>, cores: usize },
}

// SAFETY: every core reaches the registers at the same addresses.
unsafe impl Send for Gic {}

/// One core's end of the controller. Using it takes no lock.
pub enum Port {
    V2 { distributor: Device, cpu_interface: Device, target: u8 },
    V3 { affinity: u64 },
}

impl Gic {
    /// Sets up what all cores share.
    pub fn new(registers: GicRegisters) -> Self {
        match registers {
            GicRegisters::V2 { distributor, cpu_interface } => {
                let (distributor, cpu_interface) = (memory::map_device(distributor), memory::map_device(cpu_interface));
                // SAFETY: the device tree says that these are the GIC's registers, and only this file drives them.
                let driver = unsafe { GicV2::new(distributor.as_ptr(), cpu_interface.as_ptr()) };
                Self::V2 { driver, distributor, cpu_interface }
            }
            GicRegisters::V3 { distributor, redistributors } => {
                Self::v3(memory::map_device(distributor), memory::map_device(redistributors))
            }
        }
    }

    fn v3(distributor: Device, redistributors: Device) -> Self {
        let first = NonNull::new(redistributors.as_ptr()).expect("devices are mapped in the high half");
        let distributor = NonNull::new(distributor.as_ptr()).expect("devices are mapped in the high half");
        // SAFETY: the device tree says that these are the redistributors, and nothing else drives them.
        let cores = unsafe { GicRedistributorIterator::new(first) }.map_or(0, Iterator::count);
        // SAFETY: likewise, and the iterator is gone.
        let driver = unsafe { GicV3::new(UniqueMmioPointer::new(distributor), first, cores) };
        let mut driver = driver.expect("the GIC's redistributors have an unknown layout");
        let own = own_redistributor(&mut driver, cores);
        driver.setup(own);
        Self::V3 { driver, cores }
    }

    /// Connects the calling core, and lets `interrupts` through to it.
    pub fn connect(&mut self, interrupts: &[IntId]) -> Port {
        let refused = "the GIC refuses an interrupt";
        match self {
            Self::V2 { driver, distributor, cpu_interface } => {
                driver.setup();
                // To non-secure code, as on the Pi, its own group has the enable bit and the registers of group 0.
                driver.enable_group0(true);
                // The first of these registers reads as the calling core's own bit, in every byte.
                let own = distributor.word(TARGETS).get();
                for &id in interrupts {
                    if id.is_spi() {
                        distributor.word(TARGETS + (id.raw_value() as usize & !3)).set(own);
                    }
                    driver.set_interrupt_priority(id, PRIORITY);
                    driver.enable_interrupt(id, true).expect(refused);
                }
                Port::V2 { distributor: *distributor, cpu_interface: *cpu_interface, target: own as u8 }
            }
            Self::V3 { driver, cores } => {
                let own = own_redistributor(driver, *cores);
                driver.init_cpu(own);
                GicCpuInterface::enable_group1(true);
                GicCpuInterface::set_priority_mask(u8::MAX);
                interrupts.iter().for_each(|&id| driver.enable_interrupt(id, Some(own), true).expect(refused));
                Port::V3 { affinity: cpu::affinity() }
            }
        }
    }

    /// Lets the shared interrupt `id` through to `port`, which is the first core's. Returns whether the GIC has it.
    pub fn open(&mut self, id: IntId, port: &Port) -> bool {
        match (self, port) {
            (Self::V2 { driver, distributor, .. }, &Port::V2 { target, .. }) => {
                let targets = TARGETS + (id.raw_value() as usize & !3);
                distributor.word(targets).set(u32::from_ne_bytes([target; 4]));
                driver.set_interrupt_priority(id, PRIORITY);
                driver.enable_interrupt(id, true).is_ok()
            }
            (Self::V3 { driver, .. }, _) => driver.enable_interrupt(id, None, true).is_ok(),
            _ => unreachable!("a port is of its controller's version"),
        }
    }

    /// Holds back a shared interrupt that has just arrived.
    pub fn close(&mut self, id: IntId) {
        match self {
            Self::V2 { driver, .. } => _ = driver.enable_interrupt(id, false),
            Self::V3 { driver, .. } => _ = driver.enable_interrupt(id, None, false),
        }
    }
}

fn own_redistributor(driver: &mut GicV3<'_>, cores: usize) -> usize {
    (0..cores)
        .find(|&core| driver.gicr_typer(core).is_ok_and(|typer| typer.core_mpidr() == cpu::affinity()))
        .expect("the GIC has no redistributor for this core")
}

impl Port {
    /// Passes the number of the most urgent pending interrupt, if any, to `handler`. The port is the calling core's.
    pub fn handle(&self, handler: impl FnOnce(u32)) {
        match self {
            Self::V2 { cpu_interface, .. } => {
                let raw = cpu_interface.word(offset_of!(Gicc, iar)).get();
                if raw & ID_MASK != IntId::SPECIAL_NONE.raw_value() {
                    handler(raw & ID_MASK);
                    cpu_interface.word(offset_of!(Gicc, eoir)).set(raw);
                }
            }
            Self::V3 { .. } => {
                _ = GicCpuInterface::handle_interrupt(InterruptGroup::Group1, |id| handler(id.raw_value()))
            }
        }
    }

    /// Raises the software interrupt `id` on this port's core.
    pub fn interrupt(&self, id: IntId) {
        cpu::complete_stores();
        match *self {
            Self::V2 { distributor, target, .. } => {
                distributor.word(offset_of!(Gicd, sgir)).set(u32::from(target) << 16 | id.raw_value());
            }
            Self::V3 { affinity } => {
                let [core, affinity1, affinity2, _, affinity3, ..] = affinity.to_le_bytes();
                let target = SgiTarget::List { affinity3, affinity2, affinity1, target_list: 1 << core };
                GicCpuInterface::send_sgi(id, target, SgiTargetGroup::CurrentGroup1)
                    .expect("it is a software interrupt");
            }
        }
    }
}
