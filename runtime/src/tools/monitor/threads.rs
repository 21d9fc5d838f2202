//! The monitor's `threads`.
//!
//! No thread keeps a list of its locks, since that would slow each `synchronized`. A lock names its owner instead, so
//! the objects within a thread's reach are asked. A lock that the compiler has removed was never taken, and is not
//! shown.

use crate::objects::{Kind, Obj, Printable, well_known};
use crate::stack;
use crate::threads::{Thread, ThreadData, locks, status, thread_list};
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use core::fmt::{self, Write};

fn state(own: &Thread, thread: &ThreadData) -> &'static str {
    match thread.peer(own).map(|peer| peer.get(well_known::thread_status())) {
        None => "of the runtime",
        Some(status::SLEEPING) => "sleeping",
        Some(status::WAITING | status::WAITING_TIMED) => "waiting",
        Some(status::PARKED | status::PARKED_TIMED) => "parked",
        Some(status::BLOCKED) => "blocked",
        Some(_) => "runnable",
    }
}

/// The objects that may be locked: what frames hold, what threads wait for, and what static code could name.
fn candidates<'t>(own: &'t Thread) -> BTreeMap<Addr, Obj<'t>> {
    let mut objects = Vec::new();
    for thread in thread_list().all() {
        thread.update_roots(&mut |object| {
            // SAFETY: it is a root, and the world is stopped.
            objects.extend(unsafe { Obj::from_addr(own, object) });
            object
        });
        for class in stack::frames(&thread).iter().map(|(at, _)| at.method.class()) {
            let statics = class.fields().filter(|field| field.is_static() && field.kind() == Kind::Reference);
            objects.extend(statics.filter_map(|field| class.object(own).get_ref(field)).chain([class.object(own)]));
        }
    }
    objects.into_iter().map(|object| (object.addr(), object)).collect()
}

pub(super) fn list(own: &Thread, out: &mut String) -> fmt::Result {
    let (threads, objects) = (thread_list().all(), candidates(own));
    let held_by = |owner: Option<&ThreadData>| {
        owner.map_or(String::new(), |owner| alloc::format!(", which {} holds", Printable(owner.name(own))))
    };
    for thread in &threads {
        writeln!(out, "thread {} {:?}: {}", thread.id(), thread.name(own), state(own, thread))?;
        if let Some(object) = thread.awaited(own) {
            let owner = threads.iter().find(|other| Some(other.id()) == locks::owner(object));
            let verb = if state(own, thread) == "blocked" { "wants the lock of" } else { "waits on" };
            writeln!(out, "  {verb} {}{}", Printable(object), held_by(owner.map(|it| &**it)))?;
        }
        if let Some(blocker) = thread.peer(own).and_then(|peer| peer.named_ref("parkBlocker")) {
            let owner = blocker.named_ref("exclusiveOwnerThread").and_then(|peer| thread_list().of(peer));
            writeln!(out, "  is parked for {}{}", Printable(blocker), held_by(owner.as_deref()))?;
        }
        for &object in objects.values().filter(|&&object| locks::owner(object) == Some(thread.id())) {
            writeln!(out, "  holds the lock of {}", Printable(object))?;
        }
        for (number, (at, engine)) in stack::frames(thread).iter().enumerate() {
            writeln!(out, "  #{number} {} [{engine}]", Printable(at))?;
        }
    }
    Ok(())
}
