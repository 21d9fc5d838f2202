//! The sections about memory: the collector's pauses, and whether anything leaks.

use std::time::Duration;

use anyhow::{Context, Result};

use crate::guest::{Finished, Guest};
use crate::workshop::Workshop;
use crate::{hotspot, report};

const PAUSES: &str = "bench/java/Pauses.java";
const CPUS: u32 = 2;
/// HotSpot's guest also holds Linux and its files in RAM.
const PAUSES_MEGABYTES: u32 = 2048;
/// How many megabytes of live data earn the program one more second of churn.
const MEGABYTES_A_SECOND: f64 = 10.0;
/// Growth below this is flat: the kernel's heap and the allocation buffers move in steps of a few hundred KiB.
const FLAT_BYTES: f64 = (1 << 20) as f64;

/// Steady churn over a live set, over one a tenth its size, and on HotSpot's G1.
pub fn pauses(workshop: &Workshop, live_megabytes: f64) -> Result<()> {
    let (large, small) = (live_megabytes.ceil(), (live_megabytes / 10.0).ceil());
    let seconds = (large / MEGABYTES_A_SECOND).ceil();
    let (image, planned) = (workshop.image(PAUSES)?, Duration::from_secs_f64(seconds));
    let heap = format!("{}m", (4.0 * large).max(64.0));
    let run = |live, touched| {
        let guest = Guest::new(&image, CPUS, format!("--stats --heap={heap} -- {live} {seconds} {touched}"));
        Guest { megabytes: PAUSES_MEGABYTES, ..guest }.run(workshop, planned)
    };
    let ratio = |label: &str, top: f64, bottom: f64| {
        report(label, format_args!("{:.3}  ({:.1} ms / {:.1} ms)", top / bottom, top / 1e3, bottom / 1e3));
    };

    let (big, little) = (run(large, large)?, run(small, small)?);
    let longest = big.value("longest_pause_us")?;
    ratio(&format!("longest pause / full collection, {large} MB live"), longest, big.value("longest_full_pause_us")?);
    for kind in ["mean", "longest"] {
        let counter = format!("{kind}_young_pause_us");
        ratio(&format!("{kind} young pause, {large} MB / {small} MB"), big.value(&counter)?, little.value(&counter)?);
    }
    let median = "median_stall_us";
    for (label, run) in [("all of it", &big), (&format!("{small} MB"), &run(large, small)?)] {
        ratio(
            &format!("median stall, {large} MB changing {label} / {small} MB"),
            run.value(median)?,
            little.value(median)?,
        );
    }
    report("concurrent cycles", format_args!("{}", big.value("concurrent_cycles")?));

    let arguments = format!("-XX:+UseG1GC -Xmx{heap} -Xlog:gc Pauses {large} {seconds}");
    let peer = hotspot::run(workshop, PAUSES, &arguments, CPUS, PAUSES_MEGABYTES, planned)?;
    let g1 = longest_g1_pause(&peer.console).with_context(|| format!("HotSpot logged no pause:\n{}", peer.console))?;
    ratio("longest pause / longest of HotSpot's G1", longest, g1);
    let stall = "longest_stall_us";
    ratio("longest stall that the program saw / on G1", big.value(stall)?, peer.value(stall)?);
    Ok(())
}

/// In microseconds, leaving out what the program asked for.
fn longest_g1_pause(log: &str) -> Option<f64> {
    let pauses = log.lines().filter(|line| line.contains(" Pause ") && !line.contains("(System.gc())"));
    let millis = pauses.filter_map(|line| line.split_whitespace().last()?.strip_suffix("ms")?.parse::<f64>().ok());
    millis.max_by(f64::total_cmp).map(|millis| millis * 1e3)
}

/// What is in use after a run of allocation and thread churn, against one a tenth as long.
pub fn churn(workshop: &Workshop, minutes: f64) -> Result<()> {
    let image = workshop.image("bench/java/Churn.java")?;
    let guest = |seconds: f64| Guest::new(&image, CPUS, format!("--stats -- {seconds}"));
    let run = |seconds| guest(seconds).run(workshop, Duration::from_secs_f64(seconds));
    let (short, long) = (run(minutes * 6.0)?, run(minutes * 60.0)?);
    let ram = f64::from(guest(0.0).megabytes << 20);
    let usage = |run: &Finished| -> Result<[f64; 3]> {
        let heap = run.value("heap_committed_bytes")?;
        Ok([run.value("live_bytes")?, heap, ram - run.value("free_memory_bytes")? - heap])
    };

    report("threads, long run / short", format_args!("{} / {}", long.value("threads")?, short.value("threads")?));
    let labels = ["live objects", "RAM of the heap", "RAM of the kernel, stacks and image"];
    for (label, (after, before)) in labels.into_iter().zip(usage(&long)?.into_iter().zip(usage(&short)?)) {
        let verdict = if after - before < FLAT_BYTES { "flat" } else { "GROWS" };
        let (ratio, after, before) = (after / before, after / 1024.0, before / 1024.0);
        report(label, format_args!("{ratio:.3}  ({after:.0} KiB / {before:.0} KiB) {verdict}"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_pauses_that_were_not_asked_for_count() {
        let log = "[1.1s][info][gc] GC(0) Pause Young (Normal) (G1 Evacuation Pause) 9M->8M(32M) 12.500ms\r\n\
                   [1.2s][info][gc] GC(1) Concurrent Mark Cycle 900.000ms\r\n\
                   [1.3s][info][gc] GC(1) Pause Remark 9M->9M(32M) 3.000ms\r\n\
                   [1.4s][info][gc] GC(2) Pause Full (System.gc()) 9M->8M(32M) 800.000ms\r\n";
        assert_eq!(super::longest_g1_pause(log), Some(12_500.0));
        assert_eq!(super::longest_g1_pause("Error: no such class"), None);
    }
}
