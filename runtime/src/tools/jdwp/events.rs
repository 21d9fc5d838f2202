//! Turns what the instrumentation reports into events, and stops the threads that their requests name.

use super::requests::{Facts, kind};
use super::wire::Writer;
use super::{Debugger, debugger, probes, threads, types};
use crate::execute::instrumentation::Listener;
use crate::execute::interpreter;
use crate::linker::{self, FieldUse};
use crate::objects::{ACC_BREAKPOINT, ACC_OBSERVED, ArtField, ArtMethod, Class, JValue, Kind};
use crate::stack::{Position, ShadowFrame};
use crate::threads::{Handle, Thread};
use alloc::vec::Vec;
use burin_abi::console::Channel;
use burin_dex::{FieldIdx, IndexKind};
use core::sync::atomic::{AtomicU32, Ordering};

const COMPOSITE: [u8; 2] = [64, 100];
const STOP_NOBODY: u8 = 0;
const STOP_ALL: u8 = 2;

/// The events of one moment, which are sent together.
#[derive(Default)]
struct Composite {
    policy: u8,
    count: u32,
    events: Writer,
}

impl Composite {
    /// Adds an event for each request that wants this one. `details` writes what follows the thread.
    fn offer(&mut self, thread: &Thread, kind: u8, facts: &Facts<'_>, details: impl Fn(&mut Writer) -> &mut Writer) {
        for request in debugger().requests.lock().all.iter_mut().filter(|request| request.kind == kind) {
            if thread.peer().is_some() && request.accepts(thread, facts) {
                (self.policy, self.count) = (self.policy.max(request.policy), self.count + 1);
                details(self.events.byte(kind).int(request.id).object(thread, thread.peer()));
            }
        }
    }

    fn send(&self) {
        static LAST_ID: AtomicU32 = AtomicU32::new(0);
        let body = [&[self.policy][..], &self.count.to_be_bytes(), &self.events.0].concat();
        probes().send(
            Channel::Debugger,
            &burin_abi::jdwp::command(LAST_ID.fetch_add(1, Ordering::Relaxed), COMPOSITE, &body),
        );
    }

    /// Sends the events, if there are any, and returns once the debugger lets the thread go on.
    fn report(self, thread: &mut Thread) {
        match self.policy {
            _ if self.count == 0 => return,
            STOP_NOBODY => return self.send(),
            STOP_ALL => threads::hold_all(thread),
            _ => thread.data().hold.add(),
        }
        thread.data().hold.reach_event();
        self.send();
        // The debugger may have left since the event was accepted.
        if debugger().has_left.load(Ordering::Relaxed) {
            threads::release_all(u32::MAX);
        }
        thread.stay();
    }
}

fn report(thread: &mut Thread, kind: u8, facts: &Facts<'_>, details: impl Fn(&Thread, &mut Writer)) {
    let mut composite = Composite::default();
    composite.offer(thread, kind, facts, |out| {
        details(thread, out);
        out
    });
    composite.report(thread);
}

pub(super) fn report_death() {
    let requests = debugger().requests.lock();
    let ids: Vec<u32> = requests.all.iter().filter(|it| it.kind == kind::VM_DEATH).map(|it| it.id).chain([0]).collect();
    let mut composite = Composite { count: ids.len() as u32, ..Composite::default() };
    ids.into_iter().for_each(|id| _ = composite.events.byte(kind::VM_DEATH).int(id));
    composite.send();
}

/// The field that the frame's instruction names, if it names one that there is.
fn field_at(thread: &mut Thread, at: Position) -> Option<ArtField> {
    let decoded = Some(at.instruction().decode()).filter(|it| it.opcode.index_kind() == IndexKind::Field)?;
    linker::lookup_field(thread, at.method.dex_cache(), FieldIdx(decoded.index))
        .map_err(|thrown| thread.catch(thrown))
        .ok()
}

