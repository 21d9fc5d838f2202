//! Device trees as a Raspberry Pi 4's firmware passes them, for each size of board.

#![forbid(unsafe_code)]

use std::ops::Range;

use burin_abi::addr::PhysAddr;
use burin_hardware::board::{Board, Device, GicRegisters, Registers, Tree, TreeError, chosen};
use vm_fdt::{FdtReserveEntry, FdtWriter};

const AT: usize = 0x2eff_2c00;
const LOW: (u64, u32) = (0, 0x3b40_0000);
const GIB: usize = 1 << 30;

fn node(tree: &mut FdtWriter, name: &str, cells: &[(&str, &[u32])], rest: impl FnOnce(&mut FdtWriter)) {
    let node = tree.begin_node(name).unwrap();
    cells.iter().for_each(|(name, values)| tree.property_array_u32(name, values).unwrap());
    rest(tree);
    tree.end_node(node).unwrap();
}

fn texts(list: &[(&str, &str)]) -> impl FnOnce(&mut FdtWriter) {
    move |tree| {
        for (name, value) in list {
            tree.property_string_list(name, value.split('|').map(String::from).collect()).unwrap();
        }
    }
}

fn soc(tree: &mut FdtWriter) {
    let mut device = |name, reg: &[u32], line, model, status| {
        let cells = [("reg", reg), ("interrupts", &[0, line, 4][..])];
        node(tree, name, &cells, texts(&[("compatible", model), ("status", status)]));
    };
    device("mailbox@7e00b880", &[0x7e00_b880, 0x40], 33, "brcm,bcm2835-mbox", "okay");
    device("gpio@7e200000", &[0x7e20_0000, 0xb4], 113, "brcm,bcm2711-gpio", "okay");
    device("serial@7e201400", &[0x7e20_1400, 0x200], 121, "arm,pl011|arm,primecell", "disabled");
    device("serial@7e201000", &[0x7e20_1000, 0x200], 121, "arm,pl011|arm,primecell", "okay");
    device("watchdog@7e100000", &[0x7e10_0000, 0x114], 0, "brcm,bcm2711-pm|brcm,bcm2835-pm-wdt", "okay");
    device("rng@7e104000", &[0x7e10_4000, 0x28], 0, "brcm,bcm2711-rng200", "okay");
    device("gic@40041000", &[0x4004_1000, 0x1000, 0x4004_2000, 0x2000], 9, "arm,gic-400", "okay");
}

/// Each of `memory` is a node's list of ranges.
fn pi(memory: &[&[(u64, u32)]], has_chosen: bool) -> Vec<u8> {
    let mut tree = FdtWriter::new_with_mem_reserv(&[FdtReserveEntry::new(0, 0x1000).unwrap()]).unwrap();
    let widths = |address: &'static [u32], size: &'static [u32]| [("#address-cells", address), ("#size-cells", size)];
    node(&mut tree, "", &widths(&[2], &[1]), |tree| {
        tree.property_string("model", "Raspberry Pi 4 Model B Rev 1.4").unwrap();
        if has_chosen {
            node(tree, "chosen", &[], |tree| {
                texts(&[("bootargs", "coherent_pool=1M -ea"), ("rng-seed", "seed")])(tree);
                node(tree, "bootloader", &[], texts(&[("bootargs", "not the line")]));
            });
        }
        node(tree, "reserved-memory", &[&widths(&[2], &[1])[..], &[("ranges", &[])]].concat(), |tree| {
            node(tree, "linux,cma", &[("size", &[0x400_0000])], |_| ());
            node(tree, "nvram@0", &[("reg", &[0, 0x3b3f_f640, 0x400]), ("no-map", &[])], |_| ());
        });
        let ranges = [[0x7e00_0000, 0, 0xfe00_0000, 0x180_0000], [0x4000_0000, 0, 0xff80_0000, 0x80_0000]].concat();
        node(tree, "soc", &[&widths(&[1], &[1])[..], &[("ranges", &ranges)]].concat(), soc);
        let timers = [1, 13, 8, 1, 14, 8, 1, 11, 8, 1, 10, 8];
        node(tree, "timer", &[("interrupts", &timers)], texts(&[("compatible", "arm,armv8-timer")]));
        node(tree, "cpus", &widths(&[1], &[0]), |tree| {
            for core in 0..4 {
                let cells = [("reg", &[core][..]), ("cpu-release-addr", &[0, 0xd8 + 8 * core])];
                let kind = [("device_type", "cpu"), ("enable-method", "spin-table")];
                node(tree, &format!("cpu@{core}"), &cells, texts(&kind));
            }
        });
        for ranges in memory {
            let reg: Vec<u32> = ranges.iter().flat_map(|&(at, size)| [(at >> 32) as u32, at as u32, size]).collect();
            node(tree, &format!("memory@{:x}", ranges[0].0), &[("reg", &reg)], texts(&[("device_type", "memory")]));
        }
    });
    tree.finish().unwrap()
}

