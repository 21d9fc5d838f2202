//! Counts of threads, their use of the cores and of the heap, and thread dumps.

use super::{known, long_array, object_array};
use crate::base::Result;
use crate::execute::new;
use crate::natives::binding::natives;
use crate::objects::{ArtMethod, Class, well_known};
use crate::threads::usage::Census;
use crate::threads::{Full, Handle, Thread, ThreadData, locks, status, thread_list};
use crate::{heap, stack};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use core::sync::atomic::Ordering::Relaxed;

natives! {
    "sun/management/VMManagementImpl" {
        Live "getTotalThreadCount" => |_: &mut Thread, _: Handle| census().started.load(Relaxed) as i64,
        Live "getPeakThreadCount" => |_: &mut Thread, _: Handle| census().peak.load(Relaxed) as i32,
        Live "isThreadContentionMonitoringEnabled" => |_: &mut Thread, _: Handle| census().times_waits.load(Relaxed),
        // These cost next to nothing, so they are always measured. The bean itself remembers whether to report them.
        Pure "isThreadCpuTimeEnabled" => |_: &mut Thread, _: Handle| true,
        Pure "isThreadAllocatedMemoryEnabled" => |_: &mut Thread, _: Handle| true,
    }
    "sun/management/ThreadImpl" {
        Pure "setThreadCpuTimeEnabled0" => |_: &mut Thread, _: bool| (),
        Pure "setThreadAllocatedMemoryEnabled0" => |_: &mut Thread, _: bool| (),
        Live "setThreadContentionMonitoringEnabled0" => |_: &mut Thread, is_on: bool| {
            census().times_waits.store(is_on, Relaxed)
        },
        Live "resetContentionTimes0" => reset_wait_times,
        Live "resetPeakThreadCount0" => |_: &mut Thread| census().peak.store(census().live.load(Relaxed), Relaxed),
        Live "getTotalThreadAllocatedMemory" => total_allocated,
    }
    "burin/vm/Vitals" {
        Live "cpuNanos" => |thread: &mut Thread, peer: Handle| {
            known(thread_list().of(peer.get(thread)).map(|data| data.cpu_nanos()))
        },
        Live "allocatedBytes" => |thread: &mut Thread, peer: Handle| {
            let data = thread_list().of(peer.get(thread));
            known(data.map(|data| thread.checkpoint(&data, ThreadData::allocated_bytes)))
        },
        Live "dump" => dump,
        Live "ownedInstances" => owned_instances,
    }
}

fn census() -> &'static Census {
    &thread_list().census
}

/// The JDK only ever asks this for all threads.
fn reset_wait_times(_: &mut Thread, _id: i64) {
    for data in thread_list().all() {
        data.usage.blocked.reset_time();
        data.usage.waited.reset_time();
    }
}

fn total_allocated(thread: &mut Thread) -> i64 {
    thread.stop_the_world(|_| {
        let living: u64 = thread_list().all().iter().map(|data| data.allocated_bytes()).sum();
        (living + census().allocated_by_ended.load(Relaxed)) as i64
    })
}

/// One thread at one moment.
struct Snapshot<'s> {
    /// Its status, then the number and the nanoseconds of its waits for locks and of its other waits.
    figures: [u64; 5],
    /// What it waits for, and the `java.lang.Thread` that owns that.
    awaited: Option<Handle<'s>>,
    owner: Option<Handle<'s>>,
    trace: Vec<u32>,
    /// The locks that it holds, and the depth at which it took each.
    held: Vec<Option<Handle<'s>>>,
    depths: Vec<u32>,
}

fn snapshot<'s>(own: &Thread<'s>, peer: Handle, has_trace: bool, has_locks: bool) -> Option<Snapshot<'s>> {
    let data = thread_list().of(peer.get(own))?;
    let state: i32 = peer.get(own).get(well_known::thread_status());
    let wanted = match state {
        status::PARKED | status::PARKED_TIMED => locks::parked_for(own, &data),
        _ => data.awaited(own).map(|object| (object, locks::holder(object))),
    };
    let trace = if has_trace { stack::backtrace_of_stopped(&data) } else { Vec::new() };
    trace.iter().step_by(2).for_each(|&method| own.keep_class(ArtMethod::new(Addr(method)).class()));
    let held = if has_locks { locks::held_by(own, &data) } else { Vec::new() };
    let (blocked, waited) = (&data.usage.blocked, &data.usage.waited);
    Some(Snapshot {
        figures: [state as u64, blocked.count.get(), blocked.nanos(), waited.count.get(), waited.nanos()],
        awaited: wanted.as_ref().map(|&(object, _)| own.handle(object)),
        owner: wanted.and_then(|(_, owner)| owner?.peer(own)).map(|peer| own.handle(peer)),
        trace,
        held: held.iter().map(|&(object, _)| Some(own.handle(object))).collect(),
        depths: held.iter().map(|&(_, depth)| depth.unwrap_or(u32::MAX)).collect(),
    })
}

/// Looks at all of `peers` in one pause. Each one that is alive gets the parts of a [`Snapshot`], in an `Object[]`.
fn dump<'s>(thread: &mut Thread<'s>, peers: Handle, has_traces: bool, has_locks: bool) -> Result<Handle<'s>> {
    let array = peers.get(thread);
    let peers: Vec<_> = (0..array.length()).map(|index| array.element_ref(index).map(|it| thread.handle(it))).collect();
    let snapshots: Vec<_> = thread.stop_the_world(|thread| {
        peers.iter().map(|peer| peer.and_then(|peer| snapshot(thread, peer, has_traces, has_locks))).collect()
    });
    let mut to_java = |it: Snapshot<'s>| {
        let parts = [
            Some(long_array(thread, &it.figures)?),
            it.awaited,
            it.owner,
            Some(heap::backtrace(thread, &it.trace)?),
            Some(object_array(thread, &it.held)?),
            Some(new::int_array(thread, &it.depths)?),
        ];
        object_array(thread, &parts)
    };
    let all: Vec<_> = snapshots.into_iter().map(|it| it.map(&mut to_java).transpose()).collect::<Result<_>>()?;
    object_array(thread, &all)
}

/// The instances of `class`, which is `AbstractOwnableSynchronizer`, that have an owner.
fn owned_instances<'s>(thread: &mut Thread<'s>, class: Class) -> Result<Handle<'s>> {
    let owner = class.field("exclusiveOwnerThread").expect("libcore passes the class that has this field");
    let found = heap::find_all(thread, |object| object.is_instance_of(class) && object.get_ref(owner).is_some());
    let found = found.map_err(|_| thread.throw_full(Full::Native))?;
    new::array_of(thread, class, &found)
}
