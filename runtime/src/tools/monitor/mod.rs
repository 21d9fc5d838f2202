//! The monitor: a prompt on the serial console, for which the world stands still.

mod frames;
mod threads;

use super::{describe, probes};
use crate::base::name_pattern::NamePattern;
use crate::base::{options, platform};
use crate::execute::instrumentation::Listener;
use crate::heap::heap;
use crate::natives;
use crate::objects::{ACC_INSTRUMENTED, ArtMethod, Printable, short_name, spaces};
use crate::threads::{Thread, Value, attach_patiently};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use burin_abi::layout::Space;
use burin_platform::Stream;
use core::fmt::{self, Write};
use core::sync::atomic::{AtomicBool, Ordering};

const HELP: &str = "\
threads           each thread, with its stack and its locks
frame THREAD N    frame N of a thread, slot by slot
heap              the spaces and the generations
class NAME        a class's layout, vtable and IMT
dexcache CLASS    the slots of the DexCache that a class uses
method NAME       where calls of Class.method go
pin N LEVEL       drive a pin of QEMU's Pi high or low, or leave it free
continue          let the program go on
";
const MAX_LINE: usize = 1024;
const BACKSPACE: u8 = 8;
const DELETE: u8 = 0x7f;

/// Whether the input has ended, so that there is no point in stopping again.
static IS_DEAF: AtomicBool = AtomicBool::new(false);

/// `--monitor-at`.
pub(super) struct Tripwire;

impl Listener for Tripwire {
    fn interest(&self, method: ArtMethod) -> u32 {
        let is_named = options().monitor_at.iter().any(|pattern| pattern.matches_method(method));
        if is_named { ACC_INSTRUMENTED } else { 0 }
    }

    fn method_entered(&self, thread: &mut Thread, method: ArtMethod, _: &[Value]) {
        if self.interest(method) != 0 && !IS_DEAF.load(Ordering::Relaxed) {
            serve(thread, &format!("{} calls {}", thread.data().name(thread), short_name(method)));
        }
    }
}

pub(super) fn on_key() {
    attach_patiently("monitor", |thread| serve(thread, "the program is stopped"));
}

fn print(text: &str) {
    platform().console.write(Stream::Err, text.as_bytes());
}

fn serve(thread: &mut Thread, why: &str) {
    thread.stop_the_world(|thread| {
        probes().lend_input(true);
        print(&format!("burin: monitor: {}; `help` lists the commands\n", Printable(why)));
        while let Some(line) = prompt() {
            let (command, operand) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
            if matches!(command, "continue" | "c") {
                break;
            }
            let mut out = String::new();
            _ = run(thread, &mut out, command, operand.trim());
            print(&out);
        }
        probes().lend_input(false);
    });
}

/// Reads a line. A serial terminal shows only what is sent back to it, and nor does a pipe show anything.
fn prompt() -> Option<String> {
    let echoes = !probes().has_host() || options().monitor_echo;
    let echo = |text: &str| print(if echoes { text } else { "" });
    print("(monitor) ");
    let mut line = Vec::new();
    loop {
        match probes().read_monitor() {
            None if line.is_empty() => {
                IS_DEAF.store(true, Ordering::Relaxed);
                print("\n");
                return None;
            }
            None | Some(b'\n') => {
                echo("\n");
                return Some(String::from_utf8_lossy(&line).into());
            }
            Some(BACKSPACE | DELETE) => echo(line.pop().map_or("", |_| "\x08 \x08")),
            Some(byte) if byte >= b' ' && line.len() < MAX_LINE => {
                line.push(byte);
                platform().console.write(Stream::Err, &[byte][..usize::from(echoes)]);
            }
            Some(_) => {}
        }
    }
}

fn run(thread: &Thread, out: &mut String, command: &str, operand: &str) -> fmt::Result {
    let pattern = NamePattern(operand.into());
    match (command, operand) {
        ("", _) => return Ok(()),
        ("help" | "?", _) => out.write_str(HELP),
        ("threads", _) => threads::list(thread, out),
        ("pin", _) => drive_pin(out, operand),
        ("heap", _) => show_heap(out),
        ("frame" | "class" | "dexcache" | "method", "") => writeln!(out, "{command} needs an operand: see `help`"),
        ("frame", _) => frames::show(thread, out, operand),
        ("class", _) => {
            describe::find_classes(&pattern).into_iter().try_for_each(|class| describe::class(thread, out, class))
        }
        ("dexcache", _) => {
            let cache = describe::find_classes(&pattern).into_iter().find_map(|class| class.dex_cache());
            cache.map_or(Ok(()), |cache| describe::dex_cache(out, cache))
        }
        ("method", _) => describe::find_methods(&pattern).into_iter().try_for_each(|it| describe::method(out, it)),
        _ => writeln!(out, "there is no command {}: see `help`", Printable(command)),
    }?;
    if out.is_empty() { writeln!(out, "nothing that is loaded has the name {}", Printable(operand)) } else { Ok(()) }
}

fn drive_pin(out: &mut String, operand: &str) -> fmt::Result {
    const PINS_ON_HEADER: u8 = 28;
    if !platform().devices.is_some_and(|it| it.are_emulated() && !it.devices("brcm,bcm2711-gpio").is_empty()) {
        return writeln!(out, "only the pins of an emulated Pi can be driven: run with --board rpi4");
    }
    let (number, word) = operand.split_once(' ').unwrap_or_default();
    let levels = [("high", Some(true)), ("low", Some(false)), ("free", None)];
    match (number.parse(), levels.into_iter().find(|level| level.0 == word.trim())) {
        (Ok(pin @ ..PINS_ON_HEADER), Some((word, level))) => {
            natives::drive_pin(pin, level);
            writeln!(out, "GPIO {pin} is {word} once the program goes on")
        }
        _ => writeln!(out, "pin needs a number from 0 to 27 and high, low or free, as in `pin 17 low`"),
    }
}

fn show_heap(out: &mut String) -> fmt::Result {
    writeln!(out, "{:<13} {:<10}  {:>12} {:>12}", "space", "at", "image (KiB)", "added (KiB)")?;
    for space in Space::ALL {
        let (start, added) = (space.start().0, spaces().unsaved(space));
        let name = format!("{space:?}");
        writeln!(out, "{name:<13} {start:#010x}  {:>12} {:>12}", (added.start - start) >> 10, added.len() >> 10)?;
    }
    writeln!(out, "{:<13} {:<10}  {:>12} {:>12}", "generation", "at", "used (KiB)", "ready (KiB)")?;
    for (name, start, used, ready) in heap().generations() {
        writeln!(out, "{name:<13} {start:#010x}  {:>12} {:>12}", used >> 10, ready >> 10)?;
    }
    let (limit, free) = (heap().usage().limit >> 10, platform().memory.free_memory() >> 10);
    writeln!(out, "the heap may grow to {limit} KiB, and the machine has {free} KiB free")
}
