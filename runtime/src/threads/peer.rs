//! The `java.lang.Thread` that stands for a thread, which ART calls its *peer*.

use super::{Handle, LIBRARY, Thread, thread_list};
use crate::base::options::LARGEST_STACK;
use crate::base::{Result, is_offline, names, options, platform};
use crate::heap::{self, budget};
use crate::objects::{Obj, well_known};
use alloc::boxed::Box;
use alloc::vec::Vec;
use burin_abi::frame::STACK_RESERVE;
use burin_platform::{OutOfMemory, Threads};
use core::sync::atomic::Ordering;

/// The values of `Thread.threadStatus`, which are JVMTI's.
pub mod status {
    /// Running, or able to.
    pub const RUNNABLE: i32 = 0x005;
    /// Ended.
    pub const TERMINATED: i32 = 0x002;
    /// In `Thread.sleep`.
    pub const SLEEPING: i32 = 0x0e1;
    /// In `Object.wait`.
    pub const WAITING: i32 = 0x191;
    /// In `Object.wait` with a timeout.
    pub const WAITING_TIMED: i32 = 0x1a1;
    /// In `LockSupport.park`.
    pub const PARKED: i32 = 0x291;
    /// In `LockSupport.park` with a timeout.
    pub const PARKED_TIMED: i32 = 0x2a1;
    /// Waiting to enter a monitor.
    pub const BLOCKED: i32 = 0x401;
}

/// The stack that a thread gets unless it asks for another size.
const DEFAULT_STACK: usize = 1 << 20;
/// The stack of the reference handler, the finaliser and the common cleaner.
const DAEMON_STACK: usize = 256 << 10;
/// The least that a thread gets.
const SMALLEST_STACK: usize = 64 << 10;

fn tie(data: &super::ThreadData, peer: Obj<'_>) {
    data.layout.peer.set(peer.addr());
    if !Thread::is_virtual(peer) {
        thread_list().census.enter(&data.usage);
    }
    data.seat.priority.store(peer.get::<i32>(well_known::thread_priority()) as u32, Ordering::Relaxed);
    peer.set(well_known::thread_id(), i64::from(data.id()));
    peer.set(well_known::thread_status(), status::RUNNABLE);
}

impl<'s> Thread<'s> {
    /// Its `java.lang.Thread`.
    pub fn peer(&self) -> Option<Obj<'_>> {
        self.data().peer(self)
    }

    /// Makes `peer` this thread's `java.lang.Thread`.
    pub fn set_peer(&self, peer: Obj<'_>) {
        tie(self.data(), peer);
    }

    /// Whether `object` is a virtual thread. It runs as any other does.
    pub(crate) fn is_virtual(object: Obj<'_>) -> bool {
        object.class().ancestry().any(|class| class.descriptor() == b"Ljava/lang/BaseVirtualThread;")
    }

    /// Tells the scheduler the new priority of the thread that `peer` stands for, if that is alive.
    pub fn set_priority(peer: Obj<'_>, priority: i32) {
        thread_list().set_priority(peer, priority as u32);
    }

    /// Shows `status` in the `java.lang.Thread` while `body` runs.
    pub(crate) fn with_status<T>(&mut self, status: i32, body: impl FnOnce(&mut Self) -> T) -> T {
        let show = |thread: &Self, status| thread.peer().map(|peer| peer.set(well_known::thread_status(), status));
        show(self, status);
        self.data().usage.waits(status).begin(thread_list().census.times_waits.load(Ordering::Relaxed));
        let result = body(self);
        self.data().usage.waits(status).end();
        self.obey_hold();
        show(self, status::RUNNABLE);
        result
    }

    /// `Thread.start`. A `stack_bytes` of zero asks for the default.
    pub fn start(&mut self, peer: Handle, stack_bytes: usize) -> Result<()> {
        budget::insist(self, |thread| thread.try_start(peer.get(thread), stack_bytes, false))
            .map_err(|_| self.throw_new(names::OUT_OF_MEMORY, Some("unable to create native thread")))
    }

    /// A thread that `is_vital` may have its stack from the kernel's reserve.
    fn try_start(&self, peer: Obj<'_>, stack_bytes: usize, is_vital: bool) -> Result<(), OutOfMemory> {
        let stack = if stack_bytes == 0 { options().stack.unwrap_or(DEFAULT_STACK) } else { stack_bytes };
        let stack = stack.clamp(SMALLEST_STACK, LARGEST_STACK);
        let started = thread_list().register().and_then(|data| {
            tie(&data, peer);
            let own = data.clone();
            let entry = Box::new(move || super::thread::run(&own, |thread| LIBRARY.get().run_thread(thread)));
            let stack = stack.next_multiple_of(SMALLEST_STACK) + STACK_RESERVE as usize;
            let spawn = if is_vital { Threads::spawn_vital } else { Threads::spawn };
            spawn(platform().threads, stack, entry).inspect_err(|_| thread_list().unregister(&data))
        });
        started.inspect_err(|_| {
            peer.set(well_known::thread_id(), 0i64);
            peer.set(well_known::thread_status(), 0i32);
        })
    }

    /// Starts the library's daemons if a collection has left them work, so that a short program never pays for them.
    /// The caller has stopped the world. One that cannot start is tried again after the next collection.
    pub(crate) fn start_daemons(&self) {
        if is_offline() || !heap::has_pending_references(self) {
            return;
        }
        let Some(daemons) = well_known::daemons().object(self).get_ref(well_known::daemons_threads()) else {
            return;
        };
        for peer in (0..daemons.length()).filter_map(|index| daemons.element_ref(index)) {
            if peer.get::<i32>(well_known::thread_status()) == 0 {
                _ = self.try_start(peer, DAEMON_STACK, true);
            }
        }
    }

    /// The `java.lang.Thread` of every live thread.
    pub fn all_peers(&self) -> Vec<Handle<'s>> {
        let threads = thread_list().all();
        threads.iter().filter_map(|data| data.peer(self)).map(|peer| self.handle(peer)).collect()
    }
}