fn open(mut bytes: Vec<u8>) -> Tree {
    bytes.resize(Tree::length(&bytes).unwrap().next_multiple_of(4), 0);
    Tree::new(bytes.leak()).unwrap()
}

fn board(bytes: Vec<u8>) -> Board {
    open(bytes).board(PhysAddr(AT), 0)
}

fn free(memory: &[&[(u64, u32)]]) -> Vec<Range<usize>> {
    let mut free: Vec<_> = board(pi(memory, true)).free_ram(4096).iter().collect();
    free.sort_by_key(|range| range.start);
    free
}

#[test]
fn every_size_of_board_has_its_ram_less_what_is_reserved() {
    // Without the spin table's page, the two that hold the tree, and the one with the firmware's settings.
    let low = [0x1000..0x2eff_2000, 0x2eff_4000..0x3b3f_f000];
    let with = |more: &[(usize, usize)]| Vec::from_iter(low.iter().cloned().chain(more.iter().map(|it| it.0..it.1)));
    let (to_devices, high) = ((0x4000_0000, 0xbc00_0000), [(1 << 32, 0x8000_0000), (3 << 31, 0x8000_0000)]);
    assert_eq!(free(&[&[LOW]]), low);
    assert_eq!(free(&[&[LOW, (0x4000_0000, 0x4000_0000)]]), with(&[(GIB, 2 * GIB)]));
    assert_eq!(free(&[&[LOW, to_devices]]), with(&[(GIB, 0xfc00_0000)]));
    let eight = with(&[(GIB, 0xfc00_0000), (4 * GIB, 6 * GIB), (6 * GIB, 8 * GIB)]);
    assert_eq!(free(&[&[LOW, to_devices, high[0], high[1]]]), eight);
    assert_eq!(free(&[&[LOW], &high, &[to_devices, high[0]]]), eight, "in several nodes, with a range listed twice");
}

#[test]
fn devices_are_found_at_the_addresses_that_the_cores_use() {
    let board = board(pi(&[&[LOW]], true));
    let starts = [board.uart, board.pi_gpio, board.pi_mailbox, board.pi_watchdog, board.pi_rng];
    assert_eq!(starts.map(|it| it.unwrap().start.0), [0xfe20_1000, 0xfe20_0000, 0xfe00_b880, 0xfe10_0000, 0xfe10_4000]);
    let at = |start, size| Registers { start: PhysAddr(start), size };
    let gic = GicRegisters::V2 { distributor: at(0xff84_1000, 0x1000), cpu_interface: at(0xff84_2000, 0x2000) };
    assert_eq!((board.gic, board.uart_interrupt, board.timer_interrupt), (Some(gic), Some(153), Some(27)));
    let cores: Vec<_> = board.other_cores.iter().map(|core| (core.affinity, core.spin_slot.unwrap().0)).collect();
    assert_eq!((cores, board.psci), (vec![(1, 0xe0), (2, 0xe8), (3, 0xf0)], None));
    assert_eq!((board.model, board.boot_line), (&b"Raspberry Pi 4 Model B Rev 1.4"[..], &b"coherent_pool=1M -ea"[..]));

    let uart = |start, is_enabled| Device { registers: at(start, 0x200), interrupt: Some(153), is_enabled };
    let found = open(pi(&[&[LOW]], true)).devices(b"arm,primecell");
    assert_eq!(found, [uart(0xfe20_1400, false), uart(0xfe20_1000, true)]);
}

