//! The sections about the machine: booting, using its cores, and leaving them alone.

use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Result, ensure};

use crate::guest::{Guest, PATIENCE};
use crate::report;
use crate::workshop::{Workshop, in_checkout, output_of};

/// `mov w0, #8; movk w0, #0x8400, lsl #16; hvc #0`, which is PSCI's `SYSTEM_OFF`, then `b .`
const POWER_OFF: [u32; 4] = [0x5280_0100, 0x72b0_8000, 0xd400_0002, 0x1400_0000];
const HELLO: &str = "examples/Hello.java";
/// About 10 MB of libraries.
const JARS: [&str; 6] = [
    "/usr/share/java/jackson-core.jar",
    "/usr/share/java/jackson-databind.jar",
    "/usr/share/java/jackson-annotations.jar",
    "/usr/share/java/h2.jar",
    "/usr/share/java/js.jar",
    "/usr/share/maven-repo/org/apache/lucene/lucene-core/8.x/lucene-core-8.x.jar",
];
const SMALL_RAM: u32 = 32;
const PARALLEL_ROUNDS: usize = 3;

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Hello World, whole and shrunk, against an image that only powers off, from QEMU's launch to its exit.
pub fn boot(workshop: &Workshop, boots: f64) -> Result<()> {
    let (whole, shrunk, empty) = (workshop.image(HELLO)?, workshop.path("shrunk.img"), workshop.path("power-off.img"));
    output_of(workshop.burin().args(["build", "--shrink", "-o"]).arg(&shrunk).arg(in_checkout(HELLO)))?;
    fs::write(&empty, POWER_OFF.map(u32::to_le_bytes).concat())?;
    let milliseconds = |guest: Guest<'_>| {
        let finished = guest.run(workshop, Duration::ZERO)?;
        let is_right = guest.kernel == empty || finished.console.starts_with("Hello");
        ensure!(is_right, "Hello World printed:\n{}", finished.console);
        Ok(finished.elapsed.as_secs_f64() * 1e3)
    };
    for (cpus, has_huge_pages) in [(1, false), (4, false), (1, true), (4, true)] {
        let mut times: [Vec<f64>; 3] = Default::default();
        for _ in 0..boots.ceil() as u32 {
            for (image, times) in [&empty, &whole, &shrunk].into_iter().zip(&mut times) {
                times.push(milliseconds(Guest { has_huge_pages, ..Guest::new(image, cpus, String::new()) })?);
            }
        }
        let [floor, whole, shrunk] = times.map(median);
        for (name, ours) in [("Hello World", whole), ("with --shrink", shrunk)] {
            let label =
                format!("{name} / powering off, -smp {cpus}{}", if has_huge_pages { ", huge pages" } else { "" });
            report(&label, format_args!("{:.2}  ({ours:.0} ms / {floor:.0} ms)", ours / floor));
        }
    }
    let [whole_size, shrunk_size] = [&whole, &shrunk].map(|image| fs::metadata(image).map(|it| it.len() as f64 / 1e6));
    report("size, whole and with --shrink", format_args!("{:.2} MB, {:.2} MB", whole_size?, shrunk_size?));
    let small = milliseconds(Guest { megabytes: SMALL_RAM, ..Guest::new(&shrunk, 1, String::new()) })?;
    report(&format!("with --shrink, in {SMALL_RAM} MB of RAM"), format_args!("runs, in {small:.0} ms"));

    let large = workshop.path("large.img");
    output_of(
        workshop.burin().args(["build", "--main", "Hello", "-o"]).arg(&large).arg(in_checkout(HELLO)).args(JARS),
    )?;
    report(
        "size with Jackson, H2, Lucene and Rhino",
        format_args!("{:.2} MB", fs::metadata(&large)?.len() as f64 / 1e6),
    );
    for (name, image) in [("Hello World", &whole), ("the same with those", &large)] {
        let (mut ours, mut floors) = (Vec::new(), Vec::new());
        for _ in 0..boots.ceil() as u32 {
            floors.push(milliseconds(Guest::new(&empty, 1, String::new()))?);
            let start = Instant::now();
            let output = output_of(workshop.burin().args(["run", "--cpus", "1"]).arg(image))?;
            ours.push(start.elapsed().as_secs_f64() * 1e3);
            ensure!(output.starts_with("Hello"), "Hello World printed:\n{output}");
        }
        let [ours, floor] = [ours, floors].map(median);
        let label = format!("burin run of {name} / powering off");
        report(&label, format_args!("{:.2}  ({ours:.0} ms / {floor:.0} ms)", ours / floor));
    }
    Ok(())
}

/// The same computation on one core and on two, by the guest's clock.
pub fn parallel(workshop: &Workshop, side: f64) -> Result<()> {
    let image = workshop.image("bench/java/Parallel.java")?;
    let run = |cpus| Guest::new(&image, cpus, format!("-- {}", side.ceil())).run(workshop, Duration::ZERO);
    let (mut on_one, mut on_two) = (Vec::new(), Vec::new());
    for _ in 0..PARALLEL_ROUNDS {
        let (one, two) = (run(1)?, run(2)?);
        ensure!(one.value("checksum")? == two.value("checksum")?, "the results differ");
        on_one.push(one.value("nanos")? / 1e6);
        on_two.push(two.value("nanos")? / 1e6);
    }
    let (one, two) = (median(on_one), median(on_two));
    report("time on 1 core / on 2", format_args!("{:.2}  ({one:.0} ms / {two:.0} ms)", one / two));
    Ok(())
}

/// What a sleeping guest with four started cores costs the host.
pub fn idle(workshop: &Workshop, seconds: f64) -> Result<()> {
    let image = workshop.image("bench/java/Idle.java")?;
    let mut running = Guest::new(&image, 4, String::new()).start(workshop)?;
    while !running.console()?.contains("asleep\n") {
        let may_yet = !running.has_ended()? && running.started.elapsed() < PATIENCE;
        ensure!(may_yet, "the guest did not fall asleep. It printed:\n{}", running.console()?);
        thread::sleep(Duration::from_millis(100));
    }
    let (before, start) = (running.cpu_time()?, Instant::now());
    thread::sleep(Duration::from_secs_f64(seconds));
    let (used, elapsed) = (running.cpu_time()? - before, start.elapsed());
    ensure!(!running.has_ended()?, "the guest ended. It printed:\n{}", running.console()?);
    let share = 100.0 * used.div_duration_f64(elapsed);
    report("share of a host core", format_args!("{share:.1}%  ({} ms in {elapsed:.1?})", used.as_millis()));
    Ok(())
}
