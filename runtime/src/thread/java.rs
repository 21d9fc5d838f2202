//! The life of a `java.lang.Thread`.

use super::Thread;
use crate::exception::names;
use crate::platform::OutOfMemory;
use crate::{ArtMethod, Handle, Obj, Result, Runtime, Value, instrumentation, well_known};
use alloc::boxed::Box;
use alloc::vec::Vec;
use burin_abi::frame::STACK_RESERVE;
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
    data.seat.priority.store(peer.get::<i32>(well_known::thread_priority()) as u32, Ordering::Relaxed);
    peer.set(well_known::thread_id(), i64::from(data.id()));
    peer.set(well_known::thread_status(), status::RUNNABLE);
}

impl Thread {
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
        Runtime::current().threads.set_priority(peer, priority as u32);
    }

    /// Shows `status` in the `java.lang.Thread` while `body` runs.
    pub(crate) fn with_status<T>(&mut self, status: i32, body: impl FnOnce(&mut Self) -> T) -> T {
        let show = |thread: &Self, status| thread.peer().map(|peer| peer.set(well_known::thread_status(), status));
        show(self, status);
        let result = body(self);
        self.obey_hold();
        show(self, status::RUNNABLE);
        result
    }

    /// `Thread.start`. A `stack_bytes` of zero asks for the default.
    pub fn start(&mut self, peer: Handle, stack_bytes: usize) -> Result<()> {
        self.try_start(peer.get(self), stack_bytes)
            .map_err(|_| self.throw(names::OUT_OF_MEMORY, "unable to create native thread"))
    }

    fn try_start(&self, peer: Obj<'_>, stack_bytes: usize) -> Result<(), OutOfMemory> {
        let runtime = Runtime::current();
        let stack = if stack_bytes == 0 { DEFAULT_STACK } else { stack_bytes.clamp(SMALLEST_STACK, 1 << 30) };
        let started = runtime.threads.register().and_then(|data| {
            tie(&data, peer);
            let own = data.clone();
            let entry = Box::new(move || Self::run(&own, Self::live));
            let stack = stack.next_multiple_of(SMALLEST_STACK) + STACK_RESERVE as usize;
            runtime.platform.spawn(stack, entry).inspect_err(|_| runtime.threads.unregister(&data))
        });
        started.inspect_err(|_| {
            peer.set(well_known::thread_id(), 0i64);
            peer.set(well_known::thread_status(), 0i32);
        })
    }

    /// Starts the library's daemons if a collection has left them work, so that a short program never pays for them.
    /// The caller has stopped the world. One that cannot start is tried again after the next collection.
    pub(crate) fn start_daemons(&self) {
        if Runtime::current().is_offline() || !self.has_pending_references() {
            return;
        }
        let Some(daemons) = well_known::daemons().as_obj().get_ref(well_known::daemons_threads()) else { return };
        for peer in (0..daemons.length()).filter_map(|index| daemons.element_ref(index)) {
            if peer.get::<i32>(well_known::thread_status()) == 0 {
                _ = self.try_start(peer, DAEMON_STACK);
            }
        }
    }

    /// What a started thread does.
    fn live(&mut self) {
        let peer = self.handle(self.peer().expect("a started thread has a peer"));
        self.introduce("");
        instrumentation::tell(|listener| listener.thread_started(self));
        let outcome = self.call_virtual(well_known::thread_run(), &[peer.into()]);
        self.finish(outcome, well_known::boot_after_thread());
    }

    /// Hands what the thread's outermost method threw, or null, to `epilogue`, which marks the thread as ended.
    pub(crate) fn finish(&mut self, outcome: Result<Value>, epilogue: ArtMethod) {
        let uncaught = outcome.err().map(|thrown| self.catch(thrown));
        instrumentation::tell(|listener| listener.thread_ended(self));
        if let Err(thrown) = self.call(epilogue, &[uncaught.into()]) {
            let description = self.describe(thrown);
            crate::runtime::say(Runtime::current().platform, format_args!("{epilogue} threw {description}"));
        }
    }

    /// The `java.lang.Thread` of every live thread.
    pub fn all_peers(&self) -> Vec<Handle> {
        let threads = Runtime::current().threads.all();
        threads.iter().filter_map(|data| Obj::at(data.layout.peer.get())).map(|peer| self.handle(peer)).collect()
    }
}
