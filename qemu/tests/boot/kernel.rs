//! The same checks on every shape of machine.

use std::time::{SystemTime, UNIX_EPOCH};

use super::*;

fn check_all(machine: &Machine, image: &Path) {
    // The first four count free bytes exactly, so they come before any thread that may still be ending.
    let checks = "commit exhaustion budget heap stacks stack-growth preemption timeouts parallel handoffs split \
                  abort-hook image echo";
    let checks: Vec<&str> = checks.split(' ').collect();
    assert_eq!(run_image(machine, image, &checks, b", world").passed(&checks), b"Hello, world");
}

fn with_cores(cpus: u32, machine: Machine) -> Machine {
    Machine { cpus, ..machine }
}

fn number(machine: &Machine, check: &str) -> u64 {
    String::from_utf8(run_image(machine, &IMAGE, &[check], b"").passed(&[check])).unwrap().parse().unwrap()
}

#[test]
fn at_el1_with_gic_v2() {
    check_all(&machine(128, &[]), &IMAGE);
}

#[test]
fn at_el1_with_gic_v2_and_four_cores() {
    check_all(&with_cores(4, machine(128, &[])), &IMAGE);
}

#[test]
fn at_el2_with_gic_v2_and_two_cores() {
    check_all(&with_cores(2, machine(512, &["virtualization=on"])), &IMAGE);
}

#[test]
fn at_el1_with_gic_v3_and_two_cores() {
    check_all(&with_cores(2, machine(128, &["gic-version=3"])), &IMAGE);
}

#[test]
fn at_el2_with_gic_v3_and_four_cores() {
    check_all(&Machine { cpus: 4, ..machine(128, &["virtualization=on", "gic-version=3"]) }, &IMAGE);
}

#[test]
fn with_security_extensions_as_on_a_pi() {
    check_all(&with_cores(2, machine(128, &["secure=on", "virtualization=on"])), &IMAGE);
}

#[test]
fn newer_cores_may_let_loads_bypass_stores() {
    let newer = Machine { cpus: 2, extra_args: vec!["-cpu".into(), "max".into()], ..machine(128, &[]) };
    run_image(&newer, &IMAGE, &["store-bypass"], b"").passed(&["store-bypass"]);
}

#[test]
fn in_32_megabytes() {
    check_all(&machine(32, &[]), &IMAGE);
}

#[test]
fn in_8_gigabytes() {
    check_all(&without_host_reservation(8192), &IMAGE);
}

/// A host with less RAM than the guest refuses to promise it all.
fn without_host_reservation(megabytes: u64) -> Machine {
    let backend = format!("memory-backend-ram,id=ram,size={megabytes}M,reserve=off");
    Machine { extra_args: vec!["-object".into(), backend.into()], ..machine(megabytes, &["memory-backend=ram"]) }
}

/// QEMU's RAM starts as zeros, and a board's does not.
#[test]
fn in_ram_that_is_full_of_rubbish() {
    let rubbish = save("rubbish.ram", &vec![0xa7; 32 << 20]);
    let path = rubbish.to_str().unwrap().replace(',', ",,");
    let backend = format!("memory-backend-file,id=ram,size=32M,mem-path={path}");
    let machine =
        Machine { extra_args: vec!["-object".into(), backend.into()], ..machine(32, &["memory-backend=ram"]) };
    check_all(&with_cores(2, machine), &IMAGE);
}

#[test]
fn one_core_serves_threads_by_priority_and_sleepers_in_order() {
    let checks = ["wake-order", "priorities"];
    run(&checks, b"").passed(&checks);
}

#[test]
fn stacks_are_plentiful_and_run_out_gracefully() {
    for cpus in [1, 2, 4] {
        for check in ["thousand", "no-room-for-stacks"] {
            run_image(&with_cores(cpus, machine(128, &[])), &IMAGE, &[check], b"").passed(&[check]);
        }
    }
}

#[test]
fn a_decommit_reaches_every_cores_tlb() {
    run_image(&with_cores(4, machine(128, &[])), &IMAGE, &["shootdown"], b"").passed(&["shootdown"]);
}

#[test]
fn every_core_counts_up_to_eight() {
    for (cpus, used) in [(1, 1), (4, 4), (9, 8)] {
        assert_eq!(number(&with_cores(cpus, machine(128, &["gic-version=3"])), "core-count"), used);
    }
}

#[test]
fn bytes_are_copied_filled_and_compared_correctly() {
    run(&["bytes"], b"").passed(&["bytes"]);
}

#[test]
fn loaded_off_a_2_megabyte_boundary() {
    let mut image = container::pack(&KERNEL, &payload()).unwrap();
    image[container::TEXT_OFFSET_AT..][..8].copy_from_slice(&0x80000u64.to_le_bytes());
    container::seal(&mut image, &[]);
    check_all(&with_cores(2, machine(128, &[])), &save("offset.img", &image));
}

#[test]
fn nearly_all_ram_is_free_even_in_several_nodes() {
    let nodes = "-object memory-backend-ram,id=a,size=63M -numa node,memdev=a \
                 -object memory-backend-ram,id=b,size=65M -numa node,memdev=b";
    let split = Machine { cpus: 2, extra_args: nodes.split(' ').map(Into::into).collect(), ..machine(128, &[]) };
    check_all(&split, &IMAGE);
    for machine in [machine(32, &[]), split, without_host_reservation(8192)] {
        let reserve = (machine.memory / 64).clamp(1 << 20, 32 << 20);
        let used = machine.memory - number(&machine, "free-memory");
        assert!((reserve..reserve + (2 << 20)).contains(&used), "{used} bytes are in use");
    }
}

#[test]
fn a_large_image_boots_in_the_least_memory_that_is_accepted() {
    let mut large = payload();
    large.resize((40 << 20) - KERNEL.len(), 0);
    let image = save("large.img", &container::pack(&KERNEL, &large).unwrap());
    run_image(&machine(48, &[]), &image, &["exhaustion"], b"").passed(&["exhaustion"]);
    let error = machine(47, &[]).run(&image, &["heap"], std::io::empty(), Vec::new(), Vec::new()).unwrap_err();
    assert_eq!(error.to_string(), "the image needs at least 48 MiB of RAM and the machine has 47 MiB: raise --memory");
}

#[test]
fn the_wall_clock_is_the_hosts() {
    let now = || SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs();
    let (before, guest, after) = (now(), number(&machine(128, &[]), "wall-clock"), now());
    assert!((before - 2..=after + 1).contains(&guest), "{before} {guest} {after}");
}

#[test]
fn entropy_never_repeats_and_is_never_invented() {
    let draw = |options| run_image(&machine(128, options), &IMAGE, &["entropy"], b"").passed(&["entropy"]);
    let draws = [draw(&[]), draw(&[])].concat();
    assert_eq!(draws.chunks(16).collect::<std::collections::HashSet<_>>().len(), 12);
    assert_eq!(draw(&["dtb-randomness=off"]), b"");
}
