//! `burin.board`. The programs in `java/` check themselves, and print `passed` at their end.

use burin_tests::{Run, Scratch, root};

use crate::pi::Pi;

fn build(main: &str) -> Scratch {
    let scratch = Scratch::with(&[]);
    let mut build = scratch.burin(&format!("build -o app.img --main {main}"));
    build.arg(root().join("tests/suites/boards/java")).finish().exits(0);
    scratch
}

#[test]
fn drivers_satisfy_fakes_of_their_devices() {
    for main in ["FakeGpio", "FakeI2c", "FakeOneWire", "FakePwm", "FakeSpi", "FakeUart", "FakeWatchdog"] {
        build(main).run("app.img").finish().prints("passed\n").exits(0);
    }
}

#[test]
fn a_program_drives_a_device_of_virt_and_is_told_what_that_lacks() {
    let scratch = build("OnVirt");
    scratch.run("app.img --memory 256m").finish().prints("passed\n").exits(0);
    let qemu = std::process::Command::new("timeout");
    let mut qemu = scratch.command(qemu, "120");
    qemu.arg(burin_qemu::Machine::default().qemu_path());
    let line = "-M virt,gic-version=3 -cpu cortex-a72 -smp 2 -m 256 -nographic -nic none -kernel app.img";
    scratch.command(qemu, line).finish().prints("passed\n").exits(0);
}

#[test]
fn the_buses_the_screen_and_a_restart_work_on_the_emulated_pi() {
    let scratch = build("OnPi");
    scratch.card("app.img");
    let (mut pi, serial) = Pi::from_card(&scratch, "-device tmp105,address=0x48,bus=i2c-bus.1");
    assert!(serial.expect("\n").starts_with("passed"), "{}", serial.expect("at OnPi.main"));
    // It restarts the board, and so runs again.
    serial.expect("passed");
    crate::pi::wait_until("the buses have their pins", || {
        [2, 3, 7, 8, 9, 10, 11].map(|pin| pi.function(pin)) == [4; 7]
    });
}

#[test]
fn the_jar_lets_javac_compile_the_examples_and_has_its_sources() {
    let scratch = Scratch::with(&[]);
    scratch.burin("api -o api.jar --sources sources.jar").finish().exits(0);
    let mut javac = scratch.command(burin_tests::jdk_tool("javac"), "-cp api.jar -d classes");
    let examples = std::fs::read_dir(root().join("examples/pi")).unwrap().map(|entry| entry.unwrap().path());
    javac.args(["-encoding", "UTF-8"]).args(examples).arg(root().join("examples/jni/Checksum.java"));
    javac.finish().exits(0);
    assert!(scratch.jdk("jar", "tf sources.jar").text().lines().any(|line| line == "burin/board/Gpio.java"));
    // Given as an input too, it does not stand in for the real classes.
    scratch.run("classes api.jar --main Button").finish().exits(1).says("MissingDeviceException");
}