/// A tree with one bus, which has the properties `bus`, and on which `devices` writes its nodes.
fn with_bus(bus: &[(&str, &[u32])], devices: impl FnOnce(&mut FdtWriter)) -> Tree {
    let mut tree = FdtWriter::new().unwrap();
    let widths = [("#address-cells", &[2][..]), ("#size-cells", &[2])];
    node(&mut tree, "", &widths, |tree| {
        node(tree, "gic", &widths, texts(&[("compatible", "arm,gic-400")]));
        node(tree, "bus", bus, devices);
    });
    open(tree.finish().unwrap())
}

#[test]
fn a_device_reaches_ram_through_the_window_of_its_bus() {
    let address = |window: &[u32], start| {
        let bus = [("#address-cells", &[1][..]), ("#size-cells", &[1]), ("dma-ranges", window)];
        let tree = with_bus(&bus, |tree| node(tree, "card", &[], texts(&[("compatible", "card")])));
        tree.dma_address(b"card", Registers { start: PhysAddr(start), size: 0x2000 })
    };
    let first_gigabyte = [0xc000_0000, 0, 0, 0x4000_0000];
    assert_eq!(address(&first_gigabyte, 0x1000), Some(0xc000_1000));
    assert_eq!(address(&first_gigabyte, GIB - 0x2000), Some(0xffff_e000));
    assert_eq!(address(&first_gigabyte, GIB - 0x1000), None, "a range that is only partly in the window");
    assert_eq!(address(&[], 5 * GIB), Some(5 << 30), "an empty list maps all of RAM to itself");
}

#[test]
fn a_pci_bus_has_its_window_and_the_interrupts_of_its_slots() {
    let (ports, memory) =
        ([0x100_0000, 0, 0, 0, 0x3eff_0000, 0, 0x1_0000], [0x200_0000, 0, 1 << 28, 0, 1 << 28, 0, 1 << 29]);
    let route = |slot: u32, pin, line| [slot << 11, 0, 0, pin, 1, 0, 0, 0, line, 4];
    let bus = [
        ("#address-cells", &[3][..]),
        ("#size-cells", &[2]),
        ("reg", &[0x40, 0x1000_0000, 0, 0x1000_0000]),
        ("ranges", &[ports, memory].concat()),
        ("interrupt-map-mask", &[0x1800, 0, 0, 7]),
        ("interrupt-map", &[route(0, 1, 3), route(1, 1, 4), route(1, 2, 5)].concat()),
    ];
    let host = with_bus(&bus, texts(&[("compatible", "pci-host-ecam-generic")])).pci().unwrap();
    assert_eq!(host.configuration, Registers { start: PhysAddr(0x40_1000_0000), size: 1 << 28 });
    assert_eq!(host.window, Registers { start: PhysAddr(1 << 28), size: 1 << 29 });
    // The mask makes slot 5 the same as slot 1.
    let found = [(0, 1), (1, 2), (5, 1), (2, 1)].map(|(slot, pin)| host.interrupt(slot, pin));
    assert_eq!(found, [Some(35), Some(37), Some(36), None]);
    assert!(with_bus(&bus, |_| ()).pci().is_none());
}

#[test]
fn properties_are_set_in_chosen_and_the_rest_stays() {
    let properties =
        [(chosen::BOOT_LINE, &b"--stats\0"[..]), (chosen::EPOCH, &77u64.to_be_bytes()), (chosen::LOADED, b"")];
    for (has_chosen, seed) in [(true, &b"seed\0"[..]), (false, b"")] {
        let edited = chosen::with_properties(&pi(&[&[LOW]], has_chosen), &properties).unwrap();
        assert_eq!(edited.windows(12).any(|text| text == b"not the line"), has_chosen);
        let board = board(edited);
        assert_eq!((board.boot_line, board.epoch, board.is_loaded), (&b"--stats"[..], Some(77), true));
        assert_eq!((board.rng_seed, board.other_cores.len()), (seed, 3));
        assert!(board.reserved.iter().any(|range| range == (0..0x1000)));
    }
}

#[test]
fn a_damaged_tree_is_refused_or_edited_and_never_panics() {
    let tree = pi(&[&[LOW]], true);
    for length in 0..tree.len() {
        assert_eq!(chosen::with_properties(&tree[..length], &[]), Err(TreeError), "{length}");
        let mut damaged = tree.clone();
        damaged[length] ^= 0x81;
        _ = chosen::with_properties(&damaged, &[(chosen::LOADED, b"")]);
    }
}
