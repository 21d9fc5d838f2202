//! One node of the device tree, and what its addresses and interrupts mean.

use core::ops::Range;

use burin_abi::addr::PhysAddr;
use fdt::helpers::AlignedInfallibleNode;

use super::{OtherCore, Registers, chosen};

/// The GIC's numbers for each core's own interrupts, and for those that all share.
const PRIVATE: Range<u32> = 16..32;
const SHARED: Range<u32> = 32..1020;

/// The properties of a node that matter here.
#[derive(Clone, Copy, Default)]
pub struct Node {
    pub name: &'static str,
    compatible: &'static [u8],
    pub disabled: bool,
    pub device_type: &'static [u8],
    reg: &'static [u8],
    interrupts: &'static [u8],
    /// The widths, in bytes, of the addresses and sizes of this node's children.
    pub address_bytes: usize,
    size_bytes: usize,
    /// How the children's addresses appear on this node's own bus. Empty means unchanged.
    ranges: &'static [u8],
    /// The same for the addresses that the children give to RAM when they access it themselves.
    dma_ranges: &'static [u8],
    pub interrupt_map: &'static [u8],
    pub interrupt_map_mask: &'static [u8],
    pub method: &'static [u8],
    enable_method: &'static [u8],
    release_address: &'static [u8],
    pub model: &'static [u8],
    pub bootargs: &'static [u8],
    pub rng_seed: &'static [u8],
    pub epoch: Option<u64>,
    pub is_loaded: bool,
}

impl Node {
    pub fn read(source: AlignedInfallibleNode<'static>) -> Self {
        let mut node = Self { name: source.name().name, address_bytes: 8, size_bytes: 4, ..Self::default() };
        for property in source.properties() {
            let value = property.value;
            match property.name {
                "compatible" => node.compatible = value,
                "status" => node.disabled = !matches!(text(value), b"okay" | b"ok"),
                "device_type" => node.device_type = text(value),
                "reg" => node.reg = value,
                "interrupts" => node.interrupts = value,
                "#address-cells" => node.address_bytes = 4 * number(value),
                "#size-cells" => node.size_bytes = 4 * number(value),
                "ranges" => node.ranges = value,
                "dma-ranges" => node.dma_ranges = value,
                "interrupt-map" => node.interrupt_map = value,
                "interrupt-map-mask" => node.interrupt_map_mask = value,
                "method" => node.method = value,
                "enable-method" => node.enable_method = text(value),
                "cpu-release-addr" => node.release_address = value,
                "model" => node.model = text(value),
                chosen::BOOT_LINE => node.bootargs = text(value),
                chosen::RNG_SEED => node.rng_seed = value,
                chosen::EPOCH => node.epoch = Some(number(value) as u64),
                chosen::LOADED => node.is_loaded = true,
                _ => {}
            }
        }
        node
    }

    /// The names in `compatible`.
    pub fn models(&self) -> impl Iterator<Item = &'static [u8]> {
        self.compatible.split(|&byte| byte == 0)
    }

    /// The core that this node describes, unless there is no way to start it.
    pub fn core(&self) -> Option<OtherCore> {
        let spin_slot = match self.enable_method {
            b"psci" => None,
            b"spin-table" if !self.release_address.is_empty() => Some(PhysAddr(number(self.release_address))),
            _ => return None,
        };
        Some(OtherCore { affinity: number(self.reg) as u64, spin_slot })
    }

    /// An entry of `reg`, as the CPU addresses it.
    pub fn reg(&self, index: usize, parents: &[Node]) -> Option<Registers> {
        let bus = parents.last()?;
        let width = (bus.address_bytes + bus.size_bytes).max(1);
        let (address, size) = self.reg.chunks_exact(width).nth(index)?.split_at(bus.address_bytes);
        let start = parents.windows(2).try_rfold(number(address), |at, pair| pair[1].translate(at, &pair[0]))?;
        Some(Registers { start: PhysAddr(start), size: number(size) })
    }

    /// Where `address`, on the bus that this node is, appears on the bus of its `parent`.
    fn translate(&self, address: usize, parent: &Node) -> Option<usize> {
        if self.ranges.is_empty() {
            return Some(address);
        }
        self.windows(self.ranges, parent).find_map(|(inner, outer)| {
            address
                .checked_sub(number(inner))
                .filter(|&offset| offset < outer.size)
                .map(|offset| outer.start.0 + offset)
        })
    }

    /// Each entry of a list such as `ranges`: the cells of an address on this bus, and what is there on the `parent`'s.
    fn windows(&self, list: &'static [u8], parent: &Node) -> impl Iterator<Item = (&'static [u8], Registers)> + use<> {
        let (inner_bytes, outer_bytes) = (self.address_bytes, parent.address_bytes);
        list.chunks_exact((inner_bytes + outer_bytes + self.size_bytes).max(1)).map(move |entry| {
            let (inner, rest) = entry.split_at(inner_bytes);
            let (outer, size) = rest.split_at(outer_bytes);
            (inner, Registers { start: PhysAddr(number(outer)), size: number(size) })
        })
    }

    /// The entries of `ranges`.
    pub fn ranges(&self, parent: &Node) -> impl Iterator<Item = (&'static [u8], Registers)> + use<> {
        self.windows(self.ranges, parent)
    }

    /// The address by which a device on this bus reaches what is at `range` on the bus of its `parent`.
    pub fn dma_address(&self, range: Registers, parent: &Node) -> Option<usize> {
        if self.dma_ranges.is_empty() {
            return Some(range.start.0);
        }
        self.windows(self.dma_ranges, parent).find_map(|(inner, outer)| {
            let offset =
                range.start.0.checked_sub(outer.start.0).filter(|&offset| offset + range.size <= outer.size)?;
            Some(number(inner) + offset)
        })
    }

    /// An entry of `interrupts`.
    pub fn interrupt(&self, index: usize) -> Option<u32> {
        gic_interrupt(self.interrupts.chunks_exact(12).nth(index)?)
    }
}

/// The number of an interrupt, which for a GIC is three cells: shared or private, the line, and flags.
pub fn gic_interrupt(cells: &[u8]) -> Option<u32> {
    match (number(cells.get(..4)?), number(cells.get(4..8)?)) {
        (0, line) => SHARED.clone().nth(line),
        (1, line) => PRIVATE.clone().nth(line),
        _ => None,
    }
}

/// A big-endian number of any width.
pub fn number(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |value, &byte| value << 8 | usize::from(byte))
}

/// A string property without its terminator.
pub fn text(value: &[u8]) -> &[u8] {
    value.strip_suffix(&[0]).unwrap_or(value)
}