/// The events that any instruction may cause.
fn watch(thread: &mut Thread, frame: &ShadowFrame<'_>, facts: Facts<'_>, composite: &mut Composite) {
    let field = field_at(thread, frame.position());
    let (at, decoded) = (frame.position(), frame.position().instruction().decode());
    let thread = &*thread;
    let value = |register: u32, kind| {
        let registers = frame.registers.get(register as usize..);
        registers.and_then(|it| threads::value(thread, it, kind)).unwrap_or(JValue::zero(kind))
    };
    let mut requests = debugger().requests.lock();
    let is_entry = !requests.looping.remove(&thread.id()) && at.dex_pc == 0;
    requests.looping.extend((decoded.opcode.is_branch() && decoded.target == 0).then(|| thread.id()));
    drop(requests);
    if is_entry && !at.is_hidden() {
        composite.offer(thread, kind::METHOD_ENTRY, &facts, |out| out.location(at));
    }
    composite.offer(thread, kind::STEP, &facts, |out| out.location(at));
    if decoded.opcode.is_return() && !at.is_hidden() {
        let result = at.method.result_kind();
        composite.offer(thread, kind::METHOD_EXIT, &facts, |out| out.location(at));
        composite.offer(thread, kind::METHOD_EXIT_WITH_VALUE, &facts, |out| {
            out.location(at).value(thread, value(decoded.a, result))
        });
    }
    if let Some(field) = field {
        let FieldUse { is_static, is_write } = FieldUse::of(decoded.opcode);
        let kind = if is_write { kind::FIELD_MODIFICATION } else { kind::FIELD_ACCESS };
        composite.offer(thread, kind, &Facts { field: Some(field), ..facts }, |out| {
            let holder = if is_static { JValue::zero(Kind::Reference) } else { value(decoded.b, Kind::Reference) };
            out.location(at).class(field.class()).long(field.addr().0).value(thread, holder);
            if is_write { out.value(thread, value(decoded.a, field.kind())) } else { out }
        });
    }
}

impl Listener for Debugger {
    fn interest(&self, method: ArtMethod) -> u32 {
        if method.class().loader().is_boot() { 0 } else { ACC_OBSERVED }
    }

    fn dex_pc_moved(&self, thread: &mut Thread, frame: &ShadowFrame<'_>) {
        thread.obey_hold();
        let is_watching = self.is_watching.load(Ordering::Relaxed);
        if is_watching || frame.method().has_flag(ACC_BREAKPOINT) {
            let (at, mut composite) = (frame.position(), Composite::default());
            let facts = Facts { class: Some(at.method.class()), at: Some(at), frame: Some(frame), ..Facts::default() };
            if is_watching {
                watch(thread, frame, facts, &mut composite);
            }
            composite.offer(thread, kind::BREAKPOINT, &facts, |out| out.location(at));
            composite.report(thread);
        }
    }

    fn exception_thrown(&self, thread: &mut Thread, at: Position, exception: Handle) {
        if !self.requests.lock().all.iter().any(|request| request.kind == kind::EXCEPTION) {
            return;
        }
        let handler = threads::visible_frames(thread.data())
            .into_iter()
            .filter(|at| at.method.has_code())
            .find_map(|at| Some(Position { dex_pc: interpreter::find_handler(thread, at, exception).ok()??, ..at }));
        let thrown = Some((exception.get(thread).class(), handler.is_some()));
        let facts = Facts { class: Some(at.method.class()), at: Some(at), exception: thrown, ..Facts::default() };
        report(thread, kind::EXCEPTION, &facts, |thread, out| {
            out.location(at).value(thread, exception.get(thread).into());
            match handler {
                Some(handler) => out.location(handler),
                None => out.byte(0).long(0u64).long(0u64).long(0u64),
            };
        });
    }

    fn class_prepared(&self, thread: &mut Thread, class: Class) {
        report(thread, kind::CLASS_PREPARE, &Facts { class: Some(class), ..Facts::default() }, |_, out| {
            out.class(class).name(class.descriptor()).int(types::status(class));
        });
    }

    fn program_started(&self, thread: &mut Thread) {
        let mut composite = Composite { policy: STOP_ALL, count: 1, ..Composite::default() };
        composite.events.byte(kind::VM_START).int(0).object(thread, thread.peer());
        composite.report(thread);
    }

    fn thread_started(&self, thread: &mut Thread) {
        report(thread, kind::THREAD_START, &Facts::default(), |_, _| ());
    }

    fn thread_ended(&self, thread: &mut Thread) {
        report(thread, kind::THREAD_DEATH, &Facts::default(), |_, _| ());
    }
}
