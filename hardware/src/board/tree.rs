//! Reads the device tree, in one pass.
//!
//! Each search that the `fdt` crate offers starts again from the root, so this uses only its iterator over all nodes,
//! and keeps the path from the root to translate bus addresses.

use alloc::vec::Vec;
use core::fmt;

use burin_abi::addr::PhysAddr;
use fdt::Fdt;
use fdt::parsing::{Panic, aligned::AlignedParser};

use super::node::{Node, number, text};
use super::{Board, Conduit, Device, GicRegisters, PciHost, Registers};

/// As deep as `fdt` goes.
const MAX_DEPTH: usize = 16;
const MAGIC: u32 = 0xd00d_feed;
/// The place of the virtual timer among the generic timer's interrupts.
const VIRTUAL_TIMER: usize = 2;

/// These bytes are not a device tree, or not all of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TreeError;

impl fmt::Display for TreeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("it is not a whole device tree")
    }
}

/// A flattened device tree.
pub struct Tree {
    bytes: &'static [u8],
    fdt: Fdt<'static, (AlignedParser<'static>, Panic)>,
}

impl Tree {
    /// The length of the tree that starts with these eight bytes.
    pub fn length(start: &[u8]) -> Result<usize, TreeError> {
        let start = start.get(..8).filter(|start| number(&start[..4]) == MAGIC as usize).ok_or(TreeError)?;
        Ok(number(&start[4..]))
    }

    /// The tree in `bytes`, which start and end on multiples of four.
    pub fn new(bytes: &'static [u8]) -> Result<Self, TreeError> {
        let (whole_words, _) = bytes.as_chunks::<4>();
        let words: &[u32] = bytemuck::try_cast_slice(whole_words).map_err(|_| TreeError)?;
        Ok(Self { bytes, fdt: Fdt::new(words).map_err(|_| TreeError)? })
    }

    /// The part of it that is in use. QEMU pads a tree to 1 MiB.
    pub fn bytes(&self) -> &'static [u8] {
        let header = self.fdt.header();
        let end = (header.strings_offset + header.strings_size).max(header.structs_offset + header.structs_size);
        &self.bytes[..end as usize]
    }

    /// What the tree says, given where it lies and which core is reading it.
    pub fn board(&self, address: PhysAddr, own_affinity: u64) -> Board {
        let mut board = Board::default();
        board.reserved.add(address.0..address.0 + self.bytes().len());
        let entries = self.bytes[self.fdt.header().memory_reserve_map_offset as usize..].chunks_exact(16);
        let entries = entries.map(|entry| (number(&entry[..8]), number(&entry[8..])));
        for (start, size) in entries.take_while(|&entry| entry != (0, 0)) {
            board.reserved.add(start..start.saturating_add(size));
        }
        self.walk(&mut |node, parents| {
            if !node.disabled {
                note(&mut board, node, parents, own_affinity);
            }
        });
        board
    }

    /// Each device with registers that names `model` in its `compatible`.
    pub fn devices(&self, model: &[u8]) -> Vec<Device> {
        let mut found = Vec::new();
        self.walk(&mut |node, parents| {
            if let Some(registers) = node.reg(0, parents).filter(|_| node.models().any(|own| own == model)) {
                found.push(Device { registers, interrupt: node.interrupt(0), is_enabled: !node.disabled });
            }
        });
        found
    }

    /// The address by which the device that names `model` reaches the RAM at `range`, if it can.
    pub fn dma_address(&self, model: &[u8], range: Registers) -> Option<u64> {
        let mut found = None;
        self.walk(&mut |node, parents| {
            if node.models().any(|own| own == model) {
                let inward =
                    |at, pair: &[Node]| pair[1].dma_address(Registers { start: PhysAddr(at), ..range }, &pair[0]);
                found = parents.windows(2).try_fold(range.start.0, inward);
            }
        });
        found.map(|address| address as u64)
    }

    /// The PCI bus, if there is one that needs no driver of its own.
    pub fn pci(&self) -> Option<PciHost> {
        let (mut gic, mut host) = (Node::default(), None);
        self.walk(&mut |node, _| {
            if node.models().any(|model| matches!(model, b"arm,cortex-a15-gic" | b"arm,gic-400" | b"arm,gic-v3")) {
                gic = *node;
            }
        });
        self.walk(&mut |node, parents| {
            if !node.disabled && node.models().any(|model| model == b"pci-host-ecam-generic") {
                host = host.or(PciHost::new(node, parents, &gic));
            }
        });
        host
    }

    /// Visits each node, with the nodes above it.
    fn walk(&self, visit: &mut dyn FnMut(&Node, &[Node])) {
        let mut path = [Node::default(); MAX_DEPTH];
        path[0] = Node::read(fdt::nodes::AsNode::as_node(&self.fdt.root()));
        visit(&path[0], &[]);
        for (depth, node) in self.fdt.all_nodes() {
            path[depth] = Node::read(node);
            visit(&path[depth], &path[..depth]);
        }
    }
}

fn note(board: &mut Board, node: &Node, parents: &[Node], own_affinity: u64) {
    let reg = |index| node.reg(index, parents);
    let all = || (0..).map_while(reg).map(|Registers { start, size }| start.0..start.0.saturating_add(size));
    match parents {
        [] => board.model = node.model,
        [_] if node.device_type == b"memory" => all().for_each(|range| board.ram.add(range)),
        [_, parent] if parent.name == "reserved-memory" => all().for_each(|range| board.reserved.add(range)),
        [_, _] if node.device_type == b"cpu" => {
            node.core().filter(|core| core.affinity != own_affinity).map(|core| board.other_cores.try_push(core));
        }
        [_] if node.name == "chosen" => {
            (board.boot_line, board.rng_seed) = (node.bootargs, node.rng_seed);
            (board.epoch, board.is_loaded) = (node.epoch, node.is_loaded);
        }
        _ => {}
    }
    for model in node.models() {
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
            b"brcm,bcm2835-mbox" => board.pi_mailbox = reg(0),
            b"brcm,bcm2711-rng200" => board.pi_rng = reg(0),
            _ => {}
        }
    }
}
