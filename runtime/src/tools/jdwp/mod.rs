//! `--jdwp`: the Java Debug Wire Protocol, which `jdb` and IDEs speak.
//!
//! The host relays packets between a socket and the console. A thread of the runtime's own answers them, and events are
//! sent by the threads that cause them. The program's own methods are deoptimised for the whole run, so each has a
//! shadow frame with every variable in it. The library stays compiled until a breakpoint is set in it.
//!
//! | File | Commands |
//! |---|---|
//! | [`machine`] | `VirtualMachine` |
//! | [`types`], [`redefine`] | `ReferenceType`, `Method`; `RedefineClasses` |
//! | [`objects`], [`invoke`] | Fields, strings and arrays; calls |
//! | [`threads`] | `ThreadReference`, `ThreadGroupReference`, `StackFrame` |
//! | [`requests`], [`events`] | `EventRequest`, and what it leads to |

mod events;
mod invoke;
mod machine;
mod objects;
mod redefine;
mod requests;
mod threads;
mod types;
mod wire;

use super::{probes, spawn};
use crate::base::sync::Mutex;
use crate::execute::instrumentation::Listener;
use crate::objects::{ArtMethod, Root};
use crate::threads::Thread;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use burin_abi::console::Channel;
use burin_abi::jdwp::{HEADER_SIZE, Header};
use core::sync::atomic::{AtomicBool, Ordering};
use spin::Once;
use wire::{Answer, Error, Reader, Writer};

#[derive(Default)]
struct Debugger {
    requests: Mutex<requests::Requests>,
    /// Whether any request needs to see instructions of methods that have no breakpoint.
    is_watching: AtomicBool,
    /// The movable objects that the debugger has been told of, which live until it leaves.
    objects: Mutex<Vec<Root>>,
    /// For each obsolete method whose code its redefinition left as it was, the method that it was.
    equivalents: Mutex<BTreeMap<ArtMethod, ArtMethod>>,
    has_left: AtomicBool,
}

static DEBUGGER: Once<Debugger> = Once::new();

fn debugger() -> &'static Debugger {
    DEBUGGER.call_once(Debugger::default)
}

pub(super) fn start() -> Result<&'static dyn Listener, String> {
    spawn("debugger", serve)?;
    Ok(debugger())
}

pub(super) fn finish() {
    if DEBUGGER.get().is_some_and(|debugger| !debugger.has_left.load(Ordering::Relaxed)) {
        events::report_death();
    }
}

fn serve(thread: &mut Thread) {
    let mut input = Vec::new();
    loop {
        let Some(header) = Header::parse(&input).filter(|header| input.len() >= header.length as usize) else {
            input.extend(thread.blocked(|| probes().read_debugger()));
            continue;
        };
        let packet: Vec<u8> = input.drain(..header.length as usize).collect();
        thread.handle_scope(|thread| answer(thread, header, &mut Reader(&packet[HEADER_SIZE..])));
    }
}

fn answer(thread: &mut Thread, header: Header, input: &mut Reader<'_>) {
    let (mut output, command) = (Writer::default(), header.command);
    let out = &mut output;
    let outcome = match command {
        [1, 18] => redefine::classes(thread, input),
        [1, number] => machine::command(thread, number, input, out),
        [3, 3 | 4] | [5, 1] | [9, 6] => match invoke::start(thread, header, input) {
            Ok(()) => return,
            refusal => refusal,
        },
        [2, 6] | [3, 2] | [4 | 9 | 10 | 13, _] => objects::command(thread, command, input, out),
        [2 | 3 | 6 | 14 | 17, _] => types::command(thread, command, input, out),
        [11 | 12 | 16, _] => threads::command(thread, command, input, out),
        [15, number] => requests::command(thread, number, input, out),
        _ => Err(Error::NOT_IMPLEMENTED),
    };
    reply(header.id, outcome.map(|()| output));
    machine::after_reply(command, input);
}

fn reply(id: u32, outcome: Answer<Writer>) {
    let (error, body) = outcome.map_or_else(|error| (error.0, Vec::new()), |output| (0, output.0));
    probes().send(Channel::Debugger, &burin_abi::jdwp::reply(id, error, &body));
}
