//! Reads the device tree, in one pass.
//!
//! Each search that the `fdt` crate offers starts again from the root, so this uses only its iterator over all nodes,
//! and keeps the path from the root to translate bus addresses.

use core::slice;

use burin_arch_aarch64::cpu;
use burin_arch_aarch64::mmu::PhysAddr;
use fdt::helpers::AlignedInfallibleNode;
use fdt::{Fdt, FdtHeader};

use super::{Board, Conduit, GicRegisters, OtherCore, Registers};
use crate::drivers::gic::IntId;
use crate::memory;

/// As deep as `fdt` goes.
const MAX_DEPTH: usize = 16;
const MAGIC: u32 = 0xd00d_feed;
/// The place of the virtual timer among the generic timer's interrupts.
const VIRTUAL_TIMER: usize = 2;

/// The properties of a node that matter here.
#[derive(Clone, Copy, Default)]
struct Node {
    name: &'static str,
    compatible: &'static [u8],
    disabled: bool,
    device_type: &'static [u8],
    reg: &'static [u8],
    interrupts: &'static [u8],
    /// The widths, in bytes, of the addresses and sizes of this node's children.
    address_bytes: usize,
    size_bytes: usize,
    /// How the children's addresses appear on this node's own bus. Empty means unchanged.
    ranges: &'static [u8],
    method: &'static [u8],
    enable_method: &'static [u8],
    release_address: &'static [u8],
    bootargs: &'static [u8],
    rng_seed: &'static [u8],
}

/// Maps the tree at `address` for good, and reads it.
pub fn discover(address: PhysAddr) -> Board {
    let start = memory::map_constants(address, 8);
    assert!(number(&start[..4]) == MAGIC as usize, "the loader passed no device tree");
    let bytes = memory::map_constants(address, number(&start[4..]).next_multiple_of(4));
    assert!(bytes.as_ptr().cast::<u32>().is_aligned(), "the device tree is misaligned");
    // SAFETY: the bytes are aligned, and any four of them are a `u32`.
    let words = unsafe { slice::from_raw_parts(bytes.as_ptr().cast::<u32>(), bytes.len() / 4) };
    let tree = Fdt::new(words).expect("the device tree is damaged");

    let mut board = Board::default();
    reserve(&mut board, address, bytes, tree.header());
    let mut path = [Node::default(); MAX_DEPTH];
    path[0] = Node::read(fdt::nodes::AsNode::as_node(&tree.root()));
    for (depth, node) in tree.all_nodes() {
        path[depth] = Node::read(node);
        if !path[depth].disabled {
            visit(&mut board, &path[depth], &path[..depth]);
        }
    }
    board
}

/// Notes the tree's own list of reserved memory, and the part of the tree that is in use: QEMU pads it to 1 MiB.
fn reserve(board: &mut Board, address: PhysAddr, bytes: &[u8], header: &FdtHeader) {
    let used = (header.strings_offset + header.strings_size).max(header.structs_offset + header.structs_size);
    board.reserved.add(address.0..address.0 + used as usize);
    let entries = bytes[header.memory_reserve_map_offset as usize..].chunks_exact(16);
    for (start, size) in entries.map(|entry| (number(&entry[..8]), number(&entry[8..]))).take_while(|&e| e != (0, 0)) {
        board.reserved.add(start..start.saturating_add(size));
    }
}

fn visit(board: &mut Board, node: &Node, parents: &[Node]) {
    let reg = |index| node.reg(index, parents);
    let all = || (0..).map_while(reg).map(|Registers { start, size }| start.0..start.0.saturating_add(size));
    match parents {
        [_] if node.device_type == b"memory" => all().for_each(|range| board.ram.add(range)),
        [_, parent] if parent.name == "reserved-memory" => all().for_each(|range| board.reserved.add(range)),
        // Cores beyond those that the kernel can use stay parked.
        [_, _] if node.device_type == b"cpu" => _ = node.other_core().map(|core| board.other_cores.try_push(core)),
        [_] if node.name == "chosen" => (board.boot_line, board.rng_seed) = (text(node.bootargs), node.rng_seed),
        _ => {}
    }
    for model in node.compatible.split(|&byte| byte == 0) {
        match model {
            b"arm,pl011" if board.uart.is_none() => (board.uart, board.uart_interrupt) = (reg(0), node.interrupt(0)),
            b"arm,pl031" => board.rtc = board.rtc.or(reg(0)),
            b"arm,armv8-timer" => board.timer_interrupt = node.interrupt(VIRTUAL_TIMER),
            b"arm,gic-400" | b"arm,cortex-a15-gic" => {
                let pair = reg(0).zip(reg(1));
                board.gic = pair.map(|(distributor, cpu_interface)| GicRegisters::V2 { distributor, cpu_interface });
            }
            b"arm,gic-v3" => {
                let pair = reg(0).zip(reg(1));
                board.gic = pair.map(|(distributor, redistributors)| GicRegisters::V3 { distributor, redistributors });
            }
            b"arm,psci-0.2" | b"arm,psci-1.0" => {
                board.psci = Some(if text(node.method) == b"smc" { Conduit::Smc } else { Conduit::Hvc });
            }
            b"brcm,bcm2711-gpio" => board.pi_gpio = board.pi_gpio.or(reg(0)),
            b"brcm,bcm2835-pm-wdt" => board.pi_watchdog = reg(0),
            _ => {}
        }
    }
}

impl Node {
    fn read(source: AlignedInfallibleNode<'static>) -> Self {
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
                "method" => node.method = value,
                "enable-method" => node.enable_method = text(value),
                "cpu-release-addr" => node.release_address = value,
                "bootargs" => node.bootargs = value,
                "rng-seed" => node.rng_seed = value,
                _ => {}
            }
        }
        node
    }

    /// The core that this node describes, unless it is the running one or there is no way to start it.
    fn other_core(&self) -> Option<OtherCore> {
        let spin_slot = match self.enable_method {
            b"psci" => None,
            b"spin-table" if !self.release_address.is_empty() => Some(PhysAddr(number(self.release_address))),
            _ => return None,
        };
        Some(OtherCore { affinity: number(self.reg) as u64, spin_slot }).filter(|core| core.affinity != cpu::affinity())
    }

    /// An entry of `reg`, as the CPU addresses it.
    fn reg(&self, index: usize, parents: &[Node]) -> Option<Registers> {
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
        let width = (self.address_bytes + parent.address_bytes + self.size_bytes).max(1);
        self.ranges.chunks_exact(width).find_map(|entry| {
            let (inner, rest) = entry.split_at(self.address_bytes);
            let (outer, size) = rest.split_at(parent.address_bytes);
            let offset = address.checked_sub(number(inner)).filter(|&offset| offset < number(size))?;
            Some(number(outer) + offset)
        })
    }

    /// An entry of `interrupts`, which for a GIC is three cells: shared or private, the number, and flags.
    fn interrupt(&self, index: usize) -> Option<IntId> {
        let entry = self.interrupts.chunks_exact(12).nth(index)?;
        match (number(&entry[..4]), number(&entry[4..8]) as u32) {
            (0, line) if line < IntId::MAX_SPI_COUNT => Some(IntId::spi(line)),
            (1, line) if line < IntId::PPI_COUNT => Some(IntId::ppi(line)),
            _ => None,
        }
    }
}

/// A big-endian number of any width.
fn number(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |value, &byte| value << 8 | usize::from(byte))
}

/// A string property without its terminator.
fn text(value: &[u8]) -> &[u8] {
    value.strip_suffix(&[0]).unwrap_or(value)
}
