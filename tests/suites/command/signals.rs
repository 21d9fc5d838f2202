//! Ctrl-C and SIGTERM reach the program, as they do under `java`.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::time::Duration;

use burin_tests::{Dialogue, Run, Scratch, burin, cache};

use crate::{built, program};

const BODY: &str = r#"
    Runtime.getRuntime().addShutdownHook(new Thread(() -> {
        System.out.println("hook");
        while (args[0].equals("stuck")) java.util.concurrent.locks.LockSupport.park();
    }));
    java.util.concurrent.Semaphore done = new java.util.concurrent.Semaphore(0);
    if (args[0].equals("handled")) {
        sun.misc.Signal.handle(new sun.misc.Signal("INT"), signal -> { System.out.println(signal); done.release(); });
    }
    System.out.println("up");
    done.acquire();
"#;

fn signalled(scratch: &Scratch, words: &str, signal: &str) -> Dialogue {
    let mut run = Dialogue::start(scratch.run(words));
    run.expect("up\n");
    run.signal(signal);
    run
}

#[test]
fn hooks_and_handlers_run() {
    let scratch = built(&program("Main", BODY));
    scratch.burin("build Main.java --shrink -o small.img").finish().exits(0);
    for image in ["app.img", "small.img"] {
        for (signal, mode, printed, status) in
            [("INT", "plain", "", 130), ("TERM", "plain", "", 143), ("INT", "handled", "SIGINT\n", 0)]
        {
            let mut run = signalled(&scratch, &format!("{image} -- {mode}"), signal);
            assert_eq!((run.expect("hook\n").as_str(), run.finish()), (printed, Some(status)));
        }
    }

    // `timeout` passes a signal on twice, and to QEMU as well.
    let mut timeout = scratch.command(Command::new("timeout"), "--preserve-status 180");
    timeout
        .arg(burin().get_program())
        .args(["run", "app.img", "--", "plain"])
        .env("BURIN_NET", "none")
        .env("BURIN_CACHE", cache());
    let mut run = Dialogue::start(timeout);
    run.expect("up\n");
    run.signal("TERM");
    assert_eq!((run.expect("hook\n").as_str(), run.finish()), ("", Some(143)));

    let mut run = signalled(&scratch, "app.img -- stuck", "INT");
    run.expect("hook\n");
    std::thread::sleep(Duration::from_millis(300));
    run.signal("INT");
    assert_eq!(run.finish(), None);
}

#[test]
fn a_program_without_hooks_or_a_board_that_is_deaf_just_ends() {
    let scratch = Scratch::with(&[("A.java", &program("A", r#"System.out.println("up"); Thread.sleep(999_999);"#))]);
    scratch.burin("build A.java --shrink -o app.img").finish().exits(0);
    assert_eq!(signalled(&scratch, "app.img", "INT").finish(), Some(130));

    scratch.write("deaf", "#!/bin/sh\necho up\nexec sleep 180\n");
    std::fs::set_permissions(scratch.path("deaf"), std::fs::Permissions::from_mode(0o755)).unwrap();
    assert_eq!(signalled(&scratch, "app.img --qemu ./deaf", "TERM").finish(), None);
}
