//! `java.lang.Thread`, parking, and the reference handler's view of the collector.

use super::binding::natives;
use crate::base::{Result, names, platform};
use crate::execute::exception::throw;
use crate::execute::new;
use crate::objects::{Obj, barrier, well_known};
use crate::threads::{Handle, Thread, locks};
use crate::{heap, stack};

natives! {
    "java/lang/Thread" {
        Offline "currentThread" => |thread: &mut Thread<'s>| thread.peer().map(|peer| thread.handle(peer)),
        Offline "adopt" => |thread: &mut Thread, this: Handle| thread.set_peer(this.get(thread)),
        Offline "holdsLock" => |thread: &mut Thread, object: Handle| locks::is_held(thread, object.get(thread)),
        Live "spawn" => |thread: &mut Thread, this: Handle, stack: i64| thread.start(this, stack.max(0) as usize),
        Live "yield" => yield_now,
        Live "yield0" => yield_now,
        Live "sleep" => sleep,
        Live "sleep0" => sleep_nanos,
        Live "sleepNanos0" => sleep_nanos,
        Live "interrupt0" => |thread: &mut Thread, this: Handle| Thread::unpark(this.get(thread)),
        Live "getThreads" => threads,
        Live "backtrace" => backtrace,
        Pure "setPriority0" => |thread: &mut Thread, this: Handle, priority: i32| {
            Thread::set_priority(this.get(thread), priority)
        },
        // The scheduler keeps no name or interrupt flag of its own.
        Pure "setNativeName" => |_: &mut Thread, _: Handle, _: Handle| (),
        Pure "clearInterruptEvent" => |_: &mut Thread| (),
    }
    "jdk/internal/misc/Unsafe" {
        Live "park" => park,
        Live "unpark" => unpark,
    }
    "java/lang/ref/Reference" {
        Live "hasReferencePendingList" => |thread: &mut Thread| heap::has_pending_references(thread),
        Live "waitForReferencePendingList" => |thread: &mut Thread| heap::await_pending_references(thread),
        Live "getAndClearReferencePendingList" => |thread: &mut Thread<'s>| heap::take_pending_references(thread),
        Live "keepAlive" => |thread: &mut Thread, referent: Handle| barrier::keep_alive(referent.get(thread)),
    }
}

fn sleep(thread: &mut Thread, millis: i64) -> Result<()> {
    let millis =
        u64::try_from(millis).map_err(|_| throw(thread, names::ILLEGAL_ARGUMENT, "timeout value is negative"))?;
    thread.sleep(millis.saturating_mul(1_000_000))
}

/// The library has checked that `nanos` is not negative.
fn sleep_nanos(thread: &mut Thread, nanos: i64) -> Result<()> {
    thread.sleep(nanos as u64)
}

fn yield_now(thread: &mut Thread) {
    thread.blocked(|| platform().threads.yield_now());
}

fn threads<'s>(thread: &mut Thread<'s>) -> Result<Handle<'s>> {
    let mut peers = thread.all_peers();
    // One that has ended, and may have been joined, stays in the runtime's list for a moment longer.
    let is_alive = |peer: Obj<'_>| peer.get::<i64>(well_known::thread_id()) != 0;
    peers.retain(|peer| is_alive(peer.get(thread)) && !Thread::is_virtual(peer.get(thread)));
    new::array_of(thread, well_known::thread(), &peers)
}

fn backtrace<'s>(thread: &mut Thread<'s>, this: Handle) -> Result<Handle<'s>> {
    let pairs = stack::backtrace_of(thread, this);
    heap::backtrace(thread, &pairs)
}

/// `time` is milliseconds since 1970 if it is absolute. Otherwise it is nanoseconds from now, and zero is for ever.
fn park(thread: &mut Thread, _: Handle, is_absolute: bool, time: i64) {
    let span = time.max(0) as u64;
    thread.park(match is_absolute {
        true => Some(span.saturating_mul(1_000_000).saturating_sub(crate::leaves::clocks::wall_clock())),
        false => (time != 0).then_some(span),
    });
}

fn unpark(thread: &mut Thread, _: Handle, peer: Option<Handle>) {
    if let Some(peer) = peer.map(|peer| peer.get(thread)).filter(|peer| peer.is_instance_of(well_known::thread())) {
        Thread::unpark(peer);
    }
}
