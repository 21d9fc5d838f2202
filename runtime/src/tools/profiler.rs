//! `--flamegraph`: on a timer, asks each busy thread for its stack, and counts how often each stack is seen.
//!
//! A thread answers at its next suspend check, so the time of a method that has none is laid to its caller.

use super::{pause, probes};
use crate::base::sync::Mutex;
use crate::objects::{ArtMethod, Printable, short_name};
use crate::stack::{self, Engine};
use crate::threads::{Thread, thread_list};
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use burin_abi::console::Channel;
use core::fmt::Write;
use spin::Once;

/// Nanoseconds between samples, and how many are sent together. A run that is killed loses only the last of those.
const PERIOD: u64 = 2_000_000;
const BATCH: u32 = 500;
/// Deeper stacks keep their outermost frames.
const MAX_DEPTH: usize = 256;

/// A thread's name and its frames, outermost first.
type Stack = (String, Vec<(ArtMethod, Engine)>);

static COUNTS: Once<Mutex<BTreeMap<Stack, u32>>> = Once::new();

pub(super) fn run(thread: &mut Thread) {
    let counts = COUNTS.call_once(Mutex::default);
    loop {
        for _ in 0..BATCH {
            pause(thread, PERIOD);
            for target in thread_list().all().iter().filter(|other| other.is_busy()) {
                let name = target.name(thread);
                let frames = thread.checkpoint(target, stack::frames);
                let frames: Vec<_> =
                    frames.iter().rev().take(MAX_DEPTH).map(|(at, engine)| (at.method, *engine)).collect();
                if !frames.is_empty() {
                    *counts.lock().entry((name, frames)).or_default() += 1;
                }
            }
        }
        flush();
    }
}

/// Sends the counts so far. The lock is kept meanwhile, so that the program does not end in the middle of a line.
pub(super) fn flush() {
    let Some(mut counts) = COUNTS.get().map(Mutex::lock) else { return };
    let mut lines = String::new();
    for ((thread, frames), count) in core::mem::take(&mut *counts) {
        _ = write!(lines, "thread {}", Printable(thread));
        for (method, engine) in frames {
            _ = write!(lines, "\t{engine} {}", Printable(short_name(method)));
        }
        _ = writeln!(lines, "\t{count}");
    }
    probes().send(Channel::Samples, lines.as_bytes());
}
