//! The examples, seen from outside: in the registers, and on the screen.

use std::collections::BTreeSet;
use std::io::Write;
use std::time::{Duration, Instant};

use burin_tests::{Run, Scratch};

use crate::built;
use crate::pi::{GPIO, Pi, Serial, wait_until};

const LED: u64 = 42;
const INPUT: u32 = 0;
const OUTPUT: u32 = 1;
const ALT0: u32 = 4;

fn boot(example: &str, words: &str) -> (Scratch, Pi, Serial) {
    let scratch = built(example);
    scratch.card(&format!("app.img {words}"));
    let (pi, serial) = Pi::from_card(&scratch, "-no-shutdown");
    (scratch, pi, serial)
}

#[test]
fn blink_blinks_and_the_console_has_its_pins_and_speed() {
    for (words, pin) in [("", LED), ("-- 17", 17)] {
        let (_scratch, mut pi, serial) = boot("examples/pi/Blink.java", words);
        serial.expect(&format!("Blinking GPIO {pin}\r\n"));
        assert_eq!([pin, 14, 15, 32, 33].map(|pin| pi.function(pin)), [OUTPUT, ALT0, ALT0, INPUT, INPUT]);
        for level in [true, false, true] {
            wait_until("the pin changes", || pi.is_high(pin) == level);
        }
        // 115200 baud from 48 MHz, then eight bits with FIFOs.
        assert_eq!([0x24, 0x28, 0x2c].map(|offset| pi.read(0xfe20_1000 + offset)), [26, 3, 0x70]);
    }
}

#[test]
fn the_led_follows_the_button() {
    let (_scratch, mut pi, mut serial) = boot("examples/pi/Button.java", "");
    serial.expect("Press the button");
    assert_eq!((pi.function(17), pi.function(LED), pi.read(GPIO + 0xe8) >> 2 & 3), (INPUT, OUTPUT, 1));
    for (level, word, is_lit) in [("low", "Pressed", true), ("free", "Released", false)] {
        for (keys, answer) in
            [("\x1c", "(monitor) "), ("pin 28 low\r", "0 to 27"), (&format!("pin 17 {level}\r"), "goes on")]
        {
            serial.input.write_all(keys.as_bytes()).unwrap();
            serial.expect(answer);
        }
        serial.input.write_all(b"continue\r").unwrap();
        serial.expect(word);
        assert_eq!(pi.is_high(LED), is_lit);
    }
}

#[test]
fn the_counter_hears_of_a_press_that_has_settled() {
    let (_scratch, _pi, mut serial) = boot("examples/pi/Counter.java", "--console=edit");
    serial.expect("three times");
    for (keys, answer) in [("\x1c", "(monitor) "), ("pin 17 low\r", "goes on"), ("continue\r", "Press 1")] {
        serial.input.write_all(keys.as_bytes()).unwrap();
        serial.expect(answer);
    }
}

#[test]
fn mandelbrot_is_drawn_and_then_the_console_is_back() {
    let (scratch, mut pi, mut serial) = boot("examples/pi/Mandelbrot.java", "");
    assert!(serial.expect("Press Enter").starts_with("4 cores"));
    let screen = pi.screen(&scratch);
    let (width, height) = (screen[0].len(), screen.len());
    // The middle is in the set, and the corner escapes at the second step.
    assert_eq!((screen[height / 2][width / 2], screen[0][0]), (0, 0x08_067c));
    assert!((1..height).all(|y| screen[y] == screen[height - y]), "the set is symmetric");
    assert!(screen.iter().flatten().collect::<BTreeSet<_>>().len() > 30);

    serial.input.write_all(b"\r").unwrap();
    wait_until("the screen shows one line of text", || {
        let screen = pi.screen(&scratch);
        let is_blank = |rows: &[Vec<u32>]| rows.iter().flatten().all(|&pixel| pixel == 0);
        is_blank(&screen[13..]) && !is_blank(&screen[..13])
    });
}

#[test]
fn system_out_is_on_the_screen_too() {
    let source = r#"public class Lines { public static void main(String[] args) throws Exception {
        for (int i = 0; i < 100; i++) System.out.println("scrolled away");
        System.out.print("\n".repeat(100) + "ab ba|");
        System.err.print("\r");
        System.in.read();
    } }"#;
    let scratch = Scratch::with(&[("Lines.java", source)]);
    scratch.burin("build Lines.java -o app.img").finish().exits(0);
    scratch.card("app.img");
    let (mut pi, serial) = Pi::from_card(&scratch, "");
    serial.expect("|\r");
    let screen = pi.screen(&scratch);
    let (above, last) = screen[..screen.len() / 13 * 13].split_at(screen.len() / 13 * 13 - 13);
    let cell = |column: usize| last.iter().flat_map(|row| &row[8 * column..][..8]).collect::<Vec<_>>();
    assert!(above.iter().flatten().all(|&pixel| pixel == 0));
    assert!(cell(0) == cell(4) && cell(1) == cell(3) && cell(2) == cell(6), "equal characters look the same");
    assert_eq!([0, 1, 2, 5].map(cell).into_iter().collect::<BTreeSet<_>>().len(), 4, "and others do not");
}

#[test]
fn the_self_test_passes_on_both_boards() {
    let scratch = built("examples/pi/SelfTest.java");
    let run = || scratch.run("app.img --board rpi4 --disk sd.img:64m").finish().exits(0).text();
    assert!(run().contains("this is boot 1"));
    let pi = run();
    let passed = "board, LED, firmware, clock, timer, cores, ordering, memory, new code, entropy, screen, card";
    assert!(pi.contains("this is boot 2") && pi.contains(&format!("\npassed: {passed}\nEthernet: skipped")), "{pi}");
    assert!(pi.starts_with("board: ok, Raspberry Pi 4 Model B, 960 MiB") && pi.contains("4 agree"), "{pi}");
    let virt = scratch.run("app.img --memory 256m").finish().exits(0).text();
    assert!(virt.contains("LED: skipped, this board (linux,dummy-virt) has no GPIO pins"), "{virt}");
}

#[test]
fn with_no_device_tree_the_led_flashes_twice() {
    let scratch = built("examples/Hello.java");
    let (mut pi, _serial) = Pi::boot(&scratch, "-kernel app.img");
    // The slow flashes between two long pauses. A busy host may hide some, so this looks until it sees exactly two.
    let (mut level, mut since, mut flashes) = (false, Instant::now(), 0);
    wait_until("the code is shown", || {
        if pi.is_high(LED) == level {
            return false;
        }
        let lasted = std::mem::replace(&mut since, Instant::now()).elapsed();
        level = !level;
        flashes += u32::from(!level && lasted > Duration::from_millis(250));
        level && lasted > Duration::from_millis(600) && std::mem::take(&mut flashes) == 2
    });
}
