//! The monitor.

use std::process::Command;

use burin_tests::{Dialogue, Run};

use crate::{assert_in_order, scratch_with};

const LOCKS: &[&str] = &[
    r#"thread 1 "main": runnable\n  holds the lock of Stuck\$Door@"#,
    r"#\d+ Stuck.main\(Stuck.java:\d+\) \[",
    r#""waiter": waiting\n  waits on Stuck\$Door@\w+, which main holds"#,
    r#""parker": parked\n  is parked for java.util.concurrent.locks.ReentrantLock\$NonfairSync@\w+, which main holds"#,
    r#""knocker": blocked\n  wants the lock of Stuck\$Door@\w+, which main holds"#,
];

#[test]
fn it_shows_locks_and_frames_on_every_tier_and_leaves_the_rest_of_the_input() {
    let scratch = scratch_with("Stuck");
    let input = b"threads\nframe main 0\nheap\nclass Stuck$Door\ndexcache Stuck\nmethod Stuck.ready\n\
        continue\nfor the program\n";
    for (tier, slot) in [
        ("aot", r"a reference, by the stack map: Stuck\$Door@"),
        ("nterp", r"\(door\) = Stuck\$Door@"),
        ("switch", r"\(door\) = Stuck\$Door@"),
    ] {
        let run = scratch.run(&format!("Stuck.java --tier {tier} --monitor-at Stuck.ready")).finish_with(input);
        let said = run.exits(0).prints("ready\nfor the program\n").stderr;
        assert_in_order(&said, LOCKS);
        assert_in_order(
            &said,
            &[
                &format!(r"frame main 0\nStuck.main\(Stuck.java:\d+\) \[{tier}\]"),
                slot,
                "young +0x",
                "an instance has 8 bytes",
                r"0x\w+  void Stuck.ready\(\)",
                "entry point: art_quick_instrumentation_entry",
            ],
        );
    }
}

#[test]
fn mistakes_are_named() {
    let input = b"frame main 9\nframe nobody 0\nframe x\nclass\nclass Nope\nfly\x1b\xff\nhelp";
    let run = scratch_with("Traced").run("Traced.java --monitor-at Traced.fail").finish_with(input).exits(0);
    assert_in_order(
        &run.stderr,
        &[
            "no such frame",
            "no thread nobody",
            "a thread and a number",
            "needs an operand",
            "the name Nope",
            "no command fly",
            "let the program go on",
        ],
    );
}

#[test]
fn its_key_opens_it_while_the_program_reads() {
    let scratch = scratch_with("Stuck");
    scratch.burin("build Stuck.java -o app.img").finish().exits(0);
    let plain = "180 qemu-system-aarch64 -M virt -cpu cortex-a72 -m 512 -nographic -nic none -kernel app.img";
    for (command, is_plain) in
        [(scratch.run("app.img"), false), (scratch.command(Command::new("timeout"), plain), true)]
    {
        let mut run = Dialogue::start(command);
        run.expect("ready");
        if is_plain {
            _ = run.say("\x1c")
        } else {
            run.signal("QUIT")
        }
        run.expect("(monitor) ");
        run.say("threads").say("continue");
        let listing = run.expect(r#""knocker""#).replace('\r', "");
        assert_in_order(
            &listing,
            &[r#""main": runnable\n(  holds.*\n)*  holds the lock of Stuck\$Door@"#, LOCKS[2], LOCKS[3]],
        );
        run.expect("(monitor) ");
        run.say("the end").expect("the end");
        assert_eq!(run.finish(), Some(0));
    }
}
