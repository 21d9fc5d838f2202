//! The monitor's `threads`.
//!
//! No thread keeps a list of its locks, since that would slow each `synchronized`. A lock names its owner instead, so
//! the objects within a thread's reach are asked. A lock that the compiler has removed was never taken, and is not
//! shown.

use crate::describe::{Printable, Shown};
use crate::mirror::Kind;
use crate::thread::{ThreadData, status};
use crate::{Obj, Runtime, monitor, stack, well_known};
use alloc::collections::BTreeSet;
use alloc::string::String;
use burin_abi::addr::Addr;
use core::fmt::{self, Write};

fn shown(object: Addr) -> Printable<Shown> {
    Printable(Shown(Kind::Reference, object.0.into()))
}

fn state(thread: &ThreadData) -> &'static str {
    match Obj::at(thread.layout.peer.get()).map(|peer| peer.get(well_known::thread_status())) {
        None => "of the runtime",
        Some(status::SLEEPING) => "sleeping",
        Some(status::WAITING | status::WAITING_TIMED) => "waiting",
        Some(status::PARKED | status::PARKED_TIMED) => "parked",
        Some(status::BLOCKED) => "blocked",
        Some(_) => "runnable",
    }
}

/// The objects that may be locked: what frames hold, what threads wait for, and what static code could name.
fn candidates() -> BTreeSet<Addr> {
    let mut objects = BTreeSet::new();
    for thread in Runtime::current().threads.all() {
        thread.update_roots(&mut |object| {
            objects.insert(object);
            object
        });
        for class in stack::frames(&thread).iter().map(|(at, _)| at.method.class()) {
            let statics = class.fields().filter(|field| field.is_static() && field.kind() == Kind::Reference);
            objects.extend(statics.map(|field| class.as_obj().get::<Addr>(field)).chain([class.addr()]));
        }
    }
    objects.remove(&Addr::NULL);
    objects
}

pub(super) fn list(out: &mut String) -> fmt::Result {
    let (threads, objects) = (Runtime::current().threads.all(), candidates());
    let held_by = |owner: Option<&ThreadData>| {
        owner.map_or(String::new(), |owner| alloc::format!(", which {} holds", Printable(owner.name())))
    };
    for thread in &threads {
        writeln!(out, "thread {} {:?}: {}", thread.id(), thread.name(), state(thread))?;
        if let Some(object) = thread.awaited() {
            let owner = threads.iter().find(|other| Some(other.id()) == monitor::owner(object));
            let verb = if state(thread) == "blocked" { "wants the lock of" } else { "waits on" };
            writeln!(out, "  {verb} {}{}", shown(object.addr()), held_by(owner.map(|it| &**it)))?;
        }
        if let Some(blocker) = Obj::at(thread.layout.peer.get()).and_then(|peer| peer.named_ref("parkBlocker")) {
            let owner = blocker.named_ref("exclusiveOwnerThread").and_then(|peer| Runtime::current().threads.of(peer));
            writeln!(out, "  is parked for {}{}", shown(blocker.addr()), held_by(owner.as_deref()))?;
        }
        for &object in objects.iter().filter(|&&object| monitor::owner(Obj::new(object)) == Some(thread.id())) {
            writeln!(out, "  holds the lock of {}", shown(object))?;
        }
        for (number, (at, engine)) in stack::frames(thread).iter().enumerate() {
            writeln!(out, "  #{number} {} [{engine}]", Printable(at))?;
        }
    }
    Ok(())
}
