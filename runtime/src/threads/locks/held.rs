//! Which locks a thread holds and which it wants, for thread dumps. The world is stopped for everything here.
//!
//! No thread keeps a list of its locks, since that would slow each `synchronized`. A lock names its owner instead, so
//! the objects within a thread's reach are asked. A lock that the compiler has removed was never taken, and is not
//! found.

use super::owner;
use crate::objects::{Kind, Obj};
use crate::stack::{self, Position};
use crate::threads::{Thread, ThreadData, thread_list};
use alloc::sync::Arc;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_dex::Opcode;
use burin_dex::access::{ACC_DECLARED_SYNCHRONIZED, ACC_SYNCHRONIZED};
use core::ops::ControlFlow;

/// Whether a method that stands `at` this place may hold a lock that it took itself.
fn may_hold_lock(at: Position) -> bool {
    let is_in_block = |code: burin_dex::CodeItem<'_>| {
        code.try_at(at.dex_pc).is_some() && code.instructions().any(|it| it.opcode() == Opcode::MonitorEnter)
    };
    at.method.has_flag(ACC_SYNCHRONIZED | ACC_DECLARED_SYNCHRONIZED) || at.method.code_item().is_some_and(is_in_block)
}

/// Each object whose lock `thread` holds. With it comes the depth, in the thread's stack trace, of the oldest frame
/// that can reach the object and is inside a `synchronized`.
pub(crate) fn held_by<'t>(own: &'t Thread, thread: &ThreadData) -> Vec<(Obj<'t>, Option<u32>)> {
    let mut held: Vec<(Obj<'t>, Option<u32>)> = Vec::new();
    let mut consider = |addr: Addr, depth: Option<u32>| {
        // SAFETY: it is a root, or has just been read from a class, and the world is stopped.
        if let Some(object) = unsafe { Obj::from_addr(own, addr) }.filter(|&it| owner(it) == Some(thread.id())) {
            match held.iter_mut().find(|(known, _)| *known == object) {
                Some((_, found)) => *found = depth.or(*found),
                None => held.push((object, depth)),
            }
        }
        addr
    };
    thread_list().all().iter().for_each(|other| other.update_roots(&mut |addr| consider(addr, None)));
    let mut next_depth = 0;
    _ = stack::walk::<()>(thread, |frame| {
        let mut locking = None;
        for (at, _) in frame.positions().into_iter().filter(|(at, _)| !at.is_hidden()) {
            let (depth, class) = (may_hold_lock(at).then_some(next_depth), at.method.class());
            // Compiled code does not keep a constant in its frame.
            let statics = class.fields().filter(|field| field.is_static() && field.kind() == Kind::Reference);
            for object in statics.filter_map(|field| class.object(own).get_ref(field)).chain([class.object(own)]) {
                consider(object.addr(), depth.filter(|_| object.is_immortal()));
            }
            locking = depth.or(locking);
            next_depth += 1;
        }
        frame.update_references(&mut |addr| consider(addr, locking));
        ControlFlow::Continue(())
    });
    held
}

/// The thread that holds the lock of `object`.
pub(crate) fn holder(object: Obj<'_>) -> Option<Arc<ThreadData>> {
    owner(object).and_then(|id| thread_list().with_id(id))
}

/// What `thread` has given `LockSupport.park` as the reason, and the thread that owns that, if it is a lock.
pub(crate) fn parked_for<'t>(own: &'t Thread, thread: &ThreadData) -> Option<(Obj<'t>, Option<Arc<ThreadData>>)> {
    let blocker = thread.peer(own)?.named_ref("parkBlocker")?;
    Some((blocker, blocker.named_ref("exclusiveOwnerThread").and_then(|peer| thread_list().of(peer))))
}
