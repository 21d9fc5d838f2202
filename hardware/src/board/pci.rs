//! What the device tree says of a PCI bus.

use super::Registers;
use super::node::{Node, gic_interrupt, number};

/// The bits of an address's first cell that name its space, and their value for memory with 32-bit addresses.
const SPACE: u8 = 3;
const MEMORY_32: u8 = 2;
/// An entry of `interrupt-map` starts with a device's address and its pin, and then names a controller.
const KEY_BYTES: usize = 16;
const CONTROLLER_BYTES: usize = 4;
const GIC_BYTES: usize = 12;

/// A PCI bus whose devices' configuration lies in memory, as the standard called ECAM has it.
#[derive(Clone, Copy, Debug)]
pub struct PciHost {
    /// That configuration.
    pub configuration: Registers,
    /// Where the devices' registers may be put. The cores and the bus have the same addresses for it.
    pub window: Registers,
    map: &'static [u8],
    mask: &'static [u8],
    entry_bytes: usize,
}

impl PciHost {
    pub(super) fn new(node: &Node, parents: &[Node], gic: &Node) -> Option<Self> {
        let is_plain = |(inner, outer): &(&[u8], Registers)| {
            inner.first().is_some_and(|first| first & SPACE == MEMORY_32) && number(&inner[4..]) == outer.start.0
        };
        Some(Self {
            configuration: node.reg(0, parents)?,
            window: node.ranges(parents.last()?).find(is_plain)?.1,
            map: node.interrupt_map,
            mask: node.interrupt_map_mask.get(..KEY_BYTES)?,
            entry_bytes: KEY_BYTES + CONTROLLER_BYTES + gic.address_bytes + GIC_BYTES,
        })
    }

    /// The GIC's number for a `pin`, counted from 1, of the device in a `slot` of the first bus.
    pub fn interrupt(&self, slot: u8, pin: u8) -> Option<u32> {
        let mut key = [0; KEY_BYTES];
        (key[2], key[KEY_BYTES - 1]) = (slot << 3, pin);
        key.iter_mut().zip(self.mask).for_each(|(byte, mask)| *byte &= mask);
        let entry = self.map.chunks_exact(self.entry_bytes).find(|entry| entry.starts_with(&key))?;
        gic_interrupt(&entry[self.entry_bytes - GIC_BYTES..])
    }
}
