//! What goes wrong around a build or a run leaves no bad cache, no half of a file and no process.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use burin_boot_image::{Cache, JDK_VERSION};
use burin_tests::{Dialogue, Run, Scratch, burin, cache, jdk};

use crate::{greeter, program};

fn names_in(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(folder)).into_iter().flatten();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[track_caller]
fn wait_until(is_done: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn a_killed_build_harms_nothing_and_two_builds_then_share_the_work() {
    let scratch = Scratch::with(&[("A.java", &greeter("A")), ("a.img", "earlier")]);
    let start = |output: &str| {
        let mut build = scratch.burin(&format!("build A.java -o {output}"));
        build.env("BURIN_CACHE", scratch.path("cache")).stderr(Stdio::null()).spawn().unwrap()
    };
    let mut killed = start("a.img");
    wait_until(|| names_in(&scratch, "cache").iter().any(|name| name.ends_with(".lock")));
    killed.kill().and_then(|()| killed.wait()).unwrap();
    assert_eq!(scratch.read("a.img"), b"earlier");

    for mut build in [start("a.img"), start("b.img")] {
        assert!(build.wait().unwrap().success());
    }
    assert!(scratch.read("a.img") == scratch.read("b.img"));
    assert_eq!(names_in(&scratch, ""), ["A.java", "a.img", "b.img", "cache"]);
    scratch.run("a.img").finish().exits(0).prints("A\n");
}

#[test]
fn javac_maps_its_classes_from_the_cache_and_needs_no_sound_archive() {
    let scratch = Scratch::with(&[("A.java", &greeter("A")), ("file", "")]);
    let compile = |cache: &str| scratch.burin("dex A.java -o a.dex").env("BURIN_CACHE", scratch.path(cache)).finish();
    let maps_classes = || {
        let mut javac = jdk(JDK_VERSION).javac(Some(&Cache::at(scratch.path("cache"))));
        let loaded = javac.args(["-J-Xlog:class+load", "-version"]).finish().exits(0).text();
        loaded.contains("com.sun.tools.javac.Main source: shared objects file (top)")
    };
    compile("cache").exits(0);
    assert!(maps_classes());

    let archive = format!("cache/javac/{}", names_in(&scratch, "cache/javac")[0]);
    let mut damaged = scratch.read(&archive);
    damaged[1 << 20..2 << 20].fill(0xff);
    scratch.write(&archive, &damaged);
    for cache in ["cache", "a:b:c", "file/cache"] {
        compile(cache).exits(0);
    }
    assert!(scratch.read(&archive) != damaged && maps_classes());
}

#[test]
fn a_full_disk_leaves_the_earlier_output() {
    let scratch = Scratch::with(&[("A.java", &greeter("A")), ("a.img", "earlier")]);
    scratch.burin("build A.java -o /dev/full").finish().refuses("cannot write /dev/full");
    // Past this limit a write fails as it does on a full disk.
    let mut limited = scratch.command(Command::new("bash"), r#"-c 'trap "" XFSZ; ulimit -f 4096; exec "$0" "$@"'"#);
    limited.arg(burin().get_program()).args(["build", "A.java", "-o", "a.img"]).env("BURIN_CACHE", cache());
    limited.finish().refuses("a.img: File too large");
    assert_eq!(
        (scratch.read("a.img"), names_in(&scratch, "")),
        (b"earlier".into(), vec!["A.java".into(), "a.img".into()])
    );
}

#[test]
fn a_signal_or_the_death_of_qemu_leaves_no_process() {
    let scratch = Scratch::with(&[("A.java", &program("A", r#"System.out.println("up"); Thread.sleep(999_999);"#))]);
    scratch.write("qemu", "#!/bin/sh\necho $$ >pid\nexec qemu-system-aarch64 \"$@\"\n");
    fs::set_permissions(scratch.path("qemu"), fs::Permissions::from_mode(0o755)).unwrap();
    for kills_qemu in [false, true] {
        let mut run = Dialogue::start(scratch.run("A.java --qemu ./qemu"));
        run.expect("up");
        let pid = String::from_utf8(scratch.read("pid")).unwrap().trim().to_string();
        if kills_qemu {
            scratch.tool("sh", &format!("-c 'kill -s KILL {pid}'"));
            run.expect("burin: QEMU ended before the program did");
        } else {
            run.signal("TERM");
        }
        assert_eq!(run.finish(), Some(if kills_qemu { 70 } else { 143 }));
        wait_until(|| fs::read_to_string(format!("/proc/{pid}/stat")).ok().is_none_or(|stat| stat.contains(") Z ")));
    }
}

/// `script` gives the command a terminal, on which a typed Ctrl-C is a signal.
#[test]
fn ctrl_c_leaves_the_terminal_as_it_was() {
    let scratch = Scratch::with(&[("A.java", &program("A", r#"System.out.println("up"); System.in.readAllBytes();"#))]);
    scratch.write(
        "typed.sh",
        "trap : INT\nstty -g >before\n\"$BURIN\" run --timeout 180 A.java\necho status $?\nstty -g >after\n",
    );
    // Tests that a shell has started in the background inherit a SIGINT that is ignored.
    let words = "-qec 'exec env --default-signal=INT sh typed.sh' /dev/null";
    let mut terminal = scratch.command(Command::new("script"), words);
    terminal.env("BURIN", burin().get_program()).env("BURIN_CACHE", cache()).env("SHELL", "/bin/sh");
    let mut terminal = Dialogue::start(terminal);
    terminal.expect("up\r\n");
    terminal.say("\x03").expect("status 130");
    assert_eq!(terminal.finish(), Some(0));
    assert_eq!(scratch.read("before"), scratch.read("after"));
}
