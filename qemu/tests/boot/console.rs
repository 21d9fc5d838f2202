//! The console, framed as under `burin run` and plain as under a bare QEMU.

use std::io::Write;
use std::process::Stdio;
use std::time::Instant;

use super::*;

#[test]
fn input_larger_than_every_buffer_comes_back_exactly() {
    let input: Vec<u8> = (0..150_000u32).map(|n| (n ^ n >> 8) as u8).collect();
    assert!(run(&["late-echo"], &input).passed(&["late-echo"]) == input);
}

#[test]
fn any_words_arrive_as_they_were_given() {
    let words = ["arguments", "--", "", "a b", "a,b=c", "\"'\\", "é\n🦀", "--console=framed"];
    assert_eq!(run(&words, b"").passed(&["arguments"]), format!("{words:?}").as_bytes());
}

#[test]
fn two_writers_keep_to_their_streams() {
    let run = run(&["writers"], b"");
    assert!(run.stdout == [0xff; 20_000]);
    assert!(run.stderr == "e".repeat(20_000) + "ok writers\n");
}

#[test]
fn the_exit_status_may_be_the_escape_byte() {
    assert_eq!(run(&["exit-255"], b"").outcome, Outcome::Exited(255));
}

/// The output under the README's QEMU line, which must power off by itself.
fn plain(options: &str, line: &str, stdin: &[u8]) -> String {
    let image = IMAGE.as_path();
    let mut qemu = Command::new(Machine::default().qemu_path())
        .args(["-M", options, "-cpu", "cortex-a72", "-m", "512", "-nographic", "-nic", "none", "-append", line])
        .arg("-kernel")
        .arg(image)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    qemu.stdin.as_ref().unwrap().write_all(stdin).unwrap();
    let deadline = Instant::now() + Duration::from_secs(120);
    while qemu.try_wait().unwrap().is_none() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(10));
    }
    qemu.kill().unwrap();
    let output = qemu.wait_with_output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_plain_console_reads_like_a_terminal_and_writes_exact_bytes() {
    for options in ["virt", "virt,virtualization=on"] {
        assert_eq!(plain(options, "echo", b"one\rtwo\r\nthree\n\x04"), "one\ntwo\nthree\nok echo\n");
    }
}

#[test]
fn a_mistyped_boot_line_is_explained() {
    assert_eq!(plain("virt", "it's", b""), "burin: cannot read the boot arguments: the quote ' is never closed\n");
}
