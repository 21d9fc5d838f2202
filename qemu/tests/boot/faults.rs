//! What a fault or a panic looks like.

use super::*;

#[track_caller]
fn assert_report(checks: &[&str], parts: &[&str]) {
    let run = run(checks, b"");
    assert_eq!((&run.outcome, run.stdout.len()), (&Outcome::Exited(70), 0), "{}", run.stderr);
    let mut rest = run.stderr.as_str();
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("{part:?} is missing from:\n{}", run.stderr)).1;
    }
}

#[test]
fn a_fault_shows_registers_named_frames_and_the_hooks_text() {
    let parts = [
        "burin: fault: write to 0x8: not mapped\n",
        "x0  0000000000000008",
        "x30 ffffffffc",
        "burin_selftest::faults::poke+",
        "burin_selftest::faults::null+",
        "burin_selftest::main+",
        "the hook has registers: true\n",
    ];
    assert_report(&["null"], &parts);
}

#[test]
fn a_panic_shows_its_message_and_named_frames() {
    let parts = [
        "burin: panic at ",
        "faults.rs",
        ": on purpose, with 42\n",
        "faults::panic+",
        "the hook has registers: false\n",
    ];
    assert_report(&["panic"], &parts);
}

#[test]
fn a_stack_overflow_hits_the_guard() {
    assert_report(&["overflow"], &[": stack overflow\n", "recurse+", "recurse+", "  ...\n"]);
}

#[test]
fn nothing_is_both_writable_and_executable() {
    assert_report(&["write-code"], &["burin: fault: write to 0xffffffffc", ": not permitted\n"]);
    assert_report(&["write-payload"], &["burin: fault: write to ", ": not permitted\n"]);
    assert_report(&["run-data"], &["burin: fault: jump to ", ": not permitted\n"]);
}

#[test]
fn a_fault_that_the_hook_declines_is_reported() {
    assert_report(&["abort-hook", "use-decommitted"], &["ok abort-hook\n", "write to 0x10000000: not mapped\n"]);
}

#[test]
fn a_fault_in_a_handler_is_reported() {
    assert_report(&["fault-in-hook"], &["burin: fault: write to 0x123: not mapped\n", "burin_on_exception+"]);
}

#[test]
fn the_end_of_a_run_stops_the_other_cores_first() {
    let machine = Machine { cpus: 4, ..machine(128, &[]) };
    let exited = run_image(&machine, &IMAGE, &["exit-among-writers"], b"");
    assert_eq!((exited.outcome, exited.stderr.as_str()), (Outcome::Exited(7), ""));

    let run = run_image(&machine, &IMAGE, &["fault-among-writers"], b"");
    assert_eq!(run.outcome, Outcome::Exited(70), "{}", run.stderr);
    assert!(run.stderr.starts_with("burin: fault: write to 0x8: not mapped\n"), "{}", run.stderr);
    assert!(run.stderr.matches("burin: ").count() == 1 && !run.stderr.contains('~'), "{}", run.stderr);
    assert!(!run.stdout.is_empty() && run.stdout.iter().all(|&byte| byte == b'~'));
}
