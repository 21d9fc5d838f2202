//! A board that nobody watches: its watchdog, its faults, and a logger that has to outlive power cuts.

use std::process::Command;

use burin_tests::power_cuts::assert_clean;
use burin_tests::{Dialogue, Run, Scratch, root};

fn built(body: &str) -> Scratch {
    let main = "public static void main(String[] args) throws Exception";
    let scratch =
        Scratch::with(&[("Main.java", &format!("import burin.board.*; public class Main {{ {main} {{ {body} }} }}"))]);
    scratch.burin("build Main.java -o app.img").finish().exits(0);
    scratch
}

#[test]
fn the_watchdog_bites_only_when_it_is_not_fed_and_that_is_no_fault() {
    let scratch = built(
        r#"Watchdog dog = Watchdog.open();
        dog.start(10_000);
        dog.feed();
        dog.stop();
        System.out.println("fed");
        dog.start(100);
        Thread.sleep(60_000);"#,
    );
    let finished = scratch.run("app.img --board rpi4").finish().exits(75).prints("fed\n");
    assert_eq!(
        finished.stderr,
        "burin: the watchdog was not fed in time\nburin: the board was reset, which ends the run\n"
    );
}

#[test]
fn a_fault_is_kept_on_the_disk_and_the_board_restarts_if_it_is_told_to() {
    let scratch = built(
        r#"System.out.println("running " + new java.io.File("/data").exists());
        if (Board.lastFault().isEmpty()) Mmio.map(0x0b00_0000, 4).read(0);
        System.out.println("after " + Board.lastFault().get().contains("Main.main"));"#,
    );
    scratch.burin("disk put d.img:16m Main.java").finish().exits(0);
    let boot = |line: &str| {
        let mut qemu = scratch.command(Command::new("timeout"), "120");
        qemu.arg(burin_qemu::Machine::default().qemu_path());
        let machine = "-M virt -cpu cortex-a72 -smp 2 -m 256 -nographic -nic none -kernel app.img";
        let disk = "-drive if=none,id=d,format=raw,file=d.img -device virtio-blk-device,drive=d";
        scratch.command(qemu, &format!("{machine} {disk} -append {line}")).finish().exits(0).text()
    };
    let reports = || scratch.burin("disk get d.img burin-faults.txt -").finish().exits(0).text();
    let halted = boot("--data");
    assert!(halted.matches("running true").count() == 1 && halted.contains("the last run ended like this"), "{halted}");
    assert!(reports().starts_with("burin: fault: read from") && reports().contains("Main.main"));
    for (count, when) in [(2, "fault"), (3, "error")] {
        let restarted = boot(&format!("--restart={when}"));
        assert!(restarted.ends_with("running true\nafter true\n"), "{restarted}");
        assert_eq!(reports().matches("burin: fault").count(), count);
    }
    assert!(boot("--restart=sometimes").contains("is fault, error or always"));
    assert_clean(&scratch, "d.img");
}

#[test]
fn each_chip_can_be_attached() {
    let scratch = built(
        r#"for (int at = 8; at < 0x78; at++) if (I2c.open().isPresent(at)) System.out.printf("%x ", at);
        for (int at : new int[] {0x48, 0x4c, 0x4d}) System.out.print(I2c.open().writeThenRead(at, new byte[1], 1)[0] + " ");"#,
    );
    let chips = "TMP105=-5 tmp421=30.5 emc1413@77=40 dps310 lsm303dlhc_mag ds1338 at24c-eeprom@0x57";
    let options = String::from_iter(chips.split(' ').map(|chip| format!(" --attach {chip}")));
    scratch.run(&format!("app.img --board rpi4{options}")).finish().prints("1e 48 4c 4d 57 68 77 -5 30 40 ").exits(0);
    for (option, complaint) in [
        ("bme280", "the chips are tmp105,"),
        ("tmp105@0x80", "an address is"),
        ("tmp105,id=x", "the chips are"),
        ("tmp105=NaN", "a temperature is"),
        ("ds1338=20", "no temperature"),
        ("tmp421 --attach emc1413", "another chip has the address 0x4c"),
    ] {
        scratch.run(&format!("app.img --board rpi4 --attach {option}")).finish().exits(2).says(complaint);
    }
    scratch.run("app.img --attach tmp105").finish().exits(2).says("is for --board rpi4");
}

#[test]
fn the_logger_s_readings_survive_a_kill_and_are_served() {
    let client = r#"public class Client { public static void main(String[] args) throws Exception {
        new Thread(() -> {
            try {
                System.in.read();
                byte[] body = new java.net.URL("http://127.0.0.1:8080/").openStream().readAllBytes();
                System.out.println("served " + new String(body).replace('\n', ' ') + "end");
            } catch (java.io.IOException e) {
                System.out.println(e + " end");
            }
        }).start();
        Logger.main(args);
    } }"#;
    let scratch = Scratch::with(&[("Client.java", client)]);
    let mut build = scratch.burin("build -o app.img --main Client Client.java");
    build.arg(root().join("examples/pi/Logger.java")).finish().exits(0);
    scratch.card("app.img --data 64m");
    let boot = |celsius: &str| {
        let words = format!("card/kernel8.img --board rpi4 --disk sd.img --attach tmp105={celsius} -- 50");
        let mut logger = Dialogue::start(scratch.run(&words));
        let printed = String::from_iter((0..5).map(|_| logger.expect(&format!(",{celsius}\n"))));
        (logger, printed)
    };
    let (first, mut printed) = boot("21.5");
    printed += &first.kill();
    let (mut second, more) = boot("-3.0");
    let served = second.say("").expect(" end");
    second.kill();
    let served = served.split_once("served time,celsius ").expect("the history has its heading").1;
    let readings = printed.split_inclusive('\n').chain(more.split_inclusive('\n')).filter(|line| line.ends_with('\n'));
    assert!(readings.map(str::trim_end).all(|reading| served.contains(reading)), "{printed}{more}{served}");
}
